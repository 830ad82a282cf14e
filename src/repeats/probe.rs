//! Tells what repeats would save, so that arrays and noise need no parse.
//!
//! Near repeats are counted by parsing a few short stretches. Of what those leave, the anchors tell
//! which share is a repeat from further back.

use std::ops::{Range, RangeInclusive};

use super::anchors::{Anchor, anchors};
use super::byte_sample::ByteSample;
use super::compare::{full_match, match_start, word};
use super::last_seen::Slots;
use crate::code::estimate::{BIT, sampled_entropy};
use crate::kernel::{Kernel, vectorised};
use crate::sampling::spread_over;

/// A region gets a stretch for each so many bytes, within these limits.
const BYTES_A_STRETCH: usize = 32 << 10;
const STRETCHES: RangeInclusive<usize> = 4..=12;
const STRETCH: usize = 256;
/// Just before a stretch, this many bytes have every few places remembered.
const NEAR: usize = 512;
const NEAR_STEP: usize = 5;
const HASHED: usize = 4;
/// From this length on, a sparse segment takes a run about as cheaply as a copy does.
const LONG_RUN: usize = 24;
/// About what a copy costs, and one from the same distance as the last, which is not stored again.
const BITS_OF_A_COPY: u64 = 22;
const BITS_AT_THE_SAME_DISTANCE: u64 = 6;

pub struct Probe<'a> {
    kernel: Kernel,
    block: &'a [u8],
    anchors: Vec<Anchor>,
}

/// What the probe shows of one region.
pub struct Outlook<'a> {
    anchors: &'a [Anchor],
    /// The bits that a byte of its stretches takes, with near repeats and without.
    pub with: u64,
    without: u64,
}

impl<'a> Probe<'a> {
    pub fn of(kernel: Kernel, block: &'a [u8]) -> Self {
        Self { kernel, block, anchors: anchors(kernel, block) }
    }

    fn anchors_in(&self, range: Range<usize>) -> &[Anchor] {
        let before = |end: usize| self.anchors.partition_point(|anchor| anchor.at < end);
        &self.anchors[before(range.start)..before(range.end.max(range.start))]
    }

    /// The bits of a byte of text that takes `near` bits in a sample of `reach` bytes. That misses the
    /// repeats from further back, and sees few of the whole lines that come again.
    pub fn with_repeats_beyond(&self, reach: usize, near: u64) -> u64 {
        let bits = |it: &Anchor| match it.length {
            1.. if it.distance > reach || self.is_line_again(it) => {
                near.min(2 * BITS_OF_A_COPY * BIT / it.length as u64)
            }
            _ => near,
        };
        self.anchors.iter().map(bits).sum::<u64>() / self.anchors.len().max(1) as u64
    }

    fn is_line_again(&self, &Anchor { at, distance, .. }: &Anchor) -> bool {
        let start = match_start(self.block, at, distance, at.saturating_sub(STRETCH));
        let so_far = &self.block[..self.block.len().min(at + STRETCH)];
        self.block[start..at].contains(&b'\n')
            && self.block[at..][..full_match(so_far, at, distance)].contains(&b'\n')
    }

    pub fn outlook(&self, region: Range<usize>) -> Outlook<'_> {
        // Stretches lie around anchors, so that none is wasted on a run.
        let inner =
            self.anchors_in(region.start + NEAR + STRETCH..region.end.saturating_sub(STRETCH));
        let count = (region.len() / BYTES_A_STRETCH).clamp(*STRETCHES.start(), *STRETCHES.end());
        let starts = spread_over(0..inner.len(), count).map(|it| inner[it].at - STRETCH / 2);
        let mut counts = [0; 256];
        let stretches = starts.clone().flat_map(|start| &self.block[start..start + STRETCH]);
        stretches.for_each(|&byte| counts[usize::from(byte)] += 1);
        let mut tally = Tally { bytes: counts, literals: counts, command_bits: 0 };
        vectorised(
            self.kernel,
            #[inline(always)]
            || tally.take_out_copies(self.block, starts),
        );
        let ((without, count), (literal, literals)) =
            (bits_and_total(&tally.bytes), bits_and_total(&tally.literals));
        let with = (literal * literals + tally.command_bits * BIT) / count.max(1);
        Outlook { anchors: self.anchors_in(region), with, without }
    }
}

impl Outlook<'_> {
    /// The least that a byte may come to, in a block that starts at `reach`.
    pub fn hoped_bits(&self, sample: &ByteSample, reach: usize) -> u64 {
        let far = self.anchors.iter().filter(|it| it.length > 0 && it.at - it.distance >= reach);
        let saving =
            |it: &Anchor| self.with.saturating_sub(BITS_OF_A_COPY * BIT / it.length as u64);
        let far_saving = far.map(saving).sum::<u64>() / self.anchors.len().max(1) as u64;
        let (left, without) = (self.with.saturating_sub(far_saving), self.without.max(1));
        // With next to nothing seen, the sample's error must not call for a parse.
        if 200 * left > 199 * without && sample.bits > BIT {
            return sample.bits + sample.bits / 8;
        }
        // The literals also gain from tables that follow them.
        let bits = sample.bits.midpoint(sample.least_bits);
        // Many short repeats are not seen, and programs are full of them. So the same share is hoped
        // to be saved once more, up to a half.
        let left_again = left.clamp(without / 2, without);
        bits * left / without * left_again / without
    }
}

/// What the stretches hold.
struct Tally {
    /// All but long runs, which are cheap without repeats too.
    bytes: [u32; 256],
    literals: [u32; 256],
    command_bits: u64,
}

fn bits_and_total(counts: &[u32; 256]) -> (u64, u64) {
    let total = counts.iter().sum::<u32>();
    (sampled_entropy(counts, total as usize), total.into())
}

impl Tally {
    #[inline(always)]
    fn take_out_copies(&mut self, block: &[u8], starts: impl Iterator<Item = usize>) {
        let (mut slots, byte_bits) = (Slots::default(), bits_and_total(&self.bytes).0);
        slots.reset(4 * STRETCH);
        let (mut last_seen, mut last_distance) = (slots.by(HASHED), 0);
        for start in starts {
            for at in (start - NEAR..start).step_by(NEAR_STEP) {
                last_seen.insert(word(block, at), at);
            }
            let (mut done, so_far) = (start, &block[..start + STRETCH]);
            let (mut sources, words) = ([0; STRETCH], &block[start..start + STRETCH + 7]);
            for (step, source) in sources.iter_mut().enumerate() {
                *source = last_seen.insert(word(words, step), start + step);
            }
            for (at, source) in (start..).zip(sources.iter().copied()) {
                if source >= at || at < done {
                    continue;
                }
                let distance = at - source;
                let from = match_start(block, at, distance, done);
                done = at + full_match(so_far, at, distance);
                let (copy, is_same) = (&block[from..done], distance == last_distance);
                last_distance = distance;
                let cost = if is_same { BITS_AT_THE_SAME_DISTANCE } else { BITS_OF_A_COPY };
                if copy.len() >= LONG_RUN && copy[1..] == copy[..copy.len() - 1] {
                    self.bytes[usize::from(copy[0])] -= copy.len() as u32;
                    self.literals[usize::from(copy[0])] -= copy.len() as u32;
                } else if copy.len() as u64 * byte_bits > cost * BIT {
                    // One that began before its stretch is paid for there.
                    self.command_bits += cost * u64::from(from > start);
                    copy.iter().for_each(|&byte| self.literals[usize::from(byte)] -= 1);
                }
            }
        }
    }
}
