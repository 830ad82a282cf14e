//! A table of up to 256 bytes, read with shuffles that see 16 at a time.
//!
//! A shuffle gives zero for a negative index. Subtracting 16 before each one therefore lets an
//! index in slice `s` pick from slices 0 to `s`. Each slice is stored XORed with the one before,
//! so the XOR of all picks is the entry wanted.

use std::arch::x86_64::*;

use bytemuck::cast;

use crate::kernel::unrolled;

/// A byte for each symbol of a round.
pub type Round = [[__m256i; 4]; 2];

pub struct ByteMap {
    /// For the entries under 128, and for the others.
    slices: [[__m256i; 8]; 2],
    slices_used: usize,
}

impl ByteMap {
    /// Only the first `used` entries matter.
    #[inline(always)]
    pub fn new(entries: &[u8; 256], used: usize) -> Self {
        let mut differences = *entries;
        for (index, entry) in differences.iter_mut().enumerate().skip(16) {
            *entry ^= entries[index - 16];
        }
        differences[128..144].copy_from_slice(&entries[128..144]);
        let slices = cast(cast::<_, [[u8; 16]; 16]>(differences).map(|slice| [slice, slice]));
        Self { slices, slices_used: used.div_ceil(16) }
    }

    /// Looks up each byte of `indices`. An index past those used still gives one of the entries.
    #[inline(never)]
    #[target_feature(enable = "avx2")]
    pub fn translate(&self, indices: &Round, entries: &mut Round) {
        let [lower, upper] = &self.slices;
        let (zero, sixteen) = (_mm256_setzero_si256(), _mm256_set1_epi8(16));
        for (indices, entries) in indices.iter().zip(entries) {
            let (mut left, mut in_lower, mut in_upper) = (*indices, [zero; 4], [zero; 4]);
            if self.slices_used <= 8 {
                // Past the last slice the picks would XOR to a byte that is no entry at all.
                let last = _mm256_set1_epi8((16 * self.slices_used).saturating_sub(1) as i8);
                unrolled!([0, 1, 2, 3], |i| left[i] = _mm256_min_epu8(left[i], last));
                for &slice in &lower[..self.slices_used] {
                    unrolled!([0, 1, 2, 3], |i| {
                        in_lower[i] =
                            _mm256_xor_si256(in_lower[i], _mm256_shuffle_epi8(slice, left[i]));
                        left[i] = _mm256_sub_epi8(left[i], sixteen);
                    });
                }
                *entries = in_lower;
                continue;
            }
            unrolled!([0, 1, 2, 3], |i| left[i] =
                _mm256_and_si256(left[i], _mm256_set1_epi8(0x7f)));
            // A count that the compiler cannot see keeps it from unrolling, and spilling.
            for (&lower, &upper) in lower.iter().zip(upper).take(std::hint::black_box(8)) {
                unrolled!([0, 1, 2, 3], |i| {
                    in_lower[i] =
                        _mm256_xor_si256(in_lower[i], _mm256_shuffle_epi8(lower, left[i]));
                    in_upper[i] =
                        _mm256_xor_si256(in_upper[i], _mm256_shuffle_epi8(upper, left[i]));
                    left[i] = _mm256_sub_epi8(left[i], sixteen);
                });
            }
            unrolled!([0, 1, 2, 3], |i| entries[i] =
                _mm256_blendv_epi8(in_lower[i], in_upper[i], indices[i]));
        }
    }
}
