//! What a byte of a block costs, judged from a small sample.

use crate::code::estimate::sampled_entropy;
use crate::sampling::spread_over;

/// All in bits for each byte.
#[derive(Default)]
pub struct ByteSample {
    /// With no repeats.
    pub bits: u64,
    /// The same at best, where tables follow the data and runs cost nothing.
    pub least_bits: u64,
    /// Among the literals. Zeros come in runs, and so are seldom literals.
    pub literal_bits: u64,
}

impl ByteSample {
    pub fn of(block: &[u8]) -> Self {
        const WINDOW: usize = 16;
        const WINDOWS: usize = 64;
        /// Of a short block, one part in this many is sampled.
        const MOST_PARTS: usize = 8;

        let (windows, mut counts) = (block.as_chunks::<WINDOW>().0, [0; 256]);
        let places =
            spread_over(0..windows.len(), (windows.len() / MOST_PARTS).clamp(WINDOWS / 4, WINDOWS));
        let (total, mut in_runs) = (places.len() * WINDOW, 0);
        for window in places.map(|index| &windows[index]) {
            window.iter().for_each(|&byte| counts[usize::from(byte)] += 1);
            in_runs += WINDOW * usize::from(*window == [window[0]; WINDOW]);
        }
        let bits = sampled_entropy(&counts, total);
        let least_bits =
            bits * (total - in_runs).pow(2) as u64 / total.max(1).pow(2) as u64 * 11 / 12;
        let literal_bits = match std::mem::take(&mut counts[0]) as usize {
            0 => bits,
            zeros => sampled_entropy(&counts, total - zeros),
        };
        Self { bits, least_bits, literal_bits }
    }
}
