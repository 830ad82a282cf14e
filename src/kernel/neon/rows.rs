//! Finds the next codeword of 16 lanes, by comparing their bits with a table's rows.

use std::arch::aarch64::*;
use std::array::from_fn;

use bytemuck::cast;

use super::shifted;
use crate::code::table::Table;
use crate::kernel::vector::RowLimits;

/// How much work a table's long codes take. The decoder has a loop for each.
pub type Shape = u8;
/// No code has over 8 bits, so a lane's next byte says everything.
pub const SHORT: Shape = 0;
/// Every code of over 6 bits starts with three ones, as in prose. So the five bits after those
/// settle three rows in one lookup.
pub const SKEWED: Shape = 1;
/// Every code of over 9 bits starts with three ones, so the eight bits after those tell them apart.
pub const USUAL: Shape = 2;
pub const WIDE: Shape = 3;

/// The least byte that starts with three ones.
const THREE_ONES: u8 = 0b1110_0000;

pub struct Rows {
    pub shape: Shape,
    /// The length by the top five bits, up to 6.
    by_five_bits: uint8x16x2_t,
    /// For a [`SKEWED`] table: how many of rows 6 to 8 a codeword is past, by bits 4 to 8.
    by_later_bits: uint8x16x2_t,
    /// For rows 6 to 11, the greatest bits that start a codeword of that row or an earlier one.
    /// For rows 6 to 8 they are the first byte. For the others, see [`Self::lengths`].
    limits: [uint8x16_t; 6],
    /// By length: added to a codeword, it gives its place in the symbol list.
    offsets: uint8x16_t,
}

impl Rows {
    #[inline]
    #[target_feature(enable = "neon")]
    pub fn new(table: &Table) -> Self {
        let limits @ RowLimits { last, offsets } = &RowLimits::new(table);
        // Bits that lack the three ones are read as a small number, which must pass no limit.
        let is_only_passed_by_ones = |row: usize| last[row] >> 8 > i32::from(THREE_ONES);
        let shape = match table.longest() {
            ..=8 => SHORT,
            _ if is_only_passed_by_ones(6) => SKEWED,
            _ if is_only_passed_by_ones(9) => USUAL,
            _ => WIDE,
        };
        // Every codeword is past a row that has none at or before it, which no limit can express.
        // Such rows are counted here. Their limit wraps round to one that nothing passes.
        let leading_empty = last[6..=8].iter().filter(|&&last| last < 0).count() as u8;
        let by_five_bits: [u8; 32] = limits.lengths_at(0, 11);
        let by_later_bits: [u8; 32] = limits.lengths_at(u16::from(THREE_ONES) << 8, 8);
        let limit = |row: usize| match row {
            ..=8 => last[row] >> 8,
            _ if shape != WIDE => last[row] >> 5,
            _ => last[row] >> (16 - row),
        };
        Self {
            shape,
            by_five_bits: cast(by_five_bits.map(|length| length.min(6) + leading_empty)),
            by_later_bits: cast(by_later_bits.map(|length| length.clamp(6, 9) - 6)),
            limits: from_fn(|index| vdupq_n_u8(limit(6 + index) as u8)),
            offsets: cast(*offsets),
        }
    }

    /// `first` and `second` are the next two bytes of each lane.
    #[inline]
    #[target_feature(enable = "neon")]
    pub fn lengths<const SHAPE: Shape>(&self, [first, second]: [uint8x16_t; 2]) -> uint8x16_t {
        // A comparison gives −1 for each row that the codeword is past.
        let past = |row: usize, bits| vcgtq_u8(bits, self.limits[row - 6]);
        let short = vqtbl2q_u8(self.by_five_bits, vshrq_n_u8::<3>(first));
        // The eight bits after `ones` ones. If the lane does not start with those, it is a small
        // number, since the subtraction stops at zero.
        macro_rules! after {
            ($ones:literal) => {
                vsliq_n_u8::<$ones>(
                    vshrq_n_u8::<{ 8 - $ones }>(second),
                    vqsubq_u8(first, vdupq_n_u8(!(u8::MAX >> $ones))),
                )
            };
        }
        let [ninth, tenth, eleventh] = match SHAPE {
            SHORT => return vsubq_u8(short, vaddq_u8(past(6, first), past(7, first))),
            SKEWED | USUAL => [after!(3); 3],
            // With at most 256 symbols, a codeword has only ones above its last eight bits.
            _ => [after!(1), after!(2), after!(3)],
        };
        let up_to_nine = if SHAPE == SKEWED {
            let later_bits = vqsubq_u8(first, vdupq_n_u8(THREE_ONES));
            vaddq_u8(short, vqtbl2q_u8(self.by_later_bits, later_bits))
        } else {
            vsubq_u8(short, vaddq_u8(vaddq_u8(past(6, first), past(7, first)), past(8, first)))
        };
        vsubq_u8(
            up_to_nine,
            vaddq_u8(vaddq_u8(past(9, ninth), past(10, tenth)), past(11, eleventh)),
        )
    }

    /// The places in the symbol list of the codewords that have these `lengths`.
    #[inline]
    #[target_feature(enable = "neon")]
    pub fn indices<const SHAPE: Shape>(
        &self,
        [first, second]: [uint8x16_t; 2],
        lengths: uint8x16_t,
    ) -> uint8x16_t {
        let indices = vaddq_u8(vqtbl1q_u8(self.offsets, lengths), shifted(first, lengths, 8));
        if SHAPE == SHORT { indices } else { vaddq_u8(indices, shifted(second, lengths, 16)) }
    }
}
