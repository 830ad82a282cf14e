//! The canonical code: its rows, its notation, and the bit-at-a-time coder.
//!
//! Codewords are handed out in counting order, shortest first. So a code is fully described by
//! how many codewords each length has, and by the symbols in that order. It is written
//! `counts;symbols`, and one length is one *row*.
//!
//! ```
//! use hufz::code::Code;
//!
//! let code: Code = "0,1,3,3,2;ETAOINSHR".parse()?;
//! let bits = code.encode(b"SET".map(usize::from))?;
//! assert_eq!(bits.to_string(), "110000010");
//! assert_eq!(code.decode(&bits)?, b"SET".map(usize::from));
//! # Ok::<(), hufz::code::Error>(())
//! ```

mod bitwise;
mod error;
pub(crate) mod estimate;
mod notation;
pub(crate) mod table;
#[cfg(test)]
mod tests;

pub use bitwise::{Bits, Step};
pub use error::Error;
pub use notation::{escape, unescape};

/// The longest codeword. Optimal codes for `u64` weights stay under 93 bits.
const MAX_LENGTH: usize = 127;
/// Keeps a few characters of notation from describing more codewords than can be listed.
const MAX_SYMBOLS: usize = 1 << 24;

/// A canonical prefix code. It may leave code space unused.
///
/// Its symbols are the bytes of its symbol list or, if it has none, their ranks 0, 1, 2, …
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Code {
    rows: Vec<Row>,
    symbols: Option<Vec<u8>>,
}

/// The codewords of one length.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Row {
    /// Bits in each codeword.
    pub length: u8,
    /// How many codewords the row has.
    pub count: usize,
    /// The first of them, or where it would be.
    pub first_code: u128,
    /// The place of the row's first symbol in the symbol list.
    pub first_index: usize,
}

/// One symbol and its bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Codeword {
    /// A byte of the symbol list, or a rank.
    pub symbol: usize,
    /// How many bits it has.
    pub length: u8,
    /// The bits, in the low end. The most significant is sent first.
    pub bits: u128,
}

impl Code {
    /// The code with `counts[0]` codewords of one bit, `counts[1]` of two, and so on.
    ///
    /// # Errors
    /// A row has more codewords than there is room for, or the code is over the limits of
    /// 127 bits and 2^24 symbols.
    pub fn from_counts(counts: &[usize]) -> Result<Self, Error> {
        if counts.len() > MAX_LENGTH {
            return Err(Error::TooLong { length: counts.len(), limit: MAX_LENGTH });
        }
        let mut rows = Vec::with_capacity(counts.len());
        let (mut first_code, mut first_index) = (0u128, 0);
        for (&count, length) in counts.iter().zip(1..) {
            first_code <<= 1;
            let room = (1 << length) - first_code;
            if count as u128 > room {
                return Err(Error::TooManyCodes { length, count, room });
            }
            if count > MAX_SYMBOLS - first_index {
                return Err(Error::TooManySymbols { limit: MAX_SYMBOLS });
            }
            rows.push(Row { length, count, first_code, first_index });
            first_code += count as u128;
            first_index += count;
        }
        Ok(Self { rows, symbols: None })
    }

    /// The code for lengths from [`crate::lengths`], and the input index of each of its ranks.
    ///
    /// Each row keeps input order. A length of 0 means no codeword, except that a lone symbol gets
    /// one bit.
    ///
    /// # Errors
    /// As for [`Self::from_counts`].
    pub fn from_lengths(lengths: &[u8]) -> Result<(Self, Vec<usize>), Error> {
        let lengths = if lengths == [0] { &[1] } else { lengths };
        let mut order: Vec<usize> =
            (0..lengths.len()).filter(|&index| lengths[index] > 0).collect();
        order.sort_by_key(|&index| lengths[index]);
        let mut counts = vec![0; order.last().map_or(1, |&longest| lengths[longest].into())];
        order.iter().for_each(|&index| counts[usize::from(lengths[index]) - 1] += 1);
        Ok((Self::from_counts(&counts)?, order))
    }

    /// Gives the code a symbol list, in the order of the codewords.
    ///
    /// # Errors
    /// The list has the wrong length, or repeats a symbol.
    pub fn with_symbols(self, symbols: &[u8]) -> Result<Self, Error> {
        let codewords = self.rows.iter().map(|row| row.count).sum();
        if symbols.len() != codewords {
            return Err(Error::WrongSymbolCount { codewords, symbols: symbols.len() });
        }
        let mut seen_at = [None; 256];
        for (second, &symbol) in symbols.iter().enumerate() {
            if let Some(first) = seen_at[usize::from(symbol)].replace(second) {
                return Err(Error::RepeatedSymbol { symbol, first, second });
            }
        }
        Ok(Self { symbols: (codewords > 0).then(|| symbols.to_vec()), ..self })
    }

    /// One row for each length from 1 up, empty rows included.
    pub fn rows(&self) -> &[Row] {
        &self.rows
    }

    /// Every codeword, in canonical order.
    pub fn codewords(&self) -> impl Iterator<Item = Codeword> + '_ {
        self.rows
            .iter()
            .flat_map(move |row| (0..row.count).map(move |place| self.codeword(row, place)))
    }

    fn codeword(&self, row: &Row, place: usize) -> Codeword {
        let rank = row.first_index + place;
        Codeword {
            symbol: self.symbols.as_ref().map_or(rank, |symbols| symbols[rank].into()),
            length: row.length,
            bits: row.first_code + place as u128,
        }
    }
}
