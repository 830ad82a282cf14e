//! A table's list of symbols, read with shuffles that see a *slice* of 16 at a time.
//!
//! A shuffle gives zero for a negative index. Subtracting 16 before each one therefore lets an
//! index in slice `s` pick from slices 0 to `s`. Each slice is stored XORed with the one before,
//! so the XOR of all picks is the symbol wanted. That reaches eight slices, so a longer list is
//! read as two halves.

use std::arch::x86_64::*;

use bytemuck::cast;

use crate::code::table::Table;
use crate::kernel::unrolled;

/// A byte for each symbol of 32 lanes.
pub type HalfRound = [__m256i; 4];

const SLICE: usize = 16;
/// The most symbols that are read as one part.
const SHORT_LIST: usize = 8 * SLICE;

pub struct SymbolList {
    slices: [__m256i; 16],
    length: usize,
}

impl SymbolList {
    #[inline(always)]
    pub fn new(table: &Table) -> Self {
        let (symbols, length) = (table.padded_symbols(), table.symbols().len());
        let mut differences = *symbols;
        for (index, entry) in differences.iter_mut().enumerate().skip(SLICE) {
            *entry ^= symbols[index - SLICE];
        }
        differences[SHORT_LIST..][..SLICE].copy_from_slice(&symbols[SHORT_LIST..][..SLICE]);
        let slices = cast(cast::<_, [[u8; SLICE]; 16]>(differences).map(|slice| [slice, slice]));
        Self { slices, length }
    }

    /// Replaces each index with its symbol.
    #[inline]
    #[target_feature(enable = "avx2")]
    pub fn look_up(&self, round: &mut [HalfRound; 2]) {
        if self.length > SHORT_LIST {
            return self.look_up_in_halves(round);
        }
        for picked in round {
            let mut left = *picked;
            unrolled!([0, 1, 2, 3], |i| picked[i] = _mm256_shuffle_epi8(self.slices[0], left[i]));
            for &slice in &self.slices[1..self.length.div_ceil(SLICE)] {
                unrolled!([0, 1, 2, 3], |i| {
                    left[i] = _mm256_sub_epi8(left[i], _mm256_set1_epi8(SLICE as i8));
                    picked[i] = _mm256_xor_si256(picked[i], _mm256_shuffle_epi8(slice, left[i]));
                });
            }
        }
    }

    #[inline(never)]
    #[target_feature(enable = "avx2")]
    fn look_up_in_halves(&self, round: &mut [HalfRound; 2]) {
        let (lower, upper) = self.slices.split_at(SHORT_LIST / SLICE);
        for indices in round {
            let (mut left, mut in_lower, mut in_upper) = (*indices, *indices, *indices);
            unrolled!([0, 1, 2, 3], |i| {
                left[i] = _mm256_and_si256(left[i], _mm256_set1_epi8(i8::MAX));
                in_lower[i] = _mm256_shuffle_epi8(lower[0], left[i]);
                in_upper[i] = _mm256_shuffle_epi8(upper[0], left[i]);
            });
            // A count that the compiler cannot see keeps it from unrolling, and spilling.
            let mut slice = std::hint::black_box(1);
            while slice < lower.len() {
                unrolled!([0, 1, 2, 3], |i| {
                    left[i] = _mm256_sub_epi8(left[i], _mm256_set1_epi8(SLICE as i8));
                    in_lower[i] =
                        _mm256_xor_si256(in_lower[i], _mm256_shuffle_epi8(lower[slice], left[i]));
                    in_upper[i] =
                        _mm256_xor_si256(in_upper[i], _mm256_shuffle_epi8(upper[slice], left[i]));
                });
                slice = std::hint::black_box(slice + 1);
            }
            unrolled!([0, 1, 2, 3], |i| indices[i] =
                _mm256_blendv_epi8(in_lower[i], in_upper[i], indices[i]));
        }
    }
}
