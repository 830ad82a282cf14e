//! Divides text into records of fields, for one choice of delimiter.

use anyhow::Result;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Delimiter {
    #[value(alias = "\t", alias = "\\t")]
    Tab,
    #[value(alias = ";")]
    Semicolon,
    #[value(alias = ",")]
    Comma,
    #[value(alias = "|")]
    Pipe,
    /// One or more spaces or tabs
    #[value(alias = " ")]
    Space,
    /// A count, one space, and the rest of the line, as from 'uniq -c'
    Uniq,
    /// One bare weight a line
    None,
}

impl Delimiter {
    pub fn byte(self) -> Option<u8> {
        match self {
            Self::Tab => Some(b'\t'),
            Self::Semicolon => Some(b';'),
            Self::Comma => Some(b','),
            Self::Pipe => Some(b'|'),
            Self::Space | Self::Uniq | Self::None => None,
        }
    }
}

pub struct Record<'a> {
    /// Where it starts, from 1.
    pub line: usize,
    /// Without quotes or padding.
    pub fields: &'a [&'a str],
}

/// Calls `visit` with each record that is not blank, until it returns false.
pub fn for_each(
    text: &str,
    delimiter: Delimiter,
    mut visit: impl FnMut(&Record<'_>) -> Result<bool>,
) -> Result<()> {
    let mut visit = |line, fields: &[&str]| {
        let is_blank = fields.iter().all(|field| field.trim().is_empty());
        if is_blank { Ok(true) } else { visit(&Record { line, fields }) }
    };
    if let Some(byte) = delimiter.byte() {
        return for_each_csv(text, byte, visit);
    }
    for (content, line) in text.split('\n').zip(1..) {
        let goes_on = match delimiter {
            Delimiter::Uniq => {
                let content = content.trim_start_matches(' ');
                visit(
                    line,
                    &<[&str; 2]>::from(content.split_once([' ', '\t']).unwrap_or((content, ""))),
                )?
            }
            Delimiter::Space => {
                let words = words(content);
                visit(line, &words.iter().map(AsRef::as_ref).collect::<Vec<_>>())?
            }
            _ => visit(line, &[unquoted(content.trim()).trim()])?,
        };
        if !goes_on {
            break;
        }
    }
    Ok(())
}

fn for_each_csv(
    text: &str,
    delimiter: u8,
    mut visit: impl FnMut(usize, &[&str]) -> Result<bool>,
) -> Result<()> {
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(delimiter)
        .terminator(csv::Terminator::Any(b'\n'))
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes());
    let mut record = csv::StringRecord::new();
    loop {
        let (start, line) = (reader.position().byte() as usize, reader.position().line() as usize);
        if !reader.read_record(&mut record)? {
            return Ok(());
        }
        let with_blank_lines =
            text.get(start..reader.position().byte() as usize).unwrap_or_default();
        let source = with_blank_lines.trim_start_matches('\n');
        let fields: Vec<&str> = record.iter().map(|field| without_padding(field, source)).collect();
        if !visit(line + with_blank_lines.len() - source.len(), &fields)? {
            return Ok(());
        }
    }
}

/// Spaces around a field are padding, unless they are in quotes or are all that it has.
fn without_padding<'a>(field: &'a str, source: &str) -> &'a str {
    let trimmed = field.trim();
    if trimmed.len() == field.len()
        || trimmed.is_empty()
        || source.contains(&format!("\"{}\"", field.replace('"', "\"\"")))
    {
        field
    } else {
        // After padding, the csv crate takes quotes for part of the field.
        unquoted(trimmed)
    }
}

fn unquoted(field: &str) -> &str {
    field.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(field)
}

/// Splits at runs of spaces and tabs. Quotes group words only where they open and close whole ones,
/// since counts of words often have a stray quote.
fn words(line: &str) -> Vec<std::borrow::Cow<'_, str>> {
    const GAPS: [char; 2] = [' ', '\t'];
    let (mut words, mut rest) = (Vec::new(), line.trim_matches(GAPS));
    let mut may_close = true;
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
