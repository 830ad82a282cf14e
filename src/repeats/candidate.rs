//! A match that the greedy parse could take.

use std::hint::select_unpredictable;

use crate::kernel::{Lookahead, STRIDE};

/// About what a byte of a copy saves, in bits.
const BYTE_WORTH: u32 = 4;
/// A distance that is stored saves as many bits as it has leading zeros, of 32. The last one again is
/// not stored at all.
const SAME_DISTANCE_WORTH: u32 = 34;
/// Nearer than this is no better. It saves little, and bytes that were only just written are slow to read.
const NEAR_ENOUGH: u32 = 2047;

/// It is two numbers, so that the better of two is picked without a branch.
#[derive(Clone, Copy)]
pub struct Candidate {
    worth: u32,
    /// From the lowest byte: its reach, its step, and then its distance.
    packed: u64,
}

impl Candidate {
    /// The bytes at `source`, for those that are `step` past `place`.
    #[inline(always)]
    pub fn at(place: Lookahead<'_>, step: usize, source: usize) -> Self {
        let (length, distance) = place.matched(step, source);
        Self::new(length, step, distance, (distance as u32 | NEAR_ENOUGH).leading_zeros())
    }

    /// The same for the `distance` of the last copy, where `equal` marks the bytes that match. It starts
    /// at the first step that `steps` marks. With none it is worthless.
    #[inline(always)]
    pub fn again(equal: u32, steps: u32, distance: usize) -> Self {
        let step = steps.trailing_zeros() as usize % (Lookahead::LAST_STEP + 1);
        let length = (equal >> step).trailing_ones() as usize;
        Self::new(length, step, distance, SAME_DISTANCE_WORTH * u32::from(steps != 0))
    }

    #[inline(always)]
    fn new(length: usize, step: usize, distance: usize, distance_worth: u32) -> Self {
        // The length is known last, so all else is added up while it is awaited.
        let worth = distance_worth + (Lookahead::LAST_STEP - step) as u32;
        let packed = ((distance as u64) << 16) + (step << 8 | step) as u64;
        Self { worth: worth + BYTE_WORTH * length as u32, packed: packed + length as u64 }
    }

    #[inline(always)]
    pub fn or_better(self, other: Self) -> Self {
        select_unpredictable(other.worth > self.worth, other, self)
    }

    /// How far past the place it ends, as far as it has been measured.
    #[inline(always)]
    pub fn reach(self) -> usize {
        usize::from(self.packed as u8)
    }

    /// Whether it reaches a [`STRIDE`] past the place. Then it may be longer than was measured.
    #[inline(always)]
    pub fn may_go_on(self) -> bool {
        self.reach() >= STRIDE
    }

    #[inline(always)]
    pub fn step(self) -> usize {
        usize::from((self.packed >> 8) as u8)
    }

    #[inline(always)]
    pub fn distance(self) -> usize {
        (self.packed >> 16) as usize
    }
}
