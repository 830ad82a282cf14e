//! Decodes rounds with a lookup table, a few lanes abreast.

use std::mem::MaybeUninit;

use super::inlined;
use crate::code::table::Table;
use crate::kernel::Filler;
use crate::kernel::bit_string::{LENGTH, SYMBOL, fill_lookup};
use crate::kernel::lanes::{
    LANES, Lanes, MAX_LANE_LENGTH, REACH, ROUND, Refills, Window, decode_each,
};
use crate::kernel::unrolled;

/// Each lookup waits for the one before it in its lane, so several lanes take turns.
const ABREAST: usize = 4;

#[inline(always)]
pub fn decode_rounds(
    table: &Table,
    rounds: usize,
    lanes: &mut Lanes,
    refills: &mut Refills<'_>,
    output: &mut Filler<'_>,
) {
    let mut lookup = [[0; 2]; 1 << MAX_LANE_LENGTH];
    fill_lookup(table, MAX_LANE_LENGTH, &mut lookup);
    let Lanes { mut words, mut used } = *lanes;

    let round = inlined(
        #[inline(always)]
        |window: &Window, symbols: &mut [MaybeUninit<u8>; ROUND]| {
            let mut position = REACH;
            for first in (0..LANES).step_by(ABREAST).rev() {
                // A marker in the lowest bit, which no codeword reaches, counts the bits shifted
                // out.
                let mut bits: [u64; ABREAST] =
                    std::array::from_fn(|i| (words[first + i] | 1) << used[first + i]);
                unrolled!([0, 1, 2, 3], |step| {
                    for (i, bits) in bits.iter_mut().enumerate() {
                        let entry = &lookup[(*bits >> (64 - MAX_LANE_LENGTH)) as usize];
                        symbols[4 * (first + i) + step].write(entry[SYMBOL]);
                        *bits <<= entry[LENGTH];
                    }
                });
                for (i, bits) in bits.iter().enumerate().rev() {
                    let spent = bits.trailing_zeros() as usize;
                    position -= spent / 8;
                    // SAFETY: a lane takes at most six bytes, so these eight lie within the window.
                    let fresh =
                        unsafe { window.as_ptr().add(position).cast::<u64>().read_unaligned() };
                    let shift = spent & 56;
                    words[first + i] =
                        words[first + i] << shift | u64::from_le(fresh) & ((1 << shift) - 1);
                    used[first + i] = (spent % 8) as u8;
                }
            }
            REACH - position
        },
    );
    // SAFETY: every lane writes its four symbols.
    unsafe { decode_each(table, rounds, refills, output, round) };
    *lanes = Lanes { words, used };
}
