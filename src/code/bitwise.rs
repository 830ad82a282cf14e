//! The bit-at-a-time coder: slow, obvious, and the reference for every kernel.

use std::fmt;

use bitvec::order::Msb0;
use bitvec::vec::BitVec;

use super::{Code, Codeword, Error, Row};

/// A bit string. It is collected from `bool`s, and prints as 0s and 1s.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Bits(pub(crate) BitVec<u8, Msb0>);

impl Bits {
    /// The bits, in the order that they are sent.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = bool> + '_ {
        self.0.iter().by_vals()
    }
}

impl FromIterator<bool> for Bits {
    fn from_iter<I: IntoIterator<Item = bool>>(bits: I) -> Self {
        Self(bits.into_iter().collect())
    }
}

impl fmt::Display for Bits {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.iter().try_for_each(|bit| formatter.write_str(if bit { "1" } else { "0" }))
    }
}

/// What the decoder knows after fetching one more bit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Step {
    /// The row it has reached: one for each bit of this codeword fetched so far.
    pub row: Row,
    /// Those bits.
    pub fetched: u128,
    /// `fetched` less the row's first code. The row holds the codeword if this is under its count.
    pub difference: u128,
    /// The symbol, if the row holds it.
    pub symbol: Option<usize>,
}

impl Code {
    /// The codewords of `symbols`, one after another.
    ///
    /// # Errors
    /// A symbol is not in the code.
    pub fn encode(&self, symbols: impl IntoIterator<Item = usize>) -> Result<Bits, Error> {
        let mut bits = BitVec::new();
        for (index, symbol) in symbols.into_iter().enumerate() {
            let codeword =
                self.codeword_of(symbol).ok_or(Error::UnknownSymbol { symbol, index })?;
            bits.extend((0..codeword.length).rev().map(|bit| codeword.bits >> bit & 1 == 1));
        }
        Ok(Bits(bits))
    }

    fn codeword_of(&self, symbol: usize) -> Option<Codeword> {
        let rank = match &self.symbols {
            Some(list) => list.iter().position(|&byte| usize::from(byte) == symbol)?,
            None => symbol,
        };
        let row = self.rows.iter().find(|row| rank < row.first_index + row.count)?;
        Some(self.codeword(row, rank - row.first_index))
    }

    /// The symbols that `bits` spell.
    ///
    /// # Errors
    /// The bits end inside a codeword, or fall in unused code space.
    pub fn decode(&self, bits: &Bits) -> Result<Vec<usize>, Error> {
        let mut symbols = Vec::new();
        self.trace(bits, |step| symbols.extend(step.symbol))?;
        Ok(symbols)
    }

    /// Decodes `bits`, and reports each step to `on_step`.
    ///
    /// # Errors
    /// As for [`Self::decode`].
    pub fn trace(&self, bits: &Bits, mut on_step: impl FnMut(Step)) -> Result<(), Error> {
        let (mut start, mut fetched) = (0, 0);
        for (position, bit) in bits.iter().enumerate() {
            let row = *self.rows.get(position - start).ok_or(Error::UnusedCode { start })?;
            fetched = fetched << 1 | u128::from(bit);
            let difference = fetched - row.first_code;
            let symbol = (difference < row.count as u128)
                .then(|| self.codeword(&row, difference as usize).symbol);
            on_step(Step { row, fetched, difference, symbol });
            if symbol.is_some() {
                (start, fetched) = (position + 1, 0);
            }
        }
        match bits.0.len() - start {
            0 => Ok(()),
            left_over if left_over == self.rows.len() => Err(Error::UnusedCode { start }),
            _ => Err(Error::EndsMidCode { start }),
        }
    }
}
