//! What literals and commands would cost, judged from those that were chosen lately.

use super::planes::*;
use crate::code::estimate::{BIT, log2};
use crate::kernel::commands::{COUNTS, LENGTHS, OVERFLOW_MARK, distances_of};
use crate::kernel::lanes::MAX_LANE_LENGTH;

/// Prices are in sixteenths of a bit.
pub const PRICE_BIT: u32 = 16;
/// At each update, counts lose one part in this many, so that prices follow the data.
const FADING_PARTS: u32 = 4;

pub struct Prices {
    /// For each plane and byte.
    counts: [[u32; 256]; PLANES],
    prices: [[u32; 256]; PLANES],
    /// How much of each plane has been counted.
    counted: [usize; PLANES],
}

impl Prices {
    /// Starts from the planes of another parse of the block, which has `updates` stretches.
    pub fn new(planes: &[Vec<u8>; PLANES], updates: usize) -> Self {
        let mut prices =
            Self { counts: [[0; 256]; PLANES], prices: [[0; 256]; PLANES], counted: [0; PLANES] };
        prices.count(planes);
        prices.counted = [0; PLANES];
        prices
            .counts
            .as_flattened_mut()
            .iter_mut()
            .for_each(|count| *count /= updates.div_ceil(2) as u32);
        prices.set_prices();
        prices
    }

    /// Takes in what has been added to the planes since the last update.
    pub fn update(&mut self, planes: &[Vec<u8>; PLANES]) {
        self.counts
            .as_flattened_mut()
            .iter_mut()
            .for_each(|count| *count -= count.div_ceil(FADING_PARTS));
        self.count(planes);
        self.set_prices();
    }

    fn count(&mut self, planes: &[Vec<u8>; PLANES]) {
        for ((counts, counted), plane) in self.counts.iter_mut().zip(&mut self.counted).zip(planes)
        {
            plane[*counted..].iter().for_each(|&byte| counts[usize::from(byte)] += 1);
            *counted = plane.len();
        }
    }

    fn set_prices(&mut self) {
        // A byte that has not been seen counts as half of one that has.
        let weight = |&count: &u32| 2 * u64::from(count) + 1;
        for (prices, counts) in self.prices.iter_mut().zip(&self.counts) {
            let total = log2(counts.iter().map(weight).sum());
            let bits =
                |count| (total - log2(weight(count))).clamp(BIT, MAX_LANE_LENGTH as u64 * BIT);
            *prices =
                counts.each_ref().map(|count| (bits(count) * u64::from(PRICE_BIT) / BIT) as u32);
        }
    }

    #[inline(always)]
    pub fn literal(&self, byte: u8) -> u32 {
        self.prices[LITERALS][usize::from(byte)]
    }

    /// What a count of literals costs outside its command.
    #[inline(always)]
    pub fn count_aside(&self, count: usize) -> u32 {
        u32::from(count >= LEAST_COUNT_ASIDE)
            * self.prices[FIRST_SIDE + COUNTS][count.min(OVERFLOW_MARK)]
    }

    #[inline(always)]
    pub fn distance(&self, distance: usize, width: usize) -> u32 {
        let price = |byte: usize| {
            self.prices[FIRST_SIDE + distances_of(width) + byte][distance >> (8 * byte) & 0xff]
        };
        (0..width).map(price).sum()
    }

    /// What a command and its length cost.
    #[inline(always)]
    pub fn command(&self, count: usize, length: usize, distance_width: usize) -> u32 {
        let aside = self.prices[FIRST_SIDE + LENGTHS][length.min(OVERFLOW_MARK)];
        self.prices[COMMANDS][usize::from(command(count, length, distance_width))]
            + u32::from(length >= LEAST_LENGTH_ASIDE) * aside
    }
}
