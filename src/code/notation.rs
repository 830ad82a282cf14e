//! The `counts;symbols` notation.

use std::fmt;
use std::str::FromStr;

use super::{Code, Error};

/// Writes bytes as the notation does: visible ASCII as itself, `\\`, and `\xNN` for the rest.
pub fn escape(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for &byte in bytes {
        match byte {
            b'\\' => text.push_str(r"\\"),
            b'!'..=b'~' => text.push(byte.into()),
            _ => text.push_str(&format!(r"\x{byte:02x}")),
        }
    }
    text
}

/// The reverse of [`escape`]. Any byte but the backslash may also stand for itself.
///
/// # Errors
/// A backslash starts neither `\\` nor `\xNN`.
pub fn unescape(mut text: &[u8]) -> Result<Vec<u8>, Error> {
    let hex = |digit: &u8| char::from(*digit).to_digit(16);
    let mut bytes = Vec::with_capacity(text.len());
    loop {
        let bad_escape = Error::BadEscape { index: bytes.len() };
        let (byte, rest) = match text {
            [] => return Ok(bytes),
            [b'\\', b'\\', rest @ ..] => (b'\\', rest),
            [b'\\', b'x', high, low, rest @ ..] => {
                let (high, low) = hex(high).zip(hex(low)).ok_or(bad_escape)?;
                ((high << 4 | low) as u8, rest)
            }
            [b'\\', ..] => return Err(bad_escape),
            [byte, rest @ ..] => (*byte, rest),
        };
        bytes.push(byte);
        text = rest;
    }
}

impl FromStr for Code {
    type Err = Error;

    /// Reads `counts;symbols`, or `counts` alone for a code of ranks.
    fn from_str(notation: &str) -> Result<Self, Error> {
        let (counts, symbols) = notation.split_once(';').unwrap_or((notation, ""));
        let parse_count = |(text, length): (&str, usize)| {
            text.trim().parse().map_err(|_| Error::BadCount { length, text: text.to_owned() })
        };
        let counts: Vec<usize> =
            counts.split(',').zip(1..).map(parse_count).collect::<Result<_, _>>()?;
        let code = Self::from_counts(&counts)?;
        if symbols.is_empty() {
            return Ok(code);
        }
        code.with_symbols(&unescape(symbols.as_bytes())?)
    }
}

impl fmt::Display for Code {
    /// Writes the notation, which [`str::parse`] reads back.
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}", self.rows.first().map_or(0, |row| row.count))?;
        for row in self.rows.iter().skip(1) {
            write!(formatter, ",{}", row.count)?;
        }
        match &self.symbols {
            Some(symbols) => write!(formatter, ";{}", escape(symbols)),
            None => Ok(()),
        }
    }
}
