//! The kernel for AVX-512 with VBMI2 and GFNI: Intel's Ice Lake and AMD's Zen 4 on.
//!
//! The tables live in registers and are read with byte permutes, so nothing is gathered.

mod count;
mod decode;
mod distance;
mod encode;
mod sparse;
mod widen;

use std::arch::x86_64::*;

use super::{avx2, declare_kernel};

declare_kernel! {
    name: "avx512",
    instructions: Avx512,
    features: [
        "avx512f", "avx512bw", "avx512cd", "avx512vl", "avx512vbmi", "avx512vbmi2",
        "avx512vpopcntdq", "gfni", "avx2", "bmi1", "bmi2", "lzcnt", "popcnt"
    ],
    count: count::count,
    count_unseen: avx2::count_unseen,
    encode_rounds: encode::encode_rounds,
    decode_rounds: decode::decode_rounds,
    accumulate: avx2::accumulate,
    sift: avx2::sift,
    spread: sparse::spread,
    add_distances: distance::add_distances,
    widen: widen::widen,
    read_pictures: avx2::read_pictures,
    print_pictures: avx2::print_pictures,
    spell_decimals: avx2::spell_decimals,
}

/// The vector whose byte `i` is `byte(i)`.
#[inline(always)]
fn bytes(byte: impl Fn(usize) -> usize) -> __m512i {
    bytemuck::cast::<[u8; 64], _>(std::array::from_fn(|index| byte(index) as u8))
}

/// Looks up each byte of `indices` in a table of 256.
#[inline]
#[target_feature(enable = "avx512bw,avx512vbmi")]
fn look_up(table: &[__m512i; 4], indices: __m512i) -> __m512i {
    _mm512_mask_blend_epi8(
        _mm512_movepi8_mask(indices),
        _mm512_permutex2var_epi8(table[0], indices, table[1]),
        _mm512_permutex2var_epi8(table[2], indices, table[3]),
    )
}

/// Marks the low bytes of each 64-bit lane: one for each whole 8 in the count that `bit_counts`
/// repeats in all of that lane's bytes.
#[inline]
#[target_feature(enable = "avx512bw")]
fn whole_bytes(bit_counts: __m512i) -> __mmask64 {
    _mm512_cmpgt_epu8_mask(bit_counts, bytes(|index| index % 8 * 8 + 7))
}
