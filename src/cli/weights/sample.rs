//! The first records of a table, from which its layout is judged.

use super::hints::Delimiter;
use super::problem::Result;
use super::quotes::Flaw;
use super::records::{self, Text};

/// How many they are.
const SAMPLE: usize = 1000;

pub struct Row {
    pub line: usize,
    pub fields: Vec<String>,
    pub has_open_quote: bool,
}

impl Row {
    pub fn new(line: usize, fields: Vec<String>) -> Self {
        Self { line, fields, has_open_quote: false }
    }

    pub fn field(&self, column: usize) -> &str {
        self.fields.get(column).map_or("", |field| field.trim())
    }
}

/// The first lines after line `skipped` that are not blank.
pub fn lines(text: &Text, skipped: usize) -> Vec<&str> {
    text.lines().skip(skipped).filter(|line| !line.trim().is_empty()).take(SAMPLE).collect()
}

/// The first records after line `skipped`.
pub fn sample(text: &Text, delimiter: Delimiter, skipped: usize) -> Result<Vec<Row>> {
    rows(text, delimiter, skipped, SAMPLE)
}

pub fn rows(text: &Text, delimiter: Delimiter, skipped: usize, most: usize) -> Result<Vec<Row>> {
    let mut rows = Vec::new();
    records::for_each(text, delimiter, |record| {
        if record.line > skipped {
            rows.push(Row {
                line: record.line,
                fields: record.fields.iter().map(|&field| field.to_owned()).collect(),
                has_open_quote: record.flaw.is_some_and(|flaw| flaw != Flaw::TextAfterQuote)
                    || record.fields.iter().any(|field| field.contains(['\n', '\r'])),
            });
        }
        Ok(rows.len() < most)
    })?;
    Ok(rows)
}
