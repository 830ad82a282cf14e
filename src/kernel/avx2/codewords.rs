//! Looks up the codewords of 32 symbols, with shuffles that see 16 entries at a time.
//!
//! A canonical code of at most 256 symbols has only ones above the last eight bits of any
//! codeword. So an inverted codeword fits a byte, and with its length takes a byte and a half.
//!
//! The alphabet is folded in two, and a *column* is 16 symbols of each half: two shuffles for
//! their codewords and one for their lengths. Columns with no symbol are left out.
//!
//! A shuffle gives zero for a negative index, so an index less a column's start picks from that
//! column and all before it. Each is stored XORed with the one before, and the XOR of all picks is
//! the entry wanted.

use std::arch::x86_64::*;

use bytemuck::{Zeroable, cast};

use crate::code::table::Table;

const COLUMN: usize = 16;

#[derive(Clone, Copy)]
struct Column {
    start: __m256i,
    lower_codes: __m256i,
    upper_codes: __m256i,
    /// The lower half's in the low four bits.
    lengths: __m256i,
}

pub struct Codewords {
    columns: [Column; 8],
    pub column_count: usize,
    /// Leaves a symbol's place within its half.
    within_half: __m256i,
}

impl Codewords {
    #[inline]
    #[target_feature(enable = "avx2")]
    pub fn new(table: &Table) -> Self {
        let all_bits = table.symbols().iter().fold(0, |bits, &symbol| bits | usize::from(symbol));
        let half = 1 << (all_bits | COLUMN).ilog2();
        let (mut codes, mut lengths) = ([0u8; 256], [0u8; 256]);
        table.for_each_codeword(|symbol, length, code| {
            codes[usize::from(symbol)] = (!code & ((1 << length) - 1)) as u8;
            lengths[usize::from(symbol)] = length as u8;
        });
        let load = |bytes: &[u8; 256], start: usize| -> __m256i {
            cast([bytes.as_chunks::<COLUMN>().0[start / COLUMN]; 2])
        };
        let zero = __m256i::zeroed();
        let mut before =
            Column { start: zero, lower_codes: zero, upper_codes: zero, lengths: zero };
        let (mut columns, mut column_count) = ([before; 8], 0);
        for start in (0..half).step_by(COLUMN) {
            let upper_lengths = _mm256_slli_epi16::<4>(load(&lengths, half + start));
            let column = Column {
                start: _mm256_set1_epi8(start as i8),
                lower_codes: load(&codes, start),
                upper_codes: load(&codes, half + start),
                lengths: _mm256_or_si256(load(&lengths, start), upper_lengths),
            };
            if _mm256_testz_si256(column.lengths, column.lengths) == 0 {
                columns[column_count] = Column {
                    start: column.start,
                    lower_codes: _mm256_xor_si256(column.lower_codes, before.lower_codes),
                    upper_codes: _mm256_xor_si256(column.upper_codes, before.upper_codes),
                    lengths: _mm256_xor_si256(column.lengths, before.lengths),
                };
                (before, column_count) = (column, column_count + 1);
            }
        }
        Self { columns, column_count, within_half: _mm256_set1_epi8((half - 1) as i8) }
    }

    /// The inverted codewords, and their lengths. `COLUMNS` is at least the count of columns. A
    /// symbol that the table lacks gets a length of 0, or that of another symbol.
    #[inline]
    #[target_feature(enable = "avx2")]
    pub fn look_up<const COLUMNS: usize>(&self, symbols: __m256i) -> [__m256i; 2] {
        let places = _mm256_and_si256(symbols, self.within_half);
        // The first column needs no subtraction: the table has no symbol before it.
        let [first, others @ ..] = &self.columns;
        let mut lower = _mm256_shuffle_epi8(first.lower_codes, places);
        let mut upper = _mm256_shuffle_epi8(first.upper_codes, places);
        let mut lengths = _mm256_shuffle_epi8(first.lengths, places);
        for column in &others[..COLUMNS - 1] {
            let indices = _mm256_sub_epi8(places, column.start);
            lower = _mm256_xor_si256(lower, _mm256_shuffle_epi8(column.lower_codes, indices));
            upper = _mm256_xor_si256(upper, _mm256_shuffle_epi8(column.upper_codes, indices));
            lengths = _mm256_xor_si256(lengths, _mm256_shuffle_epi8(column.lengths, indices));
        }
        let is_lower = _mm256_cmpeq_epi8(places, symbols);
        let lengths = _mm256_blendv_epi8(_mm256_srli_epi16::<4>(lengths), lengths, is_lower);
        [
            _mm256_blendv_epi8(upper, lower, is_lower),
            _mm256_and_si256(lengths, _mm256_set1_epi8(15)),
        ]
    }
}
