//! Packs rounds one lane at a time, with no branch.

use super::inlined;
use crate::code::table::Table;
use crate::kernel::lanes::{LANES, Lanes, ROUND, Room, encode_each};
use crate::kernel::unrolled;

#[inline(always)]
pub fn encode_rounds(table: &Table, symbols: &[u8], lanes: &mut Lanes, output: &mut Vec<u8>) {
    let (mut codes, mut lengths) = ([0u64; 256], [0u8; 256]);
    table.for_each_codeword(|symbol, length, code| {
        codes[usize::from(symbol)] = u64::from(code) << (64 - length);
        lengths[usize::from(symbol)] = length as u8;
    });
    // With a word's live bits at its top, a codeword goes in with one shift and one OR.
    let mut tops: [u64; LANES] = std::array::from_fn(|lane| lanes.words[lane] << lanes.used[lane]);
    let mut used = lanes.used;

    let round = inlined(
        #[inline(always)]
        |symbols: &[u8; ROUND], room: &mut Room| {
            let start = room.as_mut_ptr();
            let mut written = 0;
            let mut pack = inlined(
                #[inline(always)]
                |lane: usize| {
                    let (symbols, top, used) =
                        (&symbols.as_chunks::<4>().0[lane], &mut tops[lane], &mut used[lane]);
                    let mut free = isize::from(*used);
                    // SAFETY: a lane emits at most six bytes, so these eight lie within the room.
                    unsafe {
                        start.offset(written).cast::<u64>().write_unaligned((*top >> free).to_le())
                    };
                    for &symbol in symbols.iter().rev() {
                        let length = lengths[usize::from(symbol)];
                        *top = *top >> length | codes[usize::from(symbol)];
                        free -= isize::from(length);
                    }
                    // Rounding down makes this minus the number of bytes that were pushed out.
                    written -= free >> 3;
                    *used = (free & 7) as u8;
                },
            );
            for first in (0..LANES).step_by(4) {
                unrolled!([0, 1, 2, 3], |lane| pack(first + lane));
            }
            written as usize
        },
    );
    // SAFETY: each lane stores eight bytes at the end of what is written, and keeps at most six.
    unsafe { encode_each(table, symbols, output, round) };
    *lanes = Lanes { words: std::array::from_fn(|lane| tops[lane] >> used[lane]), used };
}
