//! A match that the greedy parse could take.

use std::hint::select_unpredictable;

use crate::kernel::Lookahead;

/// About what a byte of a copy saves, in bits.
const BYTE_WORTH: u64 = 4;
/// A distance that is stored saves as many bits as it has leading zeros, of 32. The last one again is
/// not stored at all.
const SAME_DISTANCE_WORTH: u32 = 34;
/// Nearer than this is no better. It saves little, and bytes that were only just written are slow to read.
const NEAR_ENOUGH: u32 = 2047;

/// All of it is one number, so that the better of two is picked without a branch. From the lowest
/// byte, it has its worth, its length and its step. Its distance is the upper half.
#[derive(Clone, Copy)]
pub struct Candidate(u64);

impl Candidate {
    /// The bytes at `source`, for those that are `step` past `place`.
    #[inline(always)]
    pub fn at(place: Lookahead<'_>, step: usize, source: usize) -> Self {
        let (length, distance) = place.matched(step, source);
        Self::new(length, step, distance, (distance as u32 | NEAR_ENOUGH).leading_zeros())
    }

    /// The same for the `distance` of the last copy, from the first of `steps`, which has a bit for
    /// each. With none it is worthless.
    #[inline(always)]
    pub fn again(place: Lookahead<'_>, steps: u8, distance: usize) -> Self {
        let step = steps.trailing_zeros() as usize % (Lookahead::LAST_STEP + 1);
        let (length, distance) = place.matched(step, place.at() + step - distance);
        Self::new(length, step, distance, SAME_DISTANCE_WORTH * u32::from(steps != 0))
    }

    #[inline(always)]
    fn new(length: usize, step: usize, distance: usize, distance_worth: u32) -> Self {
        // The length is known last, so all else is added up while it is awaited.
        let worth = distance_worth as usize + Lookahead::LAST_STEP - step;
        let known = (distance as u64) << 32 | (step << 16 | worth) as u64;
        Self(known + length as u64 * (1 << 8 | BYTE_WORTH))
    }

    #[inline(always)]
    pub fn or_better(self, other: Self) -> Self {
        select_unpredictable(other.0 as u8 > self.0 as u8, other, self)
    }

    /// As far as it has been measured, which is up to [`crate::kernel::STRIDE`].
    #[inline(always)]
    pub fn length(self) -> usize {
        usize::from((self.0 >> 8) as u8)
    }

    #[inline(always)]
    pub fn step(self) -> usize {
        usize::from((self.0 >> 16) as u8)
    }

    #[inline(always)]
    pub fn distance(self) -> usize {
        (self.0 >> 32) as usize
    }
}
