//! A code with the codewords that it was given, beside the canonical ones of the same lengths.

use std::io::{self, Write};

use hufz::code::Code;
use serde::Serialize;

use super::json::{self, RowJson, SymbolJson};
use super::{CodeView, Columns, Detail, Entry, Message, Tree, binary, write_escapes};
use crate::cli::files::Printer;
use crate::cli::options::Style;
use crate::cli::weights::Scale;
use crate::cli::weights::codewords::Given;

/// The lists are in the order given, so here a symbol's rank is its place in that order.
pub struct GivenView<'a> {
    entries: Vec<Entry<'a>>,
    /// `None` if no prefix code has these lengths.
    canonical: Option<Code>,
    canonical_codewords: Vec<Option<String>>,
}

#[derive(Serialize)]
pub struct GivenJson<'a> {
    notation: Option<String>,
    rows: Option<Vec<RowJson>>,
    symbols: Vec<EntryJson<'a>>,
}

#[derive(Serialize)]
struct EntryJson<'a> {
    #[serde(flatten)]
    given: SymbolJson,
    canonical_code: Option<&'a str>,
}

impl<'a> GivenView<'a> {
    /// `canonical` comes with the index in `given` of each of its codewords.
    pub fn new(given: &'a [Given], canonical: Option<(Code, Vec<usize>)>) -> Self {
        let entry = |(symbol, given): (usize, &'a Given)| Entry {
            symbol,
            length: given.length(),
            bits: given.bits.bytes().fold(0, |bits, digit| bits << 1 | u128::from(digit == b'1')),
            label: Some(&given.symbol),
            weight: None,
            is_numeric: false,
        };
        let mut canonical_codewords = vec![None; given.len()];
        for (codeword, &index) in
            canonical.iter().flat_map(|(code, order)| code.codewords().zip(order))
        {
            canonical_codewords[index] = Some(binary(codeword.bits, codeword.length));
        }
        let entries = given.iter().enumerate().map(entry).collect();
        Self { entries, canonical: canonical.map(|(code, _)| code), canonical_codewords }
    }

    pub fn is_canonical(&self) -> bool {
        self.with_canonical().all(|(entry, canonical)| canonical == Some(&entry.bits()))
    }

    pub fn message(&self, ranks: &[usize]) -> Message<'a> {
        let entries = ranks.iter().map(|&rank| self.entries[rank]).collect();
        Message { entries, symbols_in_code: self.entries.len() }
    }

    /// Writes the form that `style` asks for, other than JSON.
    pub fn write(&self, out: &mut Printer, style: &Style) -> io::Result<()> {
        if style.dot {
            return self.tree().write_dot(out);
        } else if style.tree {
            self.tree().write(out)?;
        } else {
            self.write_symbols(out)?;
        }
        write_escapes(out, self.entries.iter().copied())
    }

    pub fn write_notation(&self, out: &mut Printer, detail: Detail) -> io::Result<()> {
        match self.canonical.clone() {
            Some(code) => CodeView::of_bytes(code, None).write_notation(out, detail),
            None => writeln!(out, "No prefix code has these lengths, so no canonical code has."),
        }
    }

    pub fn json(&self) -> GivenJson<'_> {
        let symbols = self.with_canonical().map(|(entry, canonical_code)| EntryJson {
            given: entry.json(Scale::default()),
            canonical_code,
        });
        GivenJson {
            notation: self.canonical.as_ref().map(Code::to_string),
            rows: self.canonical.as_ref().map(json::rows),
            symbols: symbols.collect(),
        }
    }

    fn write_symbols(&self, out: &mut Printer) -> io::Result<()> {
        let differs = self.canonical.is_some() && !self.is_canonical();
        let titles = ["<symbol", "length (bits)", "<code", "<canonical code"];
        let mut table = Columns::new(&titles[..3 + usize::from(differs)]);
        for (entry, canonical) in self.with_canonical() {
            let canonical = canonical.unwrap_or_default();
            table.push(&[&entry.shown_name(), &entry.length, &entry.bits(), &canonical]);
        }
        writeln!(out, "The given code:")?;
        table.write(out)
    }

    fn with_canonical(&self) -> impl Iterator<Item = (&Entry<'a>, Option<&str>)> {
        self.entries.iter().zip(self.canonical_codewords.iter().map(Option::as_deref))
    }

    fn tree(&self) -> Tree<'a> {
        let mut entries = self.entries.clone();
        entries.sort_by_cached_key(Entry::bits);
        Tree { name: "given code's tree", entries, scale: Scale::default() }
    }
}
