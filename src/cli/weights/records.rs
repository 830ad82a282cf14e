//! Divides text into records of fields, for one choice of delimiter.

use super::hints::{Delimiter, Quotes};
use super::problem::Result;
use super::{markdown, pairs, quotes};

/// A table's text, and what is known of it before its delimiter is.
pub struct Text {
    text: String,
    /// LF or CR. If it is LF, then CR LF ends a line too, and a CR on its own is a symbol.
    line_end: char,
    quotes: Quotes,
}

impl Text {
    pub fn new(text: String, quotes: Quotes) -> Self {
        let is_outside_quotes =
            |end: char| text.split('"').step_by(2).any(|part| part.contains(end));
        let ends_in_returns =
            !text.contains('\n') || !is_outside_quotes('\n') && is_outside_quotes('\r');
        Self { line_end: if ends_in_returns { '\r' } else { '\n' }, text, quotes }
    }

    pub fn lines(&self) -> impl Iterator<Item = &str> {
        self.text.split(self.line_end).map(|line| line.strip_suffix('\r').unwrap_or(line))
    }
}

pub struct Record<'a> {
    /// Where it starts, from 1.
    pub line: usize,
    /// Without quotes or padding.
    pub fields: &'a [&'a str],
    /// What is wrong with its quotes. The fields are then those of one line, quotes and all.
    pub flaw: Option<quotes::Flaw>,
}

/// Calls `visit` with each record that is not blank, until it returns false.
pub fn for_each(
    text: &Text,
    delimiter: Delimiter,
    mut visit: impl FnMut(&Record<'_>) -> Result<bool>,
) -> Result<()> {
    let mut visit = |line, fields: &[&str], flaw| {
        let is_blank = fields.iter().all(|field| field.trim().is_empty());
        if is_blank { Ok(true) } else { visit(&Record { line, fields, flaw }) }
    };
    if let Some(delimiter) = delimiter.byte() {
        let syntax = quotes::Syntax { delimiter: delimiter.into(), line_end: text.line_end };
        let (mut rest, mut line, mut fields) = (&text.text[..], 1, Vec::new());
        while !rest.is_empty() {
            let (length, flaw) = syntax.read_record(rest, text.quotes, &mut fields);
            if !visit(line, &fields.iter().map(AsRef::as_ref).collect::<Vec<_>>(), flaw)? {
                break;
            }
            line += rest[..length].matches(text.line_end).count();
            rest = &rest[length..];
        }
        return Ok(());
    }
    if delimiter == Delimiter::Markdown {
        for (line, cells) in markdown::rows(text.lines()) {
            if !visit(line, &cells.iter().map(AsRef::as_ref).collect::<Vec<_>>(), None)? {
                break;
            }
        }
        return Ok(());
    }
    for (content, line) in text.lines().zip(1..) {
        let goes_on = match delimiter {
            Delimiter::Uniq => {
                let content = content.trim_start_matches(' ');
                let fields = content.split_once([' ', '\t']).unwrap_or((content, ""));
                visit(line, &<[&str; 2]>::from(fields), None)?
            }
            Delimiter::Space => {
                let words = words(content, text.quotes);
                visit(line, &words.iter().map(AsRef::as_ref).collect::<Vec<_>>(), None)?
            }
            Delimiter::Colon => match pairs::split(content).as_deref() {
                None => visit(line, &[content.trim()], None)?,
                // Titles often end in a colon.
                Some([lone]) if lone.weight().is_empty() => visit(line, &[lone.symbol()], None)?,
                Some(pairs) => pairs.iter().try_fold(true, |goes_on, pair| {
                    if goes_on {
                        visit(line, &[pair.symbol(), pair.weight()], None)
                    } else {
                        Ok(false)
                    }
                })?,
            },
            _ => visit(line, &[unquoted(content.trim()).trim()], None)?,
        };
        if !goes_on {
            break;
        }
    }
    Ok(())
}

fn unquoted(field: &str) -> &str {
    field.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(field)
}

/// Splits at runs of spaces and tabs. Quotes group words only where they open and close whole ones,
/// since counts of words often have a stray quote.
fn words(line: &str, quotes: Quotes) -> Vec<std::borrow::Cow<'_, str>> {
    const GAPS: [char; 2] = [' ', '\t'];
    let (mut words, mut rest) = (Vec::new(), line.trim_matches(GAPS));
    let mut may_close = quotes != Quotes::Literal;
    while !rest.is_empty() {
        let closes_here = |&(at, _): &(usize, &str)| {
            rest[at + 1..].chars().next().is_none_or(|next| GAPS.contains(&next))
        };
        let closing = (may_close && rest.starts_with('"'))
            .then(|| rest.match_indices('"').skip(1).find(closes_here));
        // If no quote closes this one, none closes a later one: searching again would be quadratic.
        may_close &= closing != Some(None);
        let end = match closing.flatten() {
            Some((at, _)) => {
                words.push(rest[1..at].replace("\"\"", "\"").into());
                at + 1
            }
            None => {
                let end = rest.find(GAPS).unwrap_or(rest.len());
                words.push(rest[..end].into());
                end
            }
        };
        rest = rest[end..].trim_start_matches(GAPS);
    }
    words
}
