//! Finds the length of the next codeword of 32 lanes, by comparing their bits with a table's rows.
//!
//! The bits are inverted. Longer codewords are then smaller numbers, and every codeword fits a byte.

use std::arch::x86_64::*;
use std::array::from_fn;

use super::twice;
use crate::code::table::Table;
use crate::kernel::vector::RowLimits;

/// How much work a table's long codes take. The decoder has a loop for each.
pub type Shape = u8;
/// No code has over 8 bits, so a round needs only 32 bits of each lane.
pub const SHORT: Shape = 0;
/// Codes of over 9 bits fill under 1/16 of the code space, so one byte can tell them apart.
pub const USUAL: Shape = 1;
pub const WIDE: Shape = 2;

pub struct Rows {
    pub shape: Shape,
    /// The length by the top four bits, up to 5.
    by_nibble: __m256i,
    /// For rows 5 to 8, the top byte under which a codeword is longer. It is less 128, because AVX2
    /// compares only signed numbers.
    byte_limits: [__m256i; 4],
    /// For rows 9 to 11, the same for the top 11 bits: as bytes, or as 16 bits if the shape is wide.
    long_limits: [__m256i; 3],
    /// By length, the index of the symbol whose inverted codeword would be 0.
    pub last_indices: __m256i,
}

impl Rows {
    #[inline]
    #[target_feature(enable = "avx2")]
    pub fn new(table: &Table) -> Self {
        let limits = RowLimits::new(table);
        let longer_under = |row: usize, bits: usize| (0xffff - limits.last[row]) >> (16 - bits);
        let shape = match longer_under(9, 11) {
            _ if table.longest() <= 8 => SHORT,
            ..128 => USUAL,
            _ => WIDE,
        };
        // Every codeword is past a row that has none at or before it, which no limit can express.
        // Such rows are counted here. Their limit wraps round to one that nothing is under.
        let leading_empty = limits.last[5..=8].iter().filter(|&&last| last < 0).count();
        let by_nibble: [u8; 16] = limits.lengths_at(0, 12);
        Self {
            shape,
            by_nibble: twice(|nibble| usize::from(by_nibble[15 - nibble].min(5)) + leading_empty),
            byte_limits: from_fn(|row| _mm256_set1_epi8(longer_under(5 + row, 8) as i8 ^ i8::MIN)),
            long_limits: from_fn(|row| match shape {
                WIDE => _mm256_set1_epi16(longer_under(9 + row, 11) as i16),
                _ => _mm256_set1_epi8(longer_under(9 + row, 11) as i8),
            }),
            last_indices: twice(|length| usize::from(limits.offsets[length]) + (1 << length) - 1),
        }
    }

    /// `left` and `right` are the next 16 bits of 16 lanes each.
    #[inline]
    #[target_feature(enable = "avx2")]
    pub fn lengths<const SHAPE: Shape>(&self, left: __m256i, right: __m256i) -> __m256i {
        let tops = _mm256_packus_epi16(_mm256_srli_epi16::<8>(left), _mm256_srli_epi16::<8>(right));
        let nibbles = _mm256_and_si256(_mm256_srli_epi16::<4>(tops), _mm256_set1_epi8(15));
        let short = _mm256_shuffle_epi8(self.by_nibble, nibbles);

        // A comparison gives −1 for each row that the codeword is past. Saturation changes nothing
        // here, but keeps the compiler from making one long chain of the sums.
        let tops = _mm256_xor_si256(tops, _mm256_set1_epi8(i8::MIN));
        let past = |row: usize| _mm256_cmpgt_epi8(self.byte_limits[row], tops);
        if SHAPE == SHORT {
            return _mm256_subs_epi8(
                _mm256_sub_epi8(short, past(0)),
                _mm256_add_epi8(past(1), past(2)),
            );
        }
        let middle =
            _mm256_adds_epi8(_mm256_add_epi8(past(0), past(1)), _mm256_add_epi8(past(2), past(3)));
        let (left, right) = (_mm256_srli_epi16::<5>(left), _mm256_srli_epi16::<5>(right));
        let long = if SHAPE == USUAL {
            let small = _mm256_packs_epi16(left, right);
            let past = |row: usize| _mm256_cmpgt_epi8(self.long_limits[row], small);
            _mm256_adds_epi8(_mm256_add_epi8(past(0), past(1)), past(2))
        } else {
            let long = |piece| {
                let past = |row: usize| _mm256_cmpgt_epi16(self.long_limits[row], piece);
                _mm256_add_epi16(_mm256_add_epi16(past(0), past(1)), past(2))
            };
            _mm256_packs_epi16(long(left), long(right))
        };
        _mm256_subs_epi8(_mm256_sub_epi8(short, long), middle)
    }
}
