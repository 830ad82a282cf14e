//! A table of up to 256 bytes, read with shuffles that see 16 at a time.
//!
//! A shuffle gives zero for a negative index. Subtracting 16 before each one therefore lets an
//! index in slice `s` pick from slices 0 to `s`. Each slice is stored XORed with the one before,
//! so the XOR of all picks is the entry wanted.

use std::arch::x86_64::*;

use super::twice;

pub struct ByteMap {
    /// For the entries under 128, and for the others.
    slices: [[__m256i; 8]; 2],
    slices_used: usize,
}

impl ByteMap {
    /// Only the first `used` entries will be asked for.
    #[inline(always)]
    pub fn new(entries: &[u8; 256], used: usize) -> Self {
        let slice = |start: usize| {
            twice(|index| {
                let before =
                    if start.is_multiple_of(128) { 0 } else { entries[start - 16 + index] };
                (entries[start + index] ^ before).into()
            })
        };
        let slices = [0, 128].map(|half| std::array::from_fn(|number| slice(half + 16 * number)));
        Self { slices, slices_used: used.div_ceil(16) }
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    pub fn get(&self, indices: [__m256i; 4]) -> [__m256i; 4] {
        let [lower, upper] = &self.slices;
        let found = pick(&lower[..self.slices_used.min(8)], indices, [_mm256_setzero_si256(); 4]);
        if self.slices_used <= 8 {
            return found;
        }
        let flipped = indices.map(|indices| _mm256_xor_si256(indices, _mm256_set1_epi8(i8::MIN)));
        pick(&upper[..self.slices_used - 8], flipped, found)
    }
}

#[inline]
#[target_feature(enable = "avx2")]
fn pick(slices: &[__m256i], mut indices: [__m256i; 4], mut found: [__m256i; 4]) -> [__m256i; 4] {
    for &slice in slices {
        for (found, indices) in found.iter_mut().zip(&mut indices) {
            *found = _mm256_xor_si256(*found, _mm256_shuffle_epi8(slice, *indices));
            *indices = _mm256_subs_epi8(*indices, _mm256_set1_epi8(16));
        }
    }
    found
}
