//! Reads symbols and their codewords: a list as people type it, or a table.
//!
//! Lines are divided as those of weights are. But a codeword is no number, since 01 is not 1, and
//! it is told from a symbol by being nothing but bits.

mod list;
mod marks;
mod table;
#[cfg(test)]
mod tests;

use std::cmp::Reverse;
use std::collections::HashMap;
use std::io::Read;

use encoding_rs::Encoding;

use super::hints::{Delimiter, Quotes};
use super::problem::{Problem, Repetition, Result, quoted};
use super::records::Text;
use super::sample::{self, Row};
use super::{encoding, json, markdown, number, pairs, wrapping};

/// As in the notation.
pub const LONGEST_CODEWORD: usize = 127;

#[derive(Debug)]
pub struct Given {
    pub symbol: String,
    /// From one to [`LONGEST_CODEWORD`] 0s and 1s.
    pub bits: String,
    line: usize,
}

impl Given {
    pub fn length(&self) -> u8 {
        self.bits.len() as u8
    }

    fn new(symbol: &str, codeword: &str, line: usize) -> Result<Self> {
        let bits = marks::bare(codeword);
        let problem = match bits.len() {
            _ if symbol.is_empty() || bits.is_empty() => {
                Problem::NotAnEntry(quoted(&[symbol, codeword].concat()))
            }
            _ if !is_bits(bits) => Problem::NotACodeword(quoted(codeword)),
            length if length > LONGEST_CODEWORD => {
                Problem::LongCodeword { length, limit: LONGEST_CODEWORD }
            }
            _ => return Ok(Self { symbol: symbol.into(), bits: bits.into(), line }),
        };
        Err(problem.at(line))
    }
}

/// At least one entry, and no symbol twice.
#[derive(Debug, Default)]
pub struct CodewordTable {
    pub entries: Vec<Given>,
    /// Whatever was assumed or left out, for the user to see.
    pub notes: Vec<String>,
}

pub fn is_bits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| matches!(byte, b'0' | b'1'))
}

pub fn read(reader: impl Read, encoding: Option<&'static Encoding>) -> Result<CodewordTable> {
    let mut notes = Vec::new();
    let text = encoding::read_text(reader, encoding, &mut notes)?;
    let mut table = parse(&wrapping::unwrapped(text, 0))?;
    table.notes.append(&mut notes);
    Ok(table)
}

pub fn parse(text: &str) -> Result<CodewordTable> {
    let inside = marks::list_within(text);
    let (rows, delimiter) = divided(text, &inside)?;
    let mut table = match rows.len() {
        0 => return Err(Problem::NoCodewords.into()),
        _ if delimiter == Delimiter::Colon => table::read(rows, delimiter)?,
        1 => list::read(&inside)?,
        _ => table::read(rows, delimiter).or_else(|it| list::read(&inside).map_err(|_| it))?,
    };
    marks::clean_symbols(&mut table);
    let mut first_lines = HashMap::new();
    for Given { symbol, line, .. } in &table.entries {
        if let Some(first_line) = first_lines.insert(symbol, *line) {
            let (symbol, advice) = (quoted(symbol), Repetition::Word);
            return Err(Problem::Repeated { symbol, first_line, advice }.at(*line));
        }
    }
    Ok(table)
}

/// The rows under the delimiter that gives most of them a codeword; on a tie, the first listed.
fn divided(whole: &str, inside: &str) -> Result<(Vec<Row>, Delimiter)> {
    use Delimiter::*;

    if let Ok(members) = json::members(whole) {
        let row = |it: json::Member<'_>| Row::new(it.line, vec![it.symbol, it.weight.into()]);
        return Ok((members.into_iter().map(row).collect(), Colon));
    }
    let text = Text::new(inside.into(), Quotes::Unsure);
    let with_signs = Text::new(marks::without_arrows(inside), Quotes::Unsure);
    let text_for = |delimiter| if delimiter == Colon { &with_signs } else { &text };
    // If no row has a codeword, rows that have a number still lead to the right error.
    let fitting = |&delimiter: &Delimiter| {
        let mut rows = sample::sample(text_for(delimiter), delimiter, 0).unwrap_or_default();
        rows.retain(|row| row.fields.len() > 1);
        [is_codeword, number::is_number]
            .map(|test| rows.iter().filter(|row| row.fields.iter().any(|it| test(it))).count())
    };
    let delimiter = match &sample::lines(&with_signs, 0)[..] {
        lines if markdown::is_table(lines) => Markdown,
        lines if lines.iter().all(|line| pairs::has_a_pair(line)) => Colon,
        lines => [Colon, Tab, Semicolon, Comma, Pipe, Space]
            .into_iter()
            .filter(|&it| it != Colon || lines.iter().any(|line| line.contains(pairs::SIGNS)))
            .min_by_key(|delimiter| Reverse(fitting(delimiter)))
            .unwrap_or(Space),
    };
    Ok((sample::rows(text_for(delimiter), delimiter, 0, usize::MAX)?, delimiter))
}

fn is_codeword(cell: &str) -> bool {
    is_bits(marks::bare(cell))
}
