//! What a byte of a block costs, judged from a small sample.

use crate::code::estimate::sampled_entropy;
use crate::sampling::spread_over;

/// A sample of a block's bytes.
pub struct ByteSample {
    counts: [u16; 256],
    total: usize,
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
        let total = places.len() * WINDOW;
        for index in places {
            windows[index].iter().for_each(|&byte| counts[usize::from(byte)] += 1);
        }
        Self { counts, total }
    }

    /// About the bits that a byte takes with no repeats.
    pub fn entropy(&self) -> u64 {
        sampled_entropy(&self.counts, self.total)
    }

    /// About the bits that a literal takes. Zeros come in runs, and so are seldom literals.
    pub fn literal_entropy(mut self) -> u64 {
        self.total -= usize::from(std::mem::take(&mut self.counts[0]));
        self.entropy()
    }
}
