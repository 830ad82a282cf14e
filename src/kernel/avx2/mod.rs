//! The kernel for AVX2: Intel's Haswell and AMD's Excavator on.
//!
//! Gathers are slow on many of these CPUs, so tables are read with 16-entry byte shuffles.

mod accumulate;
mod codewords;
mod count;
mod decimals;
mod decode;
mod distance;
mod encode;
mod pictures;
mod rows;
mod sparse;
mod symbol_list;
mod unseen;
mod widen;

use std::arch::x86_64::*;

pub use accumulate::accumulate;
pub use decimals::spell_decimals;
pub use pictures::{print_pictures, read_pictures};
pub use sparse::sift;
pub use unseen::count_unseen;

use super::declare_kernel;

declare_kernel! {
    name: "avx2",
    instructions: Avx2,
    features: ["avx2", "bmi1", "bmi2", "lzcnt", "popcnt"],
    count: count::count,
    count_unseen: count_unseen,
    encode_rounds: encode::encode_rounds,
    decode_rounds: decode::decode_rounds,
    accumulate: accumulate,
    sift: sift,
    spread: sparse::spread,
    add_distances: distance::add_distances,
    widen: widen::widen,
    read_pictures: read_pictures,
    print_pictures: print_pictures,
    spell_decimals: spell_decimals,
}

/// In a shuffle's control, asks for a zero byte.
const ZERO: usize = 0x80;

/// The vector that has `byte(i)` at byte `i` of each 128-bit half.
#[inline(always)]
fn twice(byte: impl Fn(usize) -> usize) -> __m256i {
    bytemuck::cast::<[u8; 32], _>(std::array::from_fn(|index| byte(index % 16) as u8))
}
