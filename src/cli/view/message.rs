//! A message in a code: each symbol above its bits.
//!
//! A message is held as the ranks of its symbols, which are their places in canonical order.

use std::collections::HashMap;
use std::io::{self, Write};

use anyhow::{Result, bail};
use console::{Alignment, measure_text_width, pad_str};
use hufz::code::{Bits, Step};

use super::{CodeView, Entry};
use crate::cli::files::Printer;
use crate::cli::text::{SCREEN_WIDTH, counted, printable};

pub struct Message<'a> {
    pub(super) entries: Vec<Entry<'a>>,
    pub(super) symbols_in_code: usize,
}

/// 0s and 1s, which may be grouped with spaces, commas or underscores.
pub fn parse_bits(digits: &str) -> Result<Bits> {
    let mut bits = Vec::new();
    for (digit, place) in digits.chars().zip(1..) {
        match digit {
            '0' | '1' => bits.push(digit == '1'),
            '_' | ',' => {}
            _ if digit.is_whitespace() => {}
            _ => bail!("character {place} of the bits is '{digit}', not 0 or 1"),
        }
    }
    Ok(Bits::from_iter(bits))
}

/// The rank of the symbol that a step of decoding ends on, if it ends on one.
pub fn rank_found(step: &Step) -> Option<usize> {
    step.symbol.map(|_| step.row.first_index + step.difference as usize)
}

impl<'a> CodeView<'a> {
    pub fn decode(&self, bits: &Bits) -> Result<Vec<usize>, hufz::code::Error> {
        let mut ranks = Vec::new();
        self.code.trace(bits, |step| ranks.extend(rank_found(&step)))?;
        Ok(ranks)
    }

    /// A code may have millions of symbols, so only those that are needed are kept.
    pub fn message(&self, ranks: &[usize]) -> Message<'a> {
        let mut needed: HashMap<usize, Option<Entry<'a>>> =
            ranks.iter().map(|&rank| (rank, None)).collect();
        for (rank, entry) in self.entries().enumerate() {
            needed.entry(rank).and_modify(|found| *found = Some(entry));
        }
        let entries = ranks.iter().filter_map(|rank| needed[rank]).collect();
        Message { entries, symbols_in_code: self.symbol_count() }
    }
}

impl Message<'_> {
    pub fn bits(&self) -> String {
        self.entries.iter().map(Entry::bits).collect()
    }

    pub fn write_encoded(&self, out: &mut Printer) -> io::Result<()> {
        let bits = self.bits();
        writeln!(out, "Encoded in {}:\n{bits}", counted(bits.len(), "bit"))?;
        self.write_split(out)
    }

    pub fn write_decoded(&self, out: &mut Printer, text: &[u8]) -> io::Result<()> {
        writeln!(out, "Decoded:\n{}", printable(text))?;
        self.write_split(out)
    }

    fn write_split(&self, out: &mut Printer) -> io::Result<()> {
        let (mut lines, mut used, mut total) = ([" ".to_owned(), " ".to_owned()], 1, 0);
        let mut write_lines = |[names, bits]: &[String; 2]| {
            writeln!(out, "\n{}\n{}", names.trim_end(), bits.trim_end())
        };
        for entry in &self.entries {
            let cells = [entry.shown_name(), entry.bits().into()];
            let width = measure_text_width(&cells[0]).max(cells[1].len());
            if used > 1 && used + 1 + width > SCREEN_WIDTH {
                write_lines(&lines)?;
                lines.iter_mut().for_each(|line| line.truncate(1));
                used = 1;
            }
            for (line, cell) in lines.iter_mut().zip(&cells) {
                line.extend([" ", &pad_str(cell, width, Alignment::Left, None)]);
            }
            (used, total) = (used + 1 + width, total + cells[1].len());
        }
        if self.entries.is_empty() {
            return Ok(());
        }
        write_lines(&lines)?;
        let each = self.symbols_in_code.next_power_of_two().ilog2().max(1) as usize;
        let (total, fixed) = (counted(total, "bit"), counted(each * self.entries.len(), "bit"));
        writeln!(
            out,
            "  {total}, against {fixed} in a fixed-length code of {} a symbol",
            counted(each, "bit")
        )
    }
}
