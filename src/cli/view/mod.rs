//! Shows a code and how it came about: as tables, as a tree, for Graphviz, or as JSON.

mod columns;
mod given;
mod graphviz;
mod json;
mod merge_tree;
mod message;
mod steps;
mod tables;
mod tree;

use std::borrow::Cow;
use std::io::{self, IsTerminal, Write};

use hufz::code::{Code, escape};
use hufz::lengths::Algorithm;

pub use columns::Columns;
pub use given::{GivenJson, GivenView};
pub use json::{CodeJson, write_json};
pub use message::{Message, parse_bits, rank_found};
pub use steps::{Course, CourseJson};
use tree::Tree;

use super::files::Printer;
use super::options::Style;
use super::text::{self, SCREEN_WIDTH};
use super::weights::Scale;

/// A list is cut to `SHORT_LIST` entries only if it has more than `LONG_LIST`.
const SHORT_LIST: usize = 16;
const LONG_LIST: usize = 32;

/// A code, with whatever is known of its symbols. The lists are in canonical order.
pub struct CodeView<'a> {
    code: Code,
    labels: Option<Vec<&'a str>>,
    weights: Option<Vec<u64>>,
    scale: Scale,
    /// Whether the symbols are bytes of numbers, which mean nothing as characters.
    is_numeric: bool,
}

/// How much of a long list to show.
#[derive(Clone, Copy, PartialEq)]
pub enum Detail {
    OneScreen,
    All,
}

impl Detail {
    pub fn for_overview(style: &Style) -> Self {
        if style.all { Self::All } else { Self::OneScreen }
    }

    /// Where the list is the very result, a file or a pipe gets all of it.
    pub fn for_result(style: &Style) -> Self {
        if io::stdout().is_terminal() { Self::for_overview(style) } else { Self::All }
    }
}

/// One line of the symbol list.
#[derive(Clone, Copy)]
struct Entry<'a> {
    symbol: usize,
    length: u8,
    /// In the low end.
    bits: u128,
    label: Option<&'a str>,
    weight: Option<u64>,
    is_numeric: bool,
}

impl Entry<'_> {
    /// As in the notation, or the table's label.
    fn name(&self) -> Cow<'_, str> {
        self.label.map_or_else(|| symbol_name(self.symbol).into(), Cow::from)
    }

    /// Safe for a terminal.
    fn shown_name(&self) -> Cow<'_, str> {
        match self.label {
            Some(label) => text::symbol(label),
            None if self.is_numeric => self.symbol.to_string().into(),
            None => self.name(),
        }
    }

    fn bits(&self) -> String {
        binary(self.bits, self.length)
    }
}

impl<'a> CodeView<'a> {
    pub fn of_bytes(code: Code, weights: Option<Vec<u64>>) -> Self {
        Self { code, labels: None, weights, scale: Scale::default(), is_numeric: false }
    }

    pub fn of_labels(code: Code, labels: Vec<&'a str>, weights: Vec<u64>, scale: Scale) -> Self {
        Self { labels: Some(labels), scale, ..Self::of_bytes(code, Some(weights)) }
    }

    pub fn numeric(self, is_numeric: bool) -> Self {
        Self { is_numeric, ..self }
    }

    /// Writes the form that `style` asks for, other than JSON.
    pub fn write(&self, out: &mut Printer, style: &Style, detail: Detail) -> io::Result<()> {
        if style.dot {
            return self.tree().write_dot(out);
        }
        self.write_notation(out, detail)?;
        if self.symbol_count() == 0 {
            return Ok(());
        }
        writeln!(out)?;
        self.write_rows(out)?;
        writeln!(out)?;
        if style.tree {
            self.tree().write(out)?
        } else {
            self.write_symbols(out, detail)?
        }
        self.write_legend(out)
    }

    pub fn write_notation(&self, out: &mut Printer, detail: Detail) -> io::Result<()> {
        let mut notation = self.code.to_string();
        let parts = if let Some(counts) = notation.find(';') {
            if self.is_numeric {
                notation.truncate(counts + 1);
                notation.extend(self.code.codewords().map(|it| format!(r"\x{:02x}", it.symbol)));
            }
            "codewords of 1, 2, 3... bits; then the symbols in order"
        } else {
            "how many codewords have 1, 2, 3... bits"
        };
        writeln!(out, "The canonical code ({parts}):")?;
        if detail == Detail::OneScreen && notation.len() > SCREEN_WIDTH {
            const HINT: &str = " (--all shows it whole)";
            return writeln!(
                out,
                "{}{HINT}",
                text::shortened(&notation, SCREEN_WIDTH - HINT.len())
            );
        }
        writeln!(out, "{notation}")
    }

    fn write_legend(&self, out: &mut Printer) -> io::Result<()> {
        if self.is_numeric {
            return writeln!(
                out,
                "  The symbols are values of bytes. The notation has them in hexadecimal."
            );
        }
        write_escapes(out, self.entries())
    }

    /// The sum of weight × length, before the scale is applied.
    pub fn total_bits(&self) -> Option<u128> {
        let lengths = self.code.codewords().map(|codeword| u128::from(codeword.length));
        Some(
            self.weights
                .as_ref()?
                .iter()
                .zip(lengths)
                .map(|(&weight, length)| u128::from(weight) * length)
                .sum(),
        )
    }

    fn symbol_count(&self) -> usize {
        self.code.rows().iter().map(|row| row.count).sum()
    }

    fn total_weight(&self) -> f64 {
        self.weights.iter().flatten().sum::<u64>() as f64
    }

    /// In bits a symbol.
    fn entropy(&self) -> f64 {
        let total = self.total_weight();
        let terms = self.weights.iter().flatten().filter(|&&weight| weight > 0);
        terms.fold(0.0, |sum, &weight| sum + weight as f64 / total * (total / weight as f64).log2())
    }

    fn average_length(&self) -> f64 {
        self.total_bits().unwrap_or(0) as f64 / self.total_weight().max(1.0)
    }

    /// The share of the code's bits that the entropy says are needed.
    fn efficiency(&self) -> Option<f64> {
        (self.average_length() > 0.0).then(|| self.entropy() / self.average_length())
    }

    fn tree(&self) -> Tree<'a> {
        Tree { name: "canonical tree", entries: self.entries().collect(), scale: self.scale }
    }

    fn entries(&self) -> impl Iterator<Item = Entry<'a>> + '_ {
        self.code.codewords().enumerate().map(|(rank, codeword)| Entry {
            symbol: codeword.symbol,
            length: codeword.length,
            bits: codeword.bits,
            label: self.labels.as_ref().map(|labels| labels[rank]),
            weight: self.weights.as_ref().map(|weights| weights[rank]),
            is_numeric: self.is_numeric,
        })
    }
}

/// Explains the escapes that nearly every text has.
fn write_escapes<'a>(
    out: &mut Printer,
    entries: impl Iterator<Item = Entry<'a>>,
) -> io::Result<()> {
    let mut meanings = [(r"\x20", "a space", false), (r"\x0a", "a line end", false)];
    for entry in entries.filter(|entry| entry.name().len() <= r"\x20".len()) {
        let name = entry.shown_name();
        meanings.iter_mut().for_each(|(escape, _, is_used)| *is_used |= name == *escape);
    }
    let used = meanings.iter().filter(|(.., is_used)| *is_used);
    let used: Vec<String> =
        used.map(|(escape, meaning, _)| format!("{escape} is {meaning}")).collect();
    if used.is_empty() { Ok(()) } else { writeln!(out, "  {}.", used.join(", and ")) }
}

/// A byte as in the notation. A code with no symbol list can have ranks past 255.
pub fn symbol_name(symbol: usize) -> String {
    u8::try_from(symbol).map_or_else(|_| format!("<{symbol}>"), |byte| escape(&[byte]))
}

pub fn binary(bits: u128, length: u8) -> String {
    format!("{bits:0width$b}", width = length.into())
}

pub fn fall_back_note(algorithm: Algorithm) -> String {
    format!("{} ran out of steps and fell back to levels; the code is the same", algorithm.name())
}
