//! The kernel for AVX2: Intel's Haswell and AMD's Excavator on.
//!
//! Gathers are slow on many of these CPUs, so tables are read with 16-entry byte shuffles.

mod accumulate;
mod byte_map;
mod decode;
mod encode;

use std::arch::x86_64::*;

use super::{portable, x86_kernel};

x86_kernel! {
    name: "avx2",
    features: ["avx2", "bmi1", "bmi2"],
    count: portable::count,
    encode_rounds: encode::encode_rounds,
    decode_rounds: decode::decode_rounds,
    accumulate: accumulate::accumulate,
}

/// The vector that has `byte(i)` at byte `i` of each 128-bit half.
#[inline(always)]
fn twice(byte: impl Fn(usize) -> usize) -> __m256i {
    bytemuck::cast::<[u8; 32], _>(std::array::from_fn(|index| byte(index % 16) as u8))
}
