//! A look at the whole of a block for repeats, however far apart.
//!
//! Every place gets a *rank*, which is a hash of the bytes there. In each window, the place of the highest
//! rank is the *anchor*. Equal bytes have equal ranks, so a copy most likely has its anchor where its
//! source has one. Only the anchors are looked up, and they are a fair sample of all that is not a run.

use super::compare::{Hasher, full_match, match_start, word};
use super::last_seen::Slots;
use crate::kernel::{Kernel, equal_in_two, vectorised};
use crate::sampling::changes;

/// The places that are ranked at once.
const ROW: usize = 64;
/// A row is read with so many bytes more. An anchor is looked up by its first 4 bytes, by 8, and by these.
const CONTEXT: usize = 32;
/// A block has about this many windows, unless they would be shorter than this.
const WINDOWS: usize = 256;
const LEAST_WINDOW: usize = 1536;

/// A repeat is measured this far each way. A longer one saves hardly more for each byte.
const MEASURED: usize = 256;
/// A repeat of this length is no chance.
const LONG: usize = 10;

pub struct Anchor {
    pub at: usize,
    /// Of the repeat that it lies in, without its runs and up to a limit, or 0.
    pub length: usize,
    pub distance: usize,
}

/// In order. A window of one byte over and over has none.
pub fn anchors(kernel: Kernel, block: &[u8]) -> Vec<Anchor> {
    vectorised(
        kernel,
        #[inline(always)]
        || find(block),
    )
}

/// About how much of `bytes` lies in repeats that are too long to be chance.
pub fn long_repeats_percent(kernel: Kernel, bytes: &[u8]) -> usize {
    let anchors = anchors(kernel, bytes);
    100 * anchors.iter().filter(|anchor| anchor.length >= LONG).count() / anchors.len().max(1)
}

#[inline(always)]
fn find(block: &[u8]) -> Vec<Anchor> {
    let window = (block.len() / WINDOWS).max(LEAST_WINDOW).next_multiple_of(ROW);
    let mut slots = Slots::default();
    slots.reset(16 * block.len() / window);
    let (mut last_seen, mut anchors) = (slots.by(8), Vec::with_capacity(WINDOWS));
    let (mut repeat, mut distance, mut length) = (0..0, 0, 0);
    for start in (0..block.len()).step_by(window) {
        let bytes = &block[start..block.len().min(start + window + CONTEXT)];
        let Some(at) = highest_ranked(bytes).map(|at| start + at) else { continue };
        // The last place with the same few bytes may be near, and hide a long repeat from further back.
        let long = (0..CONTEXT).step_by(8).fold(1, |hash: u64, step| {
            Hasher::of(8).hash(hash ^ word(block, at + step)).swap_bytes()
        });
        let keys = [long, word(block, at), word(block, at) << 32 | 1];
        let sources = keys.map(|key| last_seen.insert(key ^ key >> 32, at));
        if at >= repeat.end
            && let Some(source) = sources
                .into_iter()
                .find(|&source| source < at && block[source..][..4] == block[at..][..4])
        {
            distance = at - source;
            repeat =
                match_start(block, at, distance, repeat.end)..at + full_match(block, at, distance);
            let near = repeat.start.max(at.saturating_sub(MEASURED))..repeat.end.min(at + MEASURED);
            length = 1 + changes(&block[near], 1);
        }
        anchors.push(Anchor { at, length: if at < repeat.end { length } else { 0 }, distance });
    }
    anchors
}

/// It is 0 within a run.
#[inline(always)]
fn rank(bytes: &[u8], at: usize) -> i16 {
    let pair = |step: usize| i16::from_le_bytes([bytes[at + step], bytes[at + step + 1]]);
    let first = pair(0);
    (first ^ pair(2)).wrapping_mul(first.wrapping_add(0x6a3b))
}

#[inline(always)]
fn highest_ranked(bytes: &[u8]) -> Option<usize> {
    let rows = bytes.len().checked_sub(CONTEXT)? / ROW;
    let row = |index: usize| -> &[u8; ROW + 8] {
        bytes[index * ROW..].first_chunk().expect("it has room")
    };
    // Even and odd places are apart, so that each vector is loaded as it lies.
    let mut highest = [[0; ROW / 2]; 2];
    for row in (0..rows).map(row) {
        for (parity, highest) in highest.iter_mut().enumerate() {
            for (lane, highest) in highest.iter_mut().enumerate() {
                *highest = rank(row, 2 * lane + parity).max(*highest);
            }
        }
    }
    let highest = highest.as_flattened();
    let top = highest.iter().copied().max().filter(|&top| top > 0)?;
    // The first lane with that rank comes after as many as are marked 0.
    let is_top: [u8; ROW] = std::array::from_fn(|lane| u8::from(highest[lane] == top));
    let lane = equal_in_two(bytemuck::cast_ref(&is_top), &[[0; _]; 2]);
    let column = lane % (ROW / 2) * 2 + lane / (ROW / 2);
    let mut at = column;
    while rank(&bytes[at..at + 4], 0) != top {
        at += ROW;
    }
    Some(at)
}
