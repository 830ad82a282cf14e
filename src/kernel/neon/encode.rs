//! Packs rounds 16 lanes at a time.
//!
//! A canonical code of at most 256 symbols has only ones above the last eight bits of any codeword.
//! So an inverted codeword fits a byte, and the lanes' words are kept inverted to match.

use std::arch::aarch64::*;
use std::array::from_fn;

use bytemuck::cast;

use super::lookup::ByteTable;
use super::pairs::{EMIT, Groups, KEEP, Trades, lane_at};
use super::{bytes, moved_down, shifted};
use crate::code::table::Table;
use crate::kernel::lanes::{Lanes, ROUND, Room, encode_each};
use crate::kernel::{portable, unrolled};

/// By a symbol's distance from the least one, its inverted codeword and its length. Both are 0 for
/// one that the table lacks.
struct Codewords {
    least: u8,
    codes: ByteTable,
    lengths: ByteTable,
}

#[inline]
#[target_feature(enable = "neon")]
pub fn encode_rounds(table: &Table, symbols: &[u8], lanes: &mut Lanes, output: &mut Vec<u8>) {
    let least = table.symbols().iter().copied().min().unwrap_or(0);
    let pack = match table.symbols().iter().max().map_or(0, |&greatest| greatest - least) {
        ..64 => encode_span::<64>,
        64..128 => encode_span::<128>,
        // Two lookups in 256 entries take longer than scalar code does.
        128.. => return portable::KERNEL.encode_rounds(table, symbols, lanes, output),
    };
    let (mut codes, mut lengths) = ([0u8; 256], [0u8; 256]);
    table.for_each_codeword(|symbol, length, code| {
        codes[usize::from(symbol - least)] = (!code & ((1 << length) - 1)) as u8;
        lengths[usize::from(symbol - least)] = length as u8;
    });
    let codewords =
        Codewords { least, codes: ByteTable::new(&codes), lengths: ByteTable::new(&lengths) };
    invert(lanes);
    pack(table, &codewords, symbols, lanes, output);
    invert(lanes);
}

fn invert(lanes: &mut Lanes) {
    lanes.words.iter_mut().zip(lanes.used).for_each(|(word, used)| *word ^= u64::MAX >> used);
}

/// The table's symbols lie within `SPAN` of the least one.
#[inline(never)]
#[target_feature(enable = "neon")]
fn encode_span<const SPAN: usize>(
    table: &Table,
    codewords: &Codewords,
    symbols: &[u8],
    lanes: &mut Lanes,
    output: &mut Vec<u8>,
) {
    let mut groups = Groups::new(lanes);
    let round = |symbols: &[u8; ROUND], room: &mut Room| {
        let mut written = 0;
        for (group, symbols) in symbols.as_chunks::<64>().0.iter().enumerate() {
            // SAFETY: it reads these 64 bytes, and deals them into a vector for each step.
            let steps: [uint8x16_t; 4] = cast(unsafe { vld4q_u8(symbols.as_ptr()) });
            let steps = steps.map(|step| vsubq_u8(step, vdupq_n_u8(codewords.least)));
            let codes = steps.map(|step| codewords.codes.look_up::<SPAN>(step));
            let lengths = steps.map(|step| codewords.lengths.look_up::<SPAN>(step));
            let (bits, bit_counts) = join_four(codes, lengths);

            let (words, used) = (&mut groups.words[group], &mut groups.used[group]);
            let free = vsubq_u8(*used, bit_counts);
            *used = vandq_u8(free, vdupq_n_u8(7));
            let trades = Trades::new(vsubq_u8(*used, free));
            let below = vsubq_u8(vsubq_u8(vdupq_n_u8(64), bit_counts), *used);
            unrolled!([0, 1, 2, 3, 4, 5, 6, 7], |pair| {
                let emitted = vmvnq_u8(vqtbl1q_u8(words[pair], trades.shuffle(&EMIT, pair)));
                // SAFETY: whatever the symbol, its length is 0 or one of the table's, and
                // `encode_each` has checked that none is over 12. So a lane emits at most six
                // bytes, and these 16 lie within the room.
                unsafe { vst1q_u8(room.as_mut_ptr().add(written).cast(), emitted) };
                written += trades.total(pair);
                let kept = vqtbl1q_u8(words[pair], trades.shuffle(&KEEP, pair));
                words[pair] = vorrq_u8(kept, cast(vshlq_u64(bits[pair], moved_down(below, pair))));
            });
        }
        written
    };
    // SAFETY: each pair stores 16 bytes at the end of what is written, and keeps at most 12.
    unsafe { encode_each(table, symbols, output, round) };
    *lanes = groups.into_lanes();
}

/// Joins each lane's four codewords. Returns their bits by pair, and their counts in pair order.
#[inline]
#[target_feature(enable = "neon")]
fn join_four(codes: [uint8x16_t; 4], lengths: [uint8x16_t; 4]) -> ([uint64x2_t; 8], uint8x16_t) {
    let early = join_two(codes[0], codes[1], lengths[1]);
    let late = join_two(codes[2], codes[3], lengths[3]);
    let late_counts = vaddq_u8(lengths[2], lengths[3]);
    let counts = vaddq_u8(vaddq_u8(lengths[0], lengths[1]), late_counts);

    // Multiplying by a power of two widens the early bits and shifts them, in one instruction.
    let late_counts = vqtbl1q_u8(late_counts, bytes(|place| place % 4 * 4 + place / 4));
    let bits: [[uint64x2_t; 2]; 4] = from_fn(|four| {
        let (early, late) = (early[four], late[four]);
        let factors = vshlq_u32(vdupq_n_u32(1), moved_down(late_counts, four));
        let first = vmull_u32(vget_low_u32(early), vget_low_u32(factors));
        [vaddw_u32(first, vget_low_u32(late)), vaddw_high_u32(vmull_high_u32(early, factors), late)]
    });
    (cast(bits), vqtbl1q_u8(counts, bytes(lane_at)))
}

/// Puts each lane's `first` codeword above its `second`. That takes up to 20 bits, which are made
/// a byte at a time and then woven together.
#[inline]
#[target_feature(enable = "neon")]
fn join_two(first: uint8x16_t, second: uint8x16_t, second_length: uint8x16_t) -> [uint32x4_t; 4] {
    let low = vorrq_u8(shifted(first, second_length, 0), second);
    let (middle, high) = (shifted(first, second_length, 8), shifted(first, second_length, 16));
    let (even, odd) = (vzipq_u8(low, high), vzipq_u8(middle, vdupq_n_u8(0)));
    cast([vzipq_u8(even.0, odd.0), vzipq_u8(even.1, odd.1)])
}
