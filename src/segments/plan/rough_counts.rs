//! Counts that are estimated from a sample, for speed.
//!
//! Every byte that occurs still gets a count, so a sample that misleads costs size and nothing else.

use crate::code::estimate::{BIT, entropy};
use crate::code::table::Histogram;
use crate::kernel::{Kernel, vectorised};

/// Neighbouring bytes are alike, so short windows tell more than long ones.
const WINDOW: usize = 32;
/// The windows in each half of the sample.
const WINDOWS: usize = 512;
/// Shorter bytes are as quickly counted as sampled.
const LEAST_LENGTH: usize = 3 * WINDOWS * 2 * WINDOW;
/// A sample may cost one part in this many of the coded size.
const MOST_LOSS_PARTS: u64 = 300;
/// Of a linear congruential generator. Only its top bits are used, since the low ones repeat soon.
const MULTIPLIER: u32 = 2_891_336_453;

pub fn rough_counts(kernel: Kernel, bytes: &[u8]) -> Histogram {
    if bytes.len() < LEAST_LENGTH {
        return kernel.count(bytes);
    }
    let windows = bytes.as_chunks::<WINDOW>().0;
    let mut halves = [[[0; WINDOW]; WINDOWS]; 2];
    // One window at random from each equal part. The seed depends on every byte, so no fixed
    // pattern can fool the sample, and yet the same input always gets the same one.
    let (mut random, edge) =
        (sum_of_words(kernel, bytes), |part| part * windows.len() / (2 * WINDOWS));
    for part in 0..2 * WINDOWS {
        random = random.wrapping_mul(MULTIPLIER).wrapping_add(1);
        let within = ((edge(part + 1) - edge(part)) * (random >> 16) as usize) >> 16;
        halves[part % 2][part / 2] = windows[edge(part) + within];
    }
    let [even, odd] = halves.each_ref().map(|half| kernel.count(half.as_flattened()));
    let sample: Histogram = std::array::from_fn(|byte| even[byte] + odd[byte]);

    // What one code for both halves loses against a code for each is about what the sample's code
    // loses on the whole.
    let sampled = 2 * WINDOWS * WINDOW;
    let together = entropy(&sample);
    let loss = together.saturating_sub(entropy(&even) + entropy(&odd));
    if MOST_LOSS_PARTS * loss > together.max(sampled as u64 * BIT) {
        return kernel.count(bytes);
    }
    let unseen = if sample.contains(&0) { kernel.count_unseen(bytes, &sample) } else { [0; 256] };
    let seen = (bytes.len() as u32).saturating_sub(unseen.iter().sum());
    let scaled = |count: u32| (u64::from(count) * u64::from(seen)).div_ceil(sampled as u64) as u32;
    std::array::from_fn(|byte| scaled(sample[byte]) + unseen[byte])
}

fn sum_of_words(kernel: Kernel, bytes: &[u8]) -> u32 {
    let words = bytes.as_chunks().0.iter().map(|&word| u32::from_le_bytes(word));
    vectorised(
        kernel,
        #[inline(always)]
        || words.fold(0, u32::wrapping_add),
    )
}
