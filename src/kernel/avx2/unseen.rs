//! Finds the bytes that a sample has missed.
//!
//! A set of bytes is 256 bits. A byte's low four bits and its top bit pick eight of them by a
//! shuffle, and its other three bits pick one of those.

use std::arch::x86_64::*;

use bytemuck::cast;

use super::twice;
use crate::code::table::Histogram;
use crate::kernel::portable;

#[inline]
#[target_feature(enable = "avx2")]
pub fn count_unseen(bytes: &[u8], seen: &Histogram) -> Histogram {
    let unseen_from = |first: usize| {
        twice(|low| {
            (0..8).map(|high| usize::from(seen[first + 16 * high + low] == 0) << high).sum()
        })
    };
    let (lower, upper, bits) = (unseen_from(0), unseen_from(128), twice(|high| 1 << (high % 8)));
    let unseen = |bytes: __m256i| {
        let flipped = _mm256_xor_si256(bytes, _mm256_set1_epi8(i8::MIN));
        let eight =
            _mm256_or_si256(_mm256_shuffle_epi8(lower, bytes), _mm256_shuffle_epi8(upper, flipped));
        let high = _mm256_and_si256(_mm256_srli_epi16::<4>(bytes), _mm256_set1_epi8(15));
        _mm256_and_si256(eight, _mm256_shuffle_epi8(bits, high))
    };
    portable::count_unseen_in(bytes, seen, |group: &[u8; 128]| {
        let [a, b, c, d] = cast::<_, [__m256i; 4]>(*group);
        let any = _mm256_or_si256(
            _mm256_or_si256(unseen(a), unseen(b)),
            _mm256_or_si256(unseen(c), unseen(d)),
        );
        _mm256_testz_si256(any, any) == 0
    })
}
