//! Decodes rounds 16 lanes to a vector, with the rows and the symbols in registers.
//!
//! The top 32 bits of a word are enough for two codewords, after at most seven used bits. So a
//! round takes the top halves of the words for its first two steps, and then shifts the whole
//! words once for the other two. Then it refills the words and looks the symbols up. Each of these
//! three passes visits all four groups, so that the CPU always has independent work at hand.

use std::arch::aarch64::*;
use std::array::from_fn;
use std::hint::black_box;
use std::mem::MaybeUninit;

use bytemuck::cast;

use super::lookup::ByteTable;
use super::pairs::{GROUPS, Groups, REFILL, Trades};
use super::rows::{Rows, SHORT, SKEWED, Shape, USUAL, WIDE};
use super::{bytes, moved_down};
use crate::code::table::Table;
use crate::kernel::Filler;
use crate::kernel::lanes::{Lanes, REACH, ROUND, Refills, Window, decode_each};
use crate::kernel::unrolled;
use crate::kernel::vector::store;

#[inline]
#[target_feature(enable = "neon")]
pub fn decode_rounds(
    table: &Table,
    rounds: usize,
    lanes: &mut Lanes,
    refills: &mut Refills<'_>,
    output: &mut Filler<'_>,
) {
    let rows = Rows::new(table);
    let decode = match (rows.shape, table.symbols().len()) {
        (SHORT, ..=32) => decode_shape::<SHORT, 32>,
        (SHORT, ..=128) => decode_shape::<SHORT, 128>,
        (SHORT, _) => decode_shape::<SHORT, 256>,
        (SKEWED, ..=32) => decode_shape::<SKEWED, 32>,
        (SKEWED, ..=96) => decode_shape::<SKEWED, 96>,
        (SKEWED, _) => decode_shape::<SKEWED, 256>,
        (USUAL, ..=96) => decode_shape::<USUAL, 96>,
        (USUAL, ..=128) => decode_shape::<USUAL, 128>,
        (USUAL, _) => decode_shape::<USUAL, 256>,
        _ => decode_shape::<WIDE, 256>,
    };
    decode(table, rows, rounds, lanes, refills, output)
}

/// The table has at most `SYMBOLS` symbols.
#[inline(never)]
#[target_feature(enable = "neon")]
fn decode_shape<const SHAPE: Shape, const SYMBOLS: usize>(
    table: &Table,
    rows: Rows,
    rounds: usize,
    lanes: &mut Lanes,
    refills: &mut Refills<'_>,
    output: &mut Filler<'_>,
) {
    let symbol_list = ByteTable::new(table.padded_symbols());
    let mut groups = Groups::new(lanes);
    let mut indices = [[[vdupq_n_u8(0); 2]; GROUPS]; 2];

    let round = |window: &Window, symbols: &mut [MaybeUninit<u8>; ROUND]| {
        let (groups, [early_steps, late_steps]) = black_box((&mut groups, &mut indices));
        let symbols = symbols.as_chunks_mut::<64>().0;
        for group in each_group() {
            let tops = top_halves(cast(groups.words[group]));
            let tops = from_fn(|vector| vshlq_u32(tops[vector], groups.used_from(group, vector)));
            early_steps[group] = two_steps::<SHAPE>(&rows, tops, &mut groups.used[group]);
        }
        for group in each_group() {
            let words: [uint64x2_t; 8] = cast(groups.words[group]);
            let words = from_fn(|pair| vshlq_u64(words[pair], groups.used_from(group, pair)));
            late_steps[group] =
                two_steps::<SHAPE>(&rows, top_halves(words), &mut groups.used[group]);
        }
        let mut position = REACH;
        let symbol_list = black_box(&symbol_list);
        for group in each_group() {
            let (words, spent) = (&mut groups.words[group], &mut groups.used[group]);
            let trades = Trades::new(*spent);
            *spent = vandq_u8(*spent, vdupq_n_u8(7));
            unrolled!([7, 6, 5, 4, 3, 2, 1, 0], |pair| {
                position -= trades.total(pair);
                // SAFETY: a lane takes at most six bytes, so these 16 lie within the window.
                let fresh = unsafe { vld1q_u8(window.as_ptr().add(position)) };
                let both = uint8x16x2_t(words[pair], fresh);
                words[pair] = vqtbl2q_u8(both, trades.shuffle(&REFILL, pair));
            });
            let indices = in_lane_order(cast([early_steps[group], late_steps[group]]));
            store(&mut symbols[group], indices.map(|it| symbol_list.look_up::<SYMBOLS>(it)));
        }
        REACH - position
    };
    // SAFETY: each group writes its 64 symbols.
    unsafe { decode_each(table, rounds, refills, output, round) };
    *lanes = groups.into_lanes();
}

/// The groups, last first, in a loop that the compiler cannot unroll. Unrolled, it would try to
/// keep all 64 lanes in registers, and spill them at the worst moments.
#[inline(always)]
fn each_group() -> impl Iterator<Item = usize> {
    (0..black_box(GROUPS).min(GROUPS)).rev()
}

/// Decodes two codewords from each lane of a group. Returns their places in the symbol list, and
/// adds their lengths to `spent`.
#[inline]
#[target_feature(enable = "neon")]
fn two_steps<const SHAPE: Shape>(
    rows: &Rows,
    tops: [uint32x4_t; 4],
    spent: &mut uint8x16_t,
) -> [uint8x16_t; 2] {
    let early = next_two_bytes(tops);
    let early_lengths = rows.lengths::<SHAPE>(early);
    let late = next_two_bytes(shift_tops(tops, early_lengths));
    let late_lengths = rows.lengths::<SHAPE>(late);
    *spent = vaddq_u8(vaddq_u8(*spent, early_lengths), late_lengths);
    [rows.indices::<SHAPE>(early, early_lengths), rows.indices::<SHAPE>(late, late_lengths)]
}

/// The top halves of a group's words. Element `e` of vector `v` is place `4e + v` in pair order.
#[inline]
#[target_feature(enable = "neon")]
fn top_halves(words: [uint64x2_t; 8]) -> [uint32x4_t; 4] {
    from_fn(|vector| vtrn2q_u32(cast(words[vector]), cast(words[4 + vector])))
}

#[inline]
#[target_feature(enable = "neon")]
fn shift_tops(tops: [uint32x4_t; 4], counts: uint8x16_t) -> [uint32x4_t; 4] {
    from_fn(|vector| vshlq_u32(tops[vector], moved_down(counts, vector)))
}

/// The top byte of each lane, and the one below it, in pair order.
#[inline]
#[target_feature(enable = "neon")]
fn next_two_bytes(tops: [uint32x4_t; 4]) -> [uint8x16_t; 2] {
    let even = cast(vtrn2q_u16(cast(tops[0]), cast(tops[2])));
    let odd = cast(vtrn2q_u16(cast(tops[1]), cast(tops[3])));
    [vtrn2q_u8(even, odd), vtrn1q_u8(even, odd)]
}

/// Turns four steps of 16 lanes in pair order into 16 lanes of four steps.
#[inline]
#[target_feature(enable = "neon")]
fn in_lane_order(steps: [uint8x16_t; 4]) -> [uint8x16_t; 4] {
    let [a, b, c, d]: [uint32x4_t; 4] = cast(steps);
    // Each half has four pairs: their first lanes in its first 8 bytes of each vector.
    let halves: [uint8x16x2_t; 2] =
        cast([vtrn1q_u32(a, b), vtrn1q_u32(c, d), vtrn2q_u32(a, b), vtrn2q_u32(c, d)]);
    from_fn(|quarter| {
        let order = bytes(|index| {
            let (lane, step) = (quarter % 2 * 4 + index / 4, index % 4);
            step / 2 * 16 + lane % 2 * 8 + step % 2 * 4 + lane / 2
        });
        vqtbl2q_u8(halves[quarter / 2], order)
    })
}
