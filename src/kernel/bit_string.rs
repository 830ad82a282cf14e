//! One plain bit string, most significant bit first: the tail, or all of a block without rounds.

use crate::code::table::{MAX_LENGTH, Table};

/// Bits of a word that are sure to be usable after up to seven of its first byte are skipped.
const USABLE_BITS: usize = 56;

/// Appends codewords to a byte vector.
pub struct BitWriter<'a> {
    output: &'a mut Vec<u8>,
    /// How many bits of the last byte are written, or 0 if it is full.
    partial: usize,
}

impl<'a> BitWriter<'a> {
    pub fn new(output: &'a mut Vec<u8>) -> Self {
        Self { output, partial: 0 }
    }

    /// Appends the codewords of `symbols`. The unwritten bits of the last byte are zero.
    #[inline(always)]
    pub fn write(&mut self, table: &Table, symbols: &[u8]) {
        if symbols.is_empty() {
            return;
        }
        let mut codewords = [(0u32, 0u32); 256];
        table.for_each_codeword(|symbol, length, code| {
            codewords[usize::from(symbol)] = (code << (32 - length), length as u32);
        });
        let mut end = self.output.len() - usize::from(self.partial > 0);
        self.output.resize(end + (symbols.len() * table.longest()).div_ceil(8) + 9, 0);
        let bytes = &mut self.output[..];
        let (mut word, mut filled) = (u64::from(bytes[end]) << 56, self.partial);
        let mut put = |group: &[u8]| {
            for &symbol in group {
                let (code, length) = codewords[usize::from(symbol)];
                word |= u64::from(code) << 32 >> filled;
                filled += length as usize;
            }
            bytes[end..end + 8].copy_from_slice(&word.to_be_bytes());
            end += filled / 8;
            word <<= filled & !7;
            filled %= 8;
        };
        let mut rest = symbols;
        if 4 * table.longest() <= USABLE_BITS {
            let fours;
            (fours, rest) = symbols.as_chunks::<4>();
            for four in fours {
                put(four);
            }
        }
        let (pairs, odd_one) = rest.as_chunks::<{ USABLE_BITS / MAX_LENGTH }>();
        for pair in pairs {
            put(pair);
        }
        put(odd_one);
        self.output.truncate(end + usize::from(filled > 0));
        self.partial = filled;
    }
}

/// Reads codewords. Past the end it reads zeros, which [`Self::ended_exactly`] then reports.
pub struct BitReader<'a> {
    bytes: &'a [u8],
    position: usize,
}

impl<'a> BitReader<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, position: 0 }
    }

    /// Fills `symbols`. Short codes come from a lookup table, and longer ones from the rows.
    pub fn read(&mut self, table: &Table, symbols: &mut [u8]) {
        const MAX_LOOKUP_BITS: usize = 11;
        let Some(count_bits) = symbols.len().checked_ilog2() else { return };
        // A table much larger than the text would take longer to fill than it saves.
        let lookup_bits = table.longest().min(count_bits as usize + 1).min(MAX_LOOKUP_BITS);
        let mut lookup = [[0; 2]; 1 << MAX_LOOKUP_BITS];
        fill_lookup(table, lookup_bits, &mut lookup);

        // `word` has `filled` bits that count, and `next` is the byte after them. Where to load
        // from is known one refill ahead, so only the lookups wait on each other.
        let mut word = self.word_at(self.position);
        let (mut filled, mut next) =
            (USABLE_BITS - self.position % 8, self.position / 8 + USABLE_BITS / 8);
        for group in symbols.chunks_mut(USABLE_BITS / table.longest()) {
            word |= self.word_at(8 * next) >> filled;
            next += (63 - filled) / 8;
            filled |= USABLE_BITS;
            for symbol in group {
                let entry = &lookup[(word >> (64 - lookup_bits)) as usize];
                let length;
                [length, *symbol] = if entry[LENGTH] == 0 {
                    search_rows(table, word)
                } else {
                    [entry[LENGTH], entry[SYMBOL]]
                };
                word <<= length;
                filled -= usize::from(length);
            }
        }
        self.position = 8 * next - filled;
    }

    #[inline]
    fn word_at(&self, position: usize) -> u64 {
        let rest = self.bytes.get(position / 8..).unwrap_or_default();
        let bytes = rest
            .first_chunk()
            .copied()
            .unwrap_or_else(|| std::array::from_fn(|index| rest.get(index).copied().unwrap_or(0)));
        u64::from_be_bytes(bytes) << (position % 8)
    }

    /// Whether the codewords stopped in the last byte, and the rest of it is zero.
    pub fn ended_exactly(&self) -> bool {
        self.position.div_ceil(8) == self.bytes.len() && self.word_at(self.position) == 0
    }
}

/// The two bytes of a lookup entry.
pub(super) const LENGTH: usize = 0;
pub(super) const SYMBOL: usize = 1;

/// Sets the entry of every `bits`-bit string that starts with a whole codeword.
#[inline(always)]
pub(super) fn fill_lookup(table: &Table, bits: usize, lookup: &mut [[u8; 2]]) {
    for row in table.rows().take(bits) {
        let span = 1 << (bits - row.length);
        let entries = lookup[row.first_code as usize * span..].chunks_exact_mut(span);
        for (&symbol, entries) in row.symbols.iter().zip(entries) {
            entries.fill([row.length as u8, symbol]);
        }
    }
}

/// The first-code-on-row search, on the top bits of `word`.
#[cold]
fn search_rows(table: &Table, word: u64) -> [u8; 2] {
    let found = table.rows().find_map(|row| {
        let difference = (word >> (64 - row.length)) as u32 - row.first_code;
        Some([row.length as u8, *row.symbols.get(difference as usize)?])
    });
    found.expect("a table fills the code space")
}
