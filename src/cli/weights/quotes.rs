//! Reads one record of delimited fields, strictly.
//!
//! Counts of words often have a stray quote, as in `"I,7`. A forgiving reader of CSV takes it to
//! open a field, and silently swallows every entry up to the next one. Here that is a [`Flaw`].

use std::borrow::Cow;

use super::hints::Quotes;
use super::number::is_number;
use super::problem::Problem;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flaw {
    NotClosed,
    TextAfterQuote,
    EnclosesEntries,
}

impl From<Flaw> for Problem {
    fn from(flaw: Flaw) -> Self {
        const DOUBLE_IT: &str = "write a quote symbol as \"\"\"\"";
        let (cause, cure) = match flaw {
            Flaw::NotClosed => ("is not closed", DOUBLE_IT),
            Flaw::TextAfterQuote => ("closes in the middle of a field", DOUBLE_IT),
            Flaw::EnclosesEntries => ("encloses lines that look like entries", "--quotes group"),
        };
        Self::Quote { cause, cure }
    }
}

#[derive(Clone, Copy)]
pub struct Syntax {
    pub delimiter: char,
    pub line_end: char,
}

impl Syntax {
    /// Replaces `fields` with those of the record that `text` starts with, and returns its length.
    /// A record with a flaw is taken as one line in which quotes mean nothing.
    pub fn read_record<'a>(
        self,
        text: &'a str,
        quotes: Quotes,
        fields: &mut Vec<Cow<'a, str>>,
    ) -> (usize, Option<Flaw>) {
        fields.clear();
        let mut rest = text;
        loop {
            let opened = self.without_padding(rest).strip_prefix('"');
            let field = match opened.filter(|_| quotes != Quotes::Literal) {
                None => Ok(self.bare_field(rest)),
                Some(inside) => self.quoted_field(inside).and_then(|(field, after)| {
                    let is_in_doubt = quotes == Quotes::Unsure && self.encloses_entries(&field);
                    if is_in_doubt { Err(Flaw::EnclosesEntries) } else { Ok((field, after)) }
                }),
            };
            let (field, after) = match field {
                Ok(field) => field,
                Err(flaw) => {
                    return (self.read_record(text, Quotes::Literal, fields).0, Some(flaw));
                }
            };
            fields.push(field);
            match after.strip_prefix(self.delimiter) {
                Some(next) => rest = next,
                None => return (text.len() - after.len().saturating_sub(1), None),
            }
        }
    }

    fn without_padding(self, text: &str) -> &str {
        text.trim_start_matches(|it: char| {
            it.is_whitespace() && it != self.delimiter && it != self.line_end
        })
    }

    /// The field, and the text from the delimiter or line end after it. Spaces around it are
    /// padding, unless they are all that it has.
    fn bare_field(self, text: &str) -> (Cow<'_, str>, &str) {
        let end = text.find([self.delimiter, self.line_end]).unwrap_or(text.len());
        let (mut field, after) = text.split_at(end);
        if after.starts_with('\n') {
            field = field.strip_suffix('\r').unwrap_or(field);
        }
        (if field.trim().is_empty() { field } else { field.trim() }.into(), after)
    }

    /// As [`Self::bare_field`], for the text after an opening quote.
    fn quoted_field(self, inside: &str) -> Result<(Cow<'_, str>, &str), Flaw> {
        let mut end = 0;
        loop {
            end += inside[end..].find('"').ok_or(Flaw::NotClosed)?;
            if !inside[end + 1..].starts_with('"') {
                break;
            }
            end += 2;
        }
        let (field, after) = (&inside[..end], self.without_padding(&inside[end + 1..]));
        if after.is_empty() || after.starts_with([self.delimiter, self.line_end]) {
            Ok((
                if field.contains('"') { field.replace("\"\"", "\"").into() } else { field.into() },
                after,
            ))
        } else if field.contains(self.line_end) {
            // The quote that seems to close it is most likely another stray one.
            Err(Flaw::NotClosed)
        } else {
            Err(Flaw::TextAfterQuote)
        }
    }

    /// Whether a field of several lines has one with a delimiter and a number.
    fn encloses_entries(self, field: &str) -> bool {
        let is_entry = |line: &str| {
            line.contains(self.delimiter)
                && line.split(self.delimiter).any(|part| is_number(part.trim()))
        };
        field.contains(self.line_end) && field.split(self.line_end).any(is_entry)
    }
}
