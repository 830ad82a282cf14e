//! Tells from a sample what repeats would save, so that arrays and noise need no parse.
//!
//! Every so many places of the block are remembered. Then each place of a few stretches, which are
//! that long, is looked up. So a long repeat that crosses a stretch is sure to be seen, however far
//! back it was. Short repeats are seen if they are near.

use super::compare::{Hasher, full_match, match_start, word};
use crate::code::estimate::{BIT, sampled_entropy};
use crate::kernel::{Kernel, vectorised};
use crate::sampling::spots;

/// A full block gets this many stretches, and each gets at least so many bytes of it.
const MOST_STRETCHES: usize = 16;
const BYTES_A_STRETCH: usize = 16 << 10;
const STRETCH: usize = 256;
/// Just before a stretch, this many bytes have every few places remembered.
const NEAR: usize = 1024;
const NEAR_STEP: usize = 4;
const HASHER: Hasher = Hasher::of(6);
/// About what a copy costs.
const COPY_BITS: u64 = 22;

/// What the stretches would be, as literals and copies.
pub struct Probe {
    sampled: usize,
    copied: usize,
    /// Not counting those that began before a stretch.
    copies: usize,
}

impl Probe {
    /// `None` if the block is as quickly parsed as probed.
    pub fn of(kernel: Kernel, block: &[u8]) -> Option<Self> {
        let stretches = (block.len() / BYTES_A_STRETCH).min(MOST_STRETCHES);
        (stretches > 1).then(|| {
            vectorised(
                kernel,
                #[inline(always)]
                || Self::of_stretches(block, stretches),
            )
        })
    }

    #[inline(always)]
    fn of_stretches(block: &[u8], stretches: usize) -> Self {
        let remembered = block.len() / STRETCH + stretches * (STRETCH + NEAR / NEAR_STEP);
        let mut table = vec![0u32; remembered.next_power_of_two()];
        let mask = table.len() - 1;
        // The top 12 bits of an entry are more of the hash, as in `greedy.rs`.
        let mut insert = |at: usize| {
            let hash = HASHER.hash(word(block, at));
            let entry = (hash >> 16) as u32 >> 20 << 20 | at as u32;
            entry.wrapping_sub(std::mem::replace(&mut table[(hash >> 48) as usize & mask], entry))
                as usize
        };
        let (mut probe, mut far) = (Self { sampled: stretches * STRETCH, copied: 0, copies: 0 }, 0);
        for start in
            spots(NEAR / STRETCH..block.len() / STRETCH - 1, stretches).map(|it| it * STRETCH)
        {
            (far..start)
                .step_by(STRETCH)
                .chain((start - NEAR..start).step_by(NEAR_STEP))
                .for_each(|at| _ = insert(at));
            far = start;
            let (mut at, mut done, stretch) = (start, start, &block[..start + STRETCH]);
            while at < stretch.len() {
                let distance = insert(at);
                if !(1..=at).contains(&distance) {
                    at += 1;
                    continue;
                }
                let (first, end) = (
                    match_start(block, at, distance, done),
                    at + full_match(stretch, at, distance),
                );
                probe.copied += end - first;
                probe.copies += usize::from(first > start);
                (at, done) = (end.max(at + 1), end);
            }
        }
        probe
    }

    /// The bits that a byte would take, if a literal takes `entropy`.
    pub fn bits(&self, entropy: u64) -> u64 {
        let literals = (self.sampled - self.copied) as u64;
        (literals * entropy + self.copies as u64 * COPY_BITS * BIT) / self.sampled as u64
    }
}

/// About the bits that a byte of `block` takes with no repeats.
pub fn byte_entropy(block: &[u8]) -> u64 {
    const WINDOW: usize = 16;
    const WINDOWS: usize = 64;

    let (windows, mut counts) = (block.as_chunks::<WINDOW>().0, [0; 256]);
    let places = spots(0..windows.len(), WINDOWS);
    let sampled = places.len() * WINDOW;
    places.flat_map(|index| windows[index]).for_each(|byte| counts[usize::from(byte)] += 1);
    sampled_entropy(&counts, sampled)
}
