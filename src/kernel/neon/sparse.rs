//! The instructions for sparse segments: marking the uncommon bytes, and shuffling eight.

use std::arch::aarch64::*;

use bytemuck::cast;

use super::bytes;
use crate::kernel::vector::{sift_groups, spread_groups};

#[inline]
#[target_feature(enable = "neon")]
pub fn sift(input: &[u8], common: u8, bitmap: &mut [u8], others: &mut Vec<u8>) {
    let marks_of = |group: &[u8; 64]| {
        let mark = |it| vbicq_u8(bytes(|place| 1 << (place % 8)), vceqq_u8(it, vdupq_n_u8(common)));
        let [a, b, c, d] = cast::<_, [uint8x16_t; 4]>(*group).map(mark);
        // Adding neighbours three times over gathers each eight marks in a byte.
        let halves = vpaddq_u8(vpaddq_u8(a, b), vpaddq_u8(c, d));
        cast(vget_low_u8(vpaddq_u8(halves, halves)))
    };
    let shuffle = |eight, places| cast(vtbl1_u8(cast(eight), cast(places)));
    sift_groups(input, common, bitmap, others, marks_of, shuffle);
}

#[inline]
#[target_feature(enable = "neon")]
pub fn spread(bitmap: &[u8], common: u8, others: &[u8], output: &mut [u8]) {
    spread_groups(bitmap, common, others, output, |eight, places| {
        cast(vqtbl1_u8(vcombine_u8(cast(eight), vdup_n_u8(common)), cast(places)))
    });
}
