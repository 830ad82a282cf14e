//! The running sum that undoes differences, 16 bytes at a time.
//!
//! Adding a vector to itself moved along by one stride, then two, then four, leaves in each element
//! the sum of all before it in that vector. Then it takes in the last sums of the vector before.

use std::arch::aarch64::*;

use bytemuck::cast;

use super::{ZERO, bytes};
use crate::kernel::{MAX_STRIDE, for_width, portable};

#[inline]
#[target_feature(enable = "neon")]
pub fn accumulate(width: usize, last: &mut [u8], column: &mut [u8]) {
    let (vectors, rest) = column.as_chunks_mut();
    for_width!(width, _Element, WIDTH => accumulate_vectors::<WIDTH>(last, vectors));
    portable::accumulate(width, last, rest);
}

#[inline]
#[target_feature(enable = "neon")]
fn accumulate_vectors<const WIDTH: usize>(last: &mut [u8], vectors: &mut [[u8; MAX_STRIDE]]) {
    let add = |a: uint8x16_t, b: uint8x16_t| match WIDTH {
        1 => vaddq_u8(a, b),
        2 => cast(vaddq_u16(cast(a), cast(b))),
        4 => cast(vaddq_u32(cast(a), cast(b))),
        _ => cast(vaddq_u64(cast(a), cast(b))),
    };
    let stride = last.len();
    let moves = [0, 1, 2, 3]
        .map(|doubling| bytes(|index| index.checked_sub(stride << doubling).unwrap_or(ZERO)));
    // Gives each byte the last sum of its own series in the vector before.
    let continuing = bytes(|index| MAX_STRIDE - stride + index % stride);

    let mut finished = [0; MAX_STRIDE];
    finished[MAX_STRIDE - stride..].copy_from_slice(last);
    for vector in vectors {
        let mut sums: uint8x16_t = cast(*vector);
        for &control in &moves[..(MAX_STRIDE / WIDTH).ilog2() as usize] {
            sums = add(sums, vqtbl1q_u8(sums, control));
        }
        finished = cast(add(sums, vqtbl1q_u8(cast(finished), continuing)));
        *vector = finished;
    }
    last.copy_from_slice(&finished[MAX_STRIDE - stride..]);
}
