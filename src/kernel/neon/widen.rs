//! Widens 16 commands at a time.
//!
//! The commands that take a byte of some side plane are marked. A running count of the marks tells
//! each which byte is its own, and one lookup then brings all those bytes to their places.

use std::arch::aarch64::*;

use bytemuck::cast;

use super::bytes;
use crate::kernel::commands::*;
use crate::kernel::unrolled;

#[target_feature(enable = "neon")]
pub fn widen(commands: &[u8], sides: &Sides<'_>, batch: &mut Batch) -> [usize; SIDE_PLANES] {
    let (whole, rest) = commands.as_chunks::<16>();
    // A command of 0 takes nothing from the side.
    let mut last = [0; 16];
    last[..rest.len()].copy_from_slice(rest);
    let (mut counts_at, mut lengths_at, mut distances_at) = (0, 0, [0; 3]);
    let mut before = [0, 8, 16].map(|shift| vdupq_n_u8((batch.last_distance >> shift) as u8));

    for group in 0..commands.len().min(BATCH).div_ceil(16) {
        let commands: uint8x16_t = cast(*whole.get(group).unwrap_or(&last));

        let count = vshrq_n_u8::<{ COUNT_SHIFT as i32 }>(commands);
        let takers = Takers::new(vceqq_u8(count, vdupq_n_u8(COUNT_ASIDE)), &mut counts_at);
        batch.counts.as_chunks_mut::<16>().0[group] = cast(takers.take(sides[COUNTS], count));

        let length = vandq_u8(commands, vdupq_n_u8(LENGTH_ASIDE));
        let takers = Takers::new(vceqq_u8(length, vdupq_n_u8(LENGTH_ASIDE)), &mut lengths_at);
        let length = vaddq_u8(length, vdupq_n_u8(LEAST_LENGTH as u8));
        batch.lengths.as_chunks_mut::<16>().0[group] = cast(takers.take(sides[LENGTHS], length));

        let widths = vandq_u8(commands, vdupq_n_u8(3 << WIDTH_SHIFT));
        let mut distance = [vdupq_n_u8(0); 3];
        unrolled!([1, 2, 3], |width| {
            let has_width = vceqq_u8(widths, vdupq_n_u8((width as u8) << WIDTH_SHIFT));
            let takers = Takers::new(has_width, &mut distances_at[width - 1]);
            for (byte, plane) in distance[..width].iter_mut().zip(&sides[distances_of(width)..]) {
                *byte = takers.take(plane, *byte);
            }
        });
        fill_in_repeated(&mut distance, &mut before);
        let interleaved = uint8x16x4_t(distance[0], distance[1], distance[2], vdupq_n_u8(0));
        let room = &mut batch.distances.as_chunks_mut::<16>().0[group];
        // SAFETY: 16 distances have the 64 bytes that are stored.
        unsafe { vst4q_u8(room.as_mut_ptr().cast(), interleaved) };
    }
    let [low, middle, high] = before.map(|bytes| vgetq_lane_u8::<0>(bytes));
    batch.last_distance = u32::from_le_bytes([low, middle, high, 0]);
    let [one, two, three] = distances_at;
    [counts_at, lengths_at, one, two, two, three, three, three]
}

/// Which bytes of a plane some of 16 commands take.
struct Takers {
    start: usize,
    places: uint8x16_t,
}

impl Takers {
    /// `marks` has ones for those commands. They start at `next`, which is moved past them.
    #[inline]
    #[target_feature(enable = "neon")]
    fn new(marks: uint8x16_t, next: &mut usize) -> Self {
        // A mark is −1, so these are the counts so far, negated.
        let sums = running(marks, |a, b| vaddq_u8(a, b));
        let start = *next;
        *next += usize::from(vgetq_lane_u8::<15>(sums).wrapping_neg());
        // Inverting −n gives n − 1. With no mark it gives all ones, which takes nothing.
        Self { start, places: vmvnq_u8(vandq_u8(sums, marks)) }
    }

    /// The commands that take nothing keep their byte of `others`.
    #[inline]
    #[target_feature(enable = "neon")]
    fn take(&self, plane: &[u8; SIDE_WINDOW], others: uint8x16_t) -> uint8x16_t {
        let next: [u8; 16] = *plane[self.start % BATCH..].first_chunk().expect("it has room");
        vqtbx1q_u8(others, cast(next), self.places)
    }
}

/// Gives each distance of 0 the last one that was not. `before` has the one before all of these, in
/// every place, and is left with the last.
#[inline]
#[target_feature(enable = "neon")]
fn fill_in_repeated(distance: &mut [uint8x16_t; 3], before: &mut [uint8x16_t; 3]) {
    let is_repeated = vceqzq_u8(vorrq_u8(vorrq_u8(distance[0], distance[1]), distance[2]));
    // The last place so far that has its own distance, or −1.
    let owner = running(vbicq_u8(bytes(|place| place + 1), is_repeated), |a, b| vmaxq_u8(a, b));
    let owner = vsubq_u8(owner, vdupq_n_u8(1));
    for (byte, before) in distance.iter_mut().zip(before) {
        *byte = vqtbx1q_u8(*before, *byte, owner);
        *before = vdupq_laneq_u8::<15>(*byte);
    }
}

/// Joins each byte with all that come before it.
#[inline]
#[target_feature(enable = "neon")]
fn running(
    mut bytes: uint8x16_t,
    join: impl Fn(uint8x16_t, uint8x16_t) -> uint8x16_t,
) -> uint8x16_t {
    let zero = vdupq_n_u8(0);
    bytes = join(bytes, vextq_u8::<15>(zero, bytes));
    bytes = join(bytes, vextq_u8::<14>(zero, bytes));
    bytes = join(bytes, vextq_u8::<12>(zero, bytes));
    join(bytes, vextq_u8::<8>(zero, bytes))
}
