//! Shows a code: as tables, as a tree, for Graphviz, or as JSON.

mod columns;
mod json;
mod tables;
mod tree;

use std::borrow::Cow;
use std::io::{self, IsTerminal, Write};

use hufz::code::{Code, Codeword, escape};
use hufz::lengths::Algorithm;

pub use columns::Columns;
pub use json::{CodeJson, write_json};

use super::args::Style;
use super::files::Printer;
use super::text::printable;

/// A code, with whatever is known of its symbols. The lists are in canonical order.
pub struct CodeView<'a> {
    code: Code,
    labels: Option<Vec<&'a str>>,
    weights: Option<Vec<u64>>,
    /// The weights are to be read as divided by 10 to this power.
    decimals: u32,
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
    codeword: Codeword,
    label: Option<&'a str>,
    weight: Option<u64>,
}

impl Entry<'_> {
    /// As in the notation, or the table's label.
    fn name(&self) -> Cow<'_, str> {
        self.label.map_or_else(|| symbol_name(self.codeword.symbol).into(), Cow::from)
    }

    /// Safe for a terminal, and quoted where its ends would not show.
    fn shown_name(&self) -> Cow<'_, str> {
        match self.label {
            Some(label) if label.is_empty() || label.trim() != label => {
                format!("\"{}\"", printable(label.as_bytes())).into()
            }
            Some(label) => printable(label.as_bytes()),
            None => self.name(),
        }
    }

    fn bits(&self) -> String {
        binary(self.codeword.bits, self.codeword.length)
    }
}

impl<'a> CodeView<'a> {
    pub fn of_bytes(code: Code, weights: Option<Vec<u64>>) -> Self {
        Self { code, labels: None, weights, decimals: 0 }
    }

    pub fn of_labels(code: Code, labels: Vec<&'a str>, weights: Vec<u64>, decimals: u32) -> Self {
        Self { code, labels: Some(labels), weights: Some(weights), decimals }
    }

    /// Writes the form that `style` asks for, other than JSON.
    pub fn write(&self, out: &mut Printer, style: &Style, detail: Detail) -> io::Result<()> {
        if style.dot {
            return self.write_dot(out);
        }
        writeln!(out, "{}", self.code)?;
        if self.symbol_count() == 0 {
            return Ok(());
        }
        writeln!(out)?;
        self.write_rows(out)?;
        writeln!(out)?;
        if style.tree { self.write_tree(out) } else { self.write_symbols(out, detail) }
    }

    /// The sum of weight × length, before the decimals are applied.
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

    fn mean_length(&self) -> f64 {
        self.total_bits().unwrap_or(0) as f64 / self.total_weight().max(1.0)
    }

    fn entries(&self) -> impl Iterator<Item = Entry<'a>> + '_ {
        self.code.codewords().enumerate().map(|(rank, codeword)| Entry {
            codeword,
            label: self.labels.as_ref().map(|labels| labels[rank]),
            weight: self.weights.as_ref().map(|weights| weights[rank]),
        })
    }

    /// A weight or a sum of them, exactly, with its decimal point back in place.
    fn decimal(&self, scaled: impl Into<u128>) -> String {
        let (scaled, decimals): (u128, usize) = (scaled.into(), self.decimals as usize);
        if decimals == 0 {
            return scaled.to_string();
        }
        let digits = format!("{scaled:0width$}", width = decimals + 1);
        let (whole, fraction) = digits.split_at(digits.len() - decimals);
        format!("{whole}.{fraction}").trim_end_matches('0').trim_end_matches('.').to_owned()
    }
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
