//! The kernel for NEON, which every 64-bit ARM CPU has.
//!
//! One instruction looks up 16 bytes in a table of 64, and another shifts each element of a vector
//! by its own amount, left or right. So the tables live in registers, as they do with AVX-512.

mod accumulate;
mod decode;
mod distance;
mod encode;
mod lookup;
mod pairs;
mod rows;
mod sparse;
mod unseen;
mod widen;

use std::arch::aarch64::*;

use super::{declare_kernel, portable};

declare_kernel! {
    name: "neon",
    instructions: Baseline,
    features: ["neon"],
    count: portable::count,
    count_unseen: unseen::count_unseen,
    encode_rounds: encode::encode_rounds,
    decode_rounds: decode::decode_rounds,
    accumulate: accumulate::accumulate,
    sift: sparse::sift,
    spread: sparse::spread,
    add_distances: distance::add_distances,
    widen: widen::widen,
    read_pictures: portable::read_pictures,
    print_pictures: portable::print_pictures,
    spell_decimals: portable::spell_decimals,
}

/// In a lookup, asks for a zero byte, as does any index past the table.
const ZERO: usize = 0xff;

/// The vector whose byte `i` is `byte(i)`.
#[inline(always)]
fn bytes(byte: impl Fn(usize) -> usize) -> uint8x16_t {
    bytemuck::cast::<[u8; 16], _>(std::array::from_fn(|index| byte(index) as u8))
}

/// Moves each byte of `vector` down by `places`, of at most 7: see [`pairs::Groups::used_from`].
#[inline]
#[target_feature(enable = "neon")]
fn moved_down<Counts: bytemuck::Pod>(vector: uint8x16_t, places: usize) -> Counts {
    bytemuck::cast(match places {
        0 => vector,
        1 => vextq_u8::<1>(vector, vector),
        2 => vextq_u8::<2>(vector, vector),
        3 => vextq_u8::<3>(vector, vector),
        4 => vextq_u8::<4>(vector, vector),
        5 => vextq_u8::<5>(vector, vector),
        6 => vextq_u8::<6>(vector, vector),
        _ => vextq_u8::<7>(vector, vector),
    })
}

/// Shifts each byte left by its count less `less`, or right if that is negative.
#[inline]
#[target_feature(enable = "neon")]
fn shifted(bytes: uint8x16_t, counts: uint8x16_t, less: u8) -> uint8x16_t {
    vshlq_u8(bytes, bytemuck::cast(vsubq_u8(counts, vdupq_n_u8(less))))
}
