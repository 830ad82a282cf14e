//! Finds repeats quickly: it takes the first match that it meets, or one that starts a byte later.
//!
//! A table remembers where each hash of a few bytes was last seen. The time goes into waiting for
//! memory and into wrong guesses of branches. So all candidates are fetched together, and the best is
//! picked without a branch.

use std::hint::select_unpredictable;
use std::ops::Range;

use super::compare::{Hasher, STRIDE, full_match, match_start, short_match, word};
use super::last_seen::{LastSeen, is_distance};
use super::planes::CommandWriter;
use crate::code::estimate::BIT;
use crate::kernel::{Kernel, vectorised};

/// A match is looked for only if its bytes, as literals, are worth about this many bits.
const MATCH_WORTH: u64 = 32;
/// The same in a small block, where distances are short.
const NEAR_MATCH_WORTH: u64 = 25;
const SMALL_BLOCK: usize = 128 << 10;
/// The shortest copy that is taken.
const SHORTEST: usize = 4;
/// A copy from the last distance stores none, which is worth about this many bytes of length.
const SAME_DISTANCE_BONUS: usize = 3;
/// After each so many literals in a row, one more place is skipped at each step. At the limit
/// that starts again, since steps of one size could fall between the remembered places for ever.
const LITERALS_A_SKIP: usize = 256;
const SKIP_LIMIT: usize = 32;
/// What each span of this many bytes yields sets how the next is searched.
const SPAN: usize = 8 << 10;
/// Where copies have this mean length, the last place with the same few bytes is often not the best.
/// So a second, small table then remembers 16 bytes from where each copy starts.
const LONG_ON_AVERAGE: usize = 28;
const BYTES_A_LONG_SLOT: usize = 64;
/// Where under one part in this many is copied, shorter matches are looked for.
const FEW_COPIED_PARTS: usize = 16;
/// A place is looked at only if it has this many bytes from there on.
const LOOK_AHEAD: usize = STRIDE + 1;

#[derive(Default)]
pub struct GreedyParser {
    short: Vec<u32>,
    long: Vec<u32>,
}

impl GreedyParser {
    /// `entropy` is about what a byte of `block` costs as a literal.
    pub fn parse(
        &mut self,
        kernel: Kernel,
        block: &[u8],
        entropy: u64,
        commands: &mut CommandWriter,
    ) {
        let worth = if block.len() < SMALL_BLOCK { NEAR_MATCH_WORTH } else { MATCH_WORTH };
        let mut hashed =
            ((worth * BIT + entropy / 2) / entropy.max(1)).clamp(SHORTEST as u64, 8) as usize;
        commands.start(block);
        vectorised(
            kernel,
            #[inline(always)]
            || {
                let mut short = LastSeen::new(&mut self.short, block.len(), hashed);
                let mut long = LastSeen::new(&mut self.long, block.len() / BYTES_A_LONG_SLOT, 8);
                let (mut at, end, mut seeks_long) =
                    (1, block.len().saturating_sub(LOOK_AHEAD), false);
                while at < end {
                    let (span, before) = (at..end.min(at + SPAN), commands.progress());
                    at = match seeks_long {
                        true => find_copies::<true>(block, span, [&mut short, &mut long], commands),
                        false => {
                            find_copies::<false>(block, span, [&mut short, &mut long], commands)
                        }
                    };
                    let after = commands.progress();
                    let (copied, copies) = (after.0 - before.0, after.1 - before.1);
                    seeks_long = copied > LONG_ON_AVERAGE * copies;
                    if copied < SPAN / FEW_COPIED_PARTS && hashed > SHORTEST + 1 {
                        hashed -= 1;
                        short.hasher = Hasher::of(hashed);
                    }
                }
                find_last_copies(block, &mut short, commands);
            },
        );
        commands.finish(block);
    }
}

/// A match, measured up to [`STRIDE`] bytes.
#[derive(Clone, Copy)]
struct Candidate {
    at: usize,
    distance: usize,
    length: usize,
}

impl Candidate {
    #[inline(always)]
    fn new(block: &[u8], at: usize, distance: usize) -> Self {
        Self { at, distance, length: short_match(block, at, distance) }
    }

    #[inline(always)]
    fn or(self, is_better: bool, other: Self) -> Self {
        Self {
            at: select_unpredictable(is_better, other.at, self.at),
            distance: select_unpredictable(is_better, other.distance, self.distance),
            length: select_unpredictable(is_better, other.length, self.length),
        }
    }

    #[inline(always)]
    fn in_full(self, block: &[u8]) -> Self {
        Self { length: full_match(block, self.at, self.distance), ..self }
    }
}

/// Returns where to go on.
#[inline(always)]
fn find_copies<const SEEKS_LONG: bool>(
    block: &[u8],
    span: Range<usize>,
    [table, long]: [&mut LastSeen<'_>; 2],
    commands: &mut CommandWriter,
) -> usize {
    let mut at = span.start;
    while at < span.end {
        let (ahead, last) = (&block[at..at + LOOK_AHEAD], commands.distance);
        let (here, next) = (table.insert(word(ahead, 0), at), table.insert(word(ahead, 1), at + 1));
        let (is_here, is_next) = (is_distance(here, at), is_distance(next, at + 1));
        let here = Candidate::new(block, at, select_unpredictable(is_here, here, last));
        let here = if SEEKS_LONG {
            let distance =
                long.insert(word(ahead, 0) ^ Hasher::of(8).hash(word(ahead, 8)).swap_bytes(), at);
            let long = Candidate::new(
                block,
                at,
                select_unpredictable(is_distance(distance, at), distance, here.distance),
            );
            here.or(long.length > here.length, long)
        } else {
            here
        };
        let next = Candidate::new(block, at + 1, select_unpredictable(is_next, next, last));
        let same = Candidate::new(block, at + 1, last);
        if !(is_here | is_next | (same.length >= SHORTEST)) {
            at += 2 + (at - commands.done) / LITERALS_A_SKIP % SKIP_LIMIT;
            continue;
        }
        let same_worth =
            select_unpredictable(same.length >= SHORTEST, same.length + SAME_DISTANCE_BONUS, 0);
        let mut best = here
            .or(same_worth > here.length, same)
            .or(next.length > here.length.max(same_worth), next);
        if best.length < SHORTEST {
            at += 2;
            continue;
        }
        if best.length == STRIDE {
            best = best.in_full(block);
            for other in [here, next] {
                if other.length == STRIDE && other.distance != best.distance {
                    let other = other.in_full(block);
                    best = best.or(other.at + other.length > best.at + best.length, other);
                }
            }
        }

        // Later matches most often start near the ends of this one, so those places are remembered.
        let copy_end = best.at + best.length;
        for step in [2, 4] {
            table.insert(word(ahead, step), at + step);
        }
        if let Some(behind) = block.get(copy_end - SHORTEST..copy_end + 8) {
            for step in [4, 2, 1] {
                table.insert(word(behind, SHORTEST - step), copy_end - step);
            }
        }
        let start = match_start(block, best.at, best.distance, commands.done);
        commands.copy(block, start, copy_end - start, best.distance);
        at = copy_end;
    }
    at
}

/// For the places that have no [`LOOK_AHEAD`]. A short message may have no others.
#[inline(always)]
fn find_last_copies(block: &[u8], table: &mut LastSeen<'_>, commands: &mut CommandWriter) {
    for at in block.len().saturating_sub(LOOK_AHEAD).max(commands.done).max(1)
        ..block.len().saturating_sub(7)
    {
        let distance = table.insert(word(block, at), at);
        if at >= commands.done && is_distance(distance, at) {
            let length = full_match(block, at, distance);
            if length >= SHORTEST {
                commands.copy(block, at, length, distance);
            }
        }
    }
}
