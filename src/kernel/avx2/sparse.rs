//! The instructions for sparse segments: marking the uncommon bytes, and shuffling eight.

use std::arch::x86_64::*;

use bytemuck::cast;

use crate::kernel::vector::{sift_groups, spread_groups};

#[inline]
#[target_feature(enable = "avx2,popcnt")]
pub fn sift(bytes: &[u8], common: u8, bitmap: &mut [u8], others: &mut Vec<u8>) {
    let commons = _mm256_set1_epi8(common as i8);
    let marks_of = |group: &[u8; 64]| {
        let halves: [__m256i; 2] = cast(*group);
        let equal = |half| _mm256_movemask_epi8(_mm256_cmpeq_epi8(half, commons)) as u32;
        !(u64::from(equal(halves[0])) | u64::from(equal(halves[1])) << 32)
    };
    sift_groups(bytes, common, bitmap, others, marks_of, |eight, places| shuffle(eight, places));
}

#[inline]
#[target_feature(enable = "avx2,popcnt")]
pub fn spread(bitmap: &[u8], common: u8, others: &[u8], bytes: &mut [u8]) {
    let commons = _mm_set1_epi8(common as i8);
    spread_groups(bitmap, common, others, bytes, |eight, places| {
        let with_common = _mm_unpacklo_epi64(vector_of(eight), commons);
        _mm_cvtsi128_si64(_mm_shuffle_epi8(with_common, vector_of(places))).to_le_bytes()
    });
}

#[inline]
#[target_feature(enable = "avx2")]
pub fn shuffle(eight: [u8; 8], places: [u8; 8]) -> [u8; 8] {
    _mm_cvtsi128_si64(_mm_shuffle_epi8(vector_of(eight), vector_of(places))).to_le_bytes()
}

#[inline]
#[target_feature(enable = "avx2")]
fn vector_of(eight: [u8; 8]) -> __m128i {
    _mm_cvtsi64_si128(i64::from_le_bytes(eight))
}
