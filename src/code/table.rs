//! The code of one segment: a complete canonical code of bytes, in a form that needs no heap.
//!
//! Invariant: a `Table` has at least two symbols, none repeated, and fills the code space
//! exactly. So any bits decode to some symbol, and no decoding loop has a case to check.

use super::Code;
use crate::lengths::{Algorithm, Builder};

/// How often each byte occurs.
pub type Histogram = [u32; 256];

/// No optimal code for 2^20 symbols is longer.
pub const MAX_LENGTH: usize = 28;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Table {
    /// `counts[0]` is for one bit.
    counts: [u16; MAX_LENGTH],
    symbols: [u8; 256],
    longest: u8,
    symbol_count: u16,
}

/// Which part of the invariant a stored table breaks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flaw {
    OverFull,
    Incomplete,
    RepeatedSymbol(u8),
}

/// One length of a [`Table`].
pub struct TableRow<'a> {
    pub length: usize,
    pub first_code: u32,
    pub first_index: usize,
    pub symbols: &'a [u8],
}

impl TableRow<'_> {
    /// The code after the row's last. Longer codewords all start with this or more.
    pub fn end_code(&self) -> u32 {
        self.first_code + self.symbols.len() as u32
    }
}

impl Table {
    /// Checks a stored table, of at most [`MAX_LENGTH`] counts that add up to `symbols.len()`.
    pub fn new(counts: &[u16], symbols: &[u8]) -> Result<Self, Flaw> {
        let mut room: u32 = 1;
        for &count in counts {
            room = (2 * room).checked_sub(count.into()).ok_or(Flaw::OverFull)?;
        }
        if room > 0 || counts.last() == Some(&0) {
            return Err(Flaw::Incomplete);
        }
        let mut seen = [false; 256];
        for &symbol in symbols {
            if std::mem::replace(&mut seen[usize::from(symbol)], true) {
                return Err(Flaw::RepeatedSymbol(symbol));
            }
        }
        let mut table = Self::blank(counts.len() as u8, symbols.len());
        table.counts[..counts.len()].copy_from_slice(counts);
        table.symbols[..symbols.len()].copy_from_slice(symbols);
        Ok(table)
    }

    /// The cheapest table with no code over `limit` bits, for a histogram of two or more bytes.
    /// Also says whether the algorithm fell back to another.
    pub fn optimal(histogram: &Histogram, limit: usize, algorithm: Algorithm) -> (Self, bool) {
        /// Most data uses only a part of the alphabet, so unused bytes are passed over in groups.
        const GROUP: usize = 16;

        let (mut bytes, mut weights, mut used) = ([0; 256], [0; 256], 0);
        let groups = histogram.as_chunks::<GROUP>().0.iter().enumerate();
        for (group, counts) in
            groups.filter(|(_, counts)| counts.iter().fold(0, |any, count| any | count) > 0)
        {
            for (place, &count) in counts.iter().enumerate() {
                (bytes[used % 256], weights[used % 256]) =
                    ((GROUP * group + place) as u8, count.into());
                used += usize::from(count > 0);
            }
        }
        let built = Builder::new(algorithm).max_length(limit as u8).build_valid(&weights[..used]);

        let mut table = Self::blank(built.lengths.iter().copied().max().unwrap_or(0), used);
        for &length in &built.lengths {
            table.counts[usize::from(length) - 1] += 1;
        }
        let mut next_index = [0; MAX_LENGTH + 1];
        table.rows().for_each(|row| next_index[row.length] = row.first_index);
        for (&length, byte) in built.lengths.iter().zip(bytes) {
            table.symbols[next_index[usize::from(length)]] = byte;
            next_index[usize::from(length)] += 1;
        }
        (table, built.fell_back)
    }

    fn blank(longest: u8, symbol_count: usize) -> Self {
        Self {
            counts: [0; MAX_LENGTH],
            symbols: [0; 256],
            longest,
            symbol_count: symbol_count as u16,
        }
    }

    pub fn longest(&self) -> usize {
        self.longest.into()
    }

    /// One count for each length from 1 to the longest.
    pub fn counts(&self) -> &[u16] {
        &self.counts[..self.longest()]
    }

    pub fn symbols(&self) -> &[u8] {
        &self.symbols[..self.symbol_count.into()]
    }

    /// The symbol list, padded with zeros.
    #[allow(dead_code, reason = "only vector kernels need it, and some CPUs have none")]
    pub fn padded_symbols(&self) -> &[u8; 256] {
        &self.symbols
    }

    pub fn rows(&self) -> impl Iterator<Item = TableRow<'_>> {
        let (mut first_code, mut first_index) = (0, 0);
        self.counts().iter().zip(1..).map(move |(&count, length)| {
            let symbols = &self.symbols[first_index..][..count.into()];
            let row = TableRow { length, first_code, first_index, symbols };
            first_code = row.end_code() << 1;
            first_index += symbols.len();
            row
        })
    }

    /// Calls `visit` with each symbol, its length and its codeword, in canonical order.
    #[inline(always)]
    pub fn for_each_codeword(&self, mut visit: impl FnMut(u8, usize, u32)) {
        for row in self.rows() {
            for (&symbol, code) in row.symbols.iter().zip(row.first_code..) {
                visit(symbol, row.length, code);
            }
        }
    }

    /// Each byte's code length, or 0 if it has no code.
    pub fn lengths(&self) -> [u8; 256] {
        let mut lengths = [0; 256];
        self.for_each_codeword(|symbol, length, _| lengths[usize::from(symbol)] = length as u8);
        lengths
    }

    /// The bits that the bytes counted in `histogram` take.
    pub fn cost(&self, histogram: &Histogram) -> u64 {
        let mut bits = 0;
        self.for_each_codeword(|symbol, length, _| {
            bits += u64::from(histogram[usize::from(symbol)]) * length as u64;
        });
        bits
    }

    pub fn to_code(&self) -> Code {
        let row = |row: TableRow<'_>| super::Row {
            length: row.length as u8,
            count: row.symbols.len(),
            first_code: row.first_code.into(),
            first_index: row.first_index,
        };
        Code { rows: self.rows().map(row).collect(), symbols: Some(self.symbols().to_vec()) }
    }
}
