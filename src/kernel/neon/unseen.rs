//! Finds the bytes that a sample has missed.
//!
//! A set of bytes is 256 bits. A byte's top five bits pick eight of them, and the others pick one.

use std::arch::aarch64::*;

use bytemuck::cast;

use super::bytes;
use crate::code::table::Histogram;
use crate::kernel::portable;

#[inline]
#[target_feature(enable = "neon")]
pub fn count_unseen(input: &[u8], seen: &Histogram) -> Histogram {
    let eight_from =
        |first: usize| (0..8).map(|bit| usize::from(seen[first + bit] == 0) << bit).sum();
    let unseen = uint8x16x2_t(bytes(|it| eight_from(8 * it)), bytes(|it| eight_from(128 + 8 * it)));
    portable::count_unseen_in(input, seen, |group: &[u8; 128]| {
        let mut any = vdupq_n_u8(0);
        for vector in cast::<_, [uint8x16_t; 8]>(*group) {
            let eight = vqtbl2q_u8(unseen, vshrq_n_u8::<3>(vector));
            let bit = vshlq_u8(vdupq_n_u8(1), cast(vandq_u8(vector, vdupq_n_u8(7))));
            any = vorrq_u8(any, vandq_u8(eight, bit));
        }
        vmaxvq_u32(cast(any)) != 0
    })
}
