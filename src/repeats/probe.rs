//! Tells from a sample what repeats would save, so that arrays and noise need no parse.
//!
//! Every so many places of the block are remembered. Then each place of a few stretches, which are
//! that long, is looked up. So a long repeat that crosses a stretch is sure to be seen, however far
//! back it was. Short repeats are seen if they are near.

use std::ops::{Range, RangeInclusive};

use super::compare::{full_match, match_start, word};
use super::last_seen::Slots;
use crate::code::estimate::{BIT, sampled_entropy};
use crate::kernel::{Kernel, vectorised};
use crate::sampling::spread_over;

/// A block gets a stretch for each so many bytes, within these limits.
const BYTES_A_STRETCH: usize = 32 << 10;
const STRETCHES: RangeInclusive<usize> = 6..=12;
const STRETCH: usize = 256;
/// A shorter block is parsed without a probe.
const LEAST_PROBED: usize = 32 << 10;
/// Just before a stretch, this many bytes have every few places remembered.
const NEAR: usize = 512;
const NEAR_STEP: usize = 5;
const HASHED: usize = 6;
/// A far repeat that is shorter than a stretch is seen only by luck, and so stands for several, up to
/// this many. Under this length it is more likely a common string, which needs no luck.
const MOST_ALIKE: usize = 5;
const LEAST_RARE: usize = 16;
/// Under one part in this many of the sample, copies count as none.
const LEAST_COPIED_PARTS: usize = 50;
/// About what a copy costs, and one from the same distance as the last, which is not stored again.
const BITS_OF_A_COPY: usize = 22;
const BITS_AT_THE_SAME_DISTANCE: usize = 6;

pub enum Probe {
    TooShort,
    NoRepeats,
    /// The bits that a byte of the sample takes: with the repeats that were seen, with those that
    /// they may stand for too, and with none.
    Bits {
        with: u64,
        hoped: u64,
        without: u64,
    },
}

impl Probe {
    pub fn of(kernel: Kernel, block: &[u8]) -> Self {
        if block.len() < LEAST_PROBED {
            return Self::TooShort;
        }
        let count = (block.len() / BYTES_A_STRETCH).clamp(*STRETCHES.start(), *STRETCHES.end());
        let starts =
            spread_over(NEAR / STRETCH..block.len() / STRETCH - 1, count).map(|it| it * STRETCH);
        let copies = vectorised(
            kernel,
            #[inline(always)]
            || copies_in(block, starts.clone()),
        );
        // Runs are cheap without repeats too, and one short match is chance.
        let is_run = |bytes: &[u8]| bytes.iter().all(|&byte| byte == bytes[0]);
        let telling = copies.iter().map(|it| &block[it.range.clone()]).filter(|it| !is_run(it));
        if telling.map(<[u8]>::len).sum::<usize>() < count * STRETCH / LEAST_COPIED_PARTS {
            return Self::NoRepeats;
        }

        let mut counts = [0; 256];
        let stretches = starts.flat_map(|start| &block[start..start + STRETCH]);
        stretches.for_each(|&byte| counts[usize::from(byte)] += 1);
        let (sampled, mut literals) = (count * STRETCH, count * STRETCH);
        let without = sampled_entropy(&counts, sampled);
        let (mut command_bits, mut missed_commands, mut missed_bytes) = (0, 0, 0);
        let mut last_distance = 0;
        for Found { range, distance } in copies {
            block[range.clone()].iter().for_each(|&byte| counts[usize::from(byte)] -= 1);
            literals -= range.len();
            // One that began before its stretch is paid for there.
            if range.start % STRETCH > 0 {
                command_bits += if distance == last_distance {
                    BITS_AT_THE_SAME_DISTANCE
                } else {
                    BITS_OF_A_COPY
                };
            }
            last_distance = distance;
            if distance > NEAR + STRETCH && range.len() >= LEAST_RARE {
                let missed = (STRETCH / range.len()).min(MOST_ALIKE) - 1;
                (missed_commands, missed_bytes) =
                    (missed_commands + missed, missed_bytes + missed * range.len());
            }
        }
        let missed = missed_bytes.min(literals);
        let missed_commands = missed_commands * missed / missed_bytes.max(1);
        let literal = sampled_entropy(&counts, literals);
        let bits = |literals: usize, command_bits: usize| {
            (literals as u64 * literal + command_bits as u64 * BIT) / sampled as u64
        };
        let with = bits(literals, command_bits);
        let hoped = bits(literals - missed, command_bits + missed_commands * BITS_OF_A_COPY);
        Self::Bits { with, hoped, without }
    }
}

struct Found {
    range: Range<usize>,
    distance: usize,
}

/// What copies would cover of the stretches at `starts`.
#[inline(always)]
fn copies_in(block: &[u8], starts: impl ExactSizeIterator<Item = usize>) -> Vec<Found> {
    /// So few remembered places push each other out.
    const SLOTS_A_PLACE: usize = 4;

    let (mut far, mut near) = (Slots::default(), Slots::default());
    far.reset(2 * SLOTS_A_PLACE * block.len() / STRETCH);
    near.reset(SLOTS_A_PLACE * STRETCH);
    let (mut far, mut near) = (far.by(HASHED), near.by(HASHED));
    let (mut copies, mut remembered) = (Vec::new(), 0);
    for start in starts {
        for at in (remembered..start).step_by(STRETCH) {
            far.insert(word(block, at), at);
        }
        remembered = start;
        for at in (start - NEAR..start).step_by(NEAR_STEP) {
            near.insert(word(block, at), at);
        }
        let (mut done, so_far) = (start, &block[..start + STRETCH]);
        for (at, bytes) in (start..).zip(block[start..start + STRETCH + 7].windows(8)) {
            let word = word(bytes, 0);
            let (near, far) = (near.insert(word, at), far.look_up(word));
            if near.min(far) < at && at >= done {
                let distance = at - if near < at { near } else { far };
                let range =
                    match_start(block, at, distance, done)..at + full_match(so_far, at, distance);
                if range.len() >= HASHED {
                    done = range.end;
                    copies.push(Found { range, distance });
                }
            }
        }
    }
    copies
}
