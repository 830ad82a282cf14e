//! Tells from a sample that bytes are noise, which saves counting them all.

use super::cutting::next_run;
use crate::code::estimate::{BIT, sampled_entropy};
use crate::kernel::Kernel;
use crate::sampling::spread_over;

/// A cache line, since the rest of one costs nothing to read.
const WINDOW: usize = 64;
const SAMPLE: usize = 4096;
/// Each stretch of up to this length gets a sample of its own.
const STRETCH: usize = 128 << 10;
/// Shorter bytes are as quickly counted as sampled.
const LEAST_LENGTH: usize = 3 * SAMPLE;
/// The entropy, in ten-thousandths of a byte, from which a code is not worth its time: it must save
/// 1% to be used. Chance moves a sample's entropy by about 5.
pub const NEARLY_NOISE: u64 = 9930;
/// The same where a code is used if it saves anything.
pub const PURE_NOISE: u64 = 9985;
/// A run this long is worth a segment, and may lie between two windows.
const LEAST_RUN: usize = 2 << 10;

pub fn is_noise(kernel: Kernel, bytes: &[u8], least_entropy: u64) -> bool {
    if bytes.len() < LEAST_LENGTH || !starts_as_noise(bytes) {
        return false;
    }
    let stretch_length = bytes.len().div_ceil(bytes.len().div_ceil(STRETCH));
    let is_even = |stretch: &[u8]| {
        let (windows, mut sample) =
            (stretch.as_chunks::<WINDOW>().0, [[0; WINDOW]; SAMPLE / WINDOW]);
        for (copy, index) in sample.iter_mut().zip(spread_over(0..windows.len(), SAMPLE / WINDOW)) {
            *copy = windows[index];
        }
        let counts = kernel.count(sample.as_flattened());
        sampled_entropy(&counts, SAMPLE) >= 8 * BIT * least_entropy / 10_000
    };
    bytes.chunks(stretch_length).all(is_even) && next_run(bytes, 0, LEAST_RUN).is_none()
}

/// A quick look that most other data fails: 256 bytes of noise have 162 values, give or take 5.
fn starts_as_noise(bytes: &[u8]) -> bool {
    let mut is_seen = [false; 256];
    bytes[..256].iter().for_each(|&byte| is_seen[usize::from(byte)] = true);
    is_seen.iter().filter(|&&is_seen| is_seen).count() >= 140
}
