//! Finds repeats with more care than the greedy parse, and far faster than the cheapest.
//!
//! It finds the best match at a place, but does not take it yet. A better one that starts about there must
//! reach past its end, and so has the bytes around that end. Those are looked up next, for as long as that
//! gains. This saves a search at each of the places between.

use std::hint::select_unpredictable;

use super::compare::{full_match, match_start};
use super::greedy::{find_last_copies, hashed_for};
use super::last_seen::Slots;
use super::planes::CommandWriter;
use super::rows::{Row, Rows};
use crate::kernel::{Kernel, Lookahead, STRIDE, vectorised};

// In half bits: what it saves to end a byte later, what it costs to start one later, and what the last
// distance again is worth. Any other is worth two for each of its leading zeros, down to a near one's.
const END_WORTH: isize = 6;
const START_COST: isize = 10;
const SAME_DISTANCE_WORTH: isize = 60;
const NEAR_ENOUGH: u32 = 63;
/// A match that starts more than this after another does not replace it. It is found again in its turn.
const MOST_DELAY: usize = 3;
/// The bytes past a match's end that a better one is looked up by.
const PAST_END: usize = 2;
/// No better match is sought for one this long. That keeps the time in proportion to the input.
const LONG_ENOUGH: usize = 256;
/// Any shorter match is chance.
const LEAST_MATCH: usize = 4;
/// After each so many literals in a row, one more place is skipped at each step, up to a limit.
const LITERALS_A_SKIP: usize = 256;
const SKIP_LIMIT: usize = 64;

/// How hard to look.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Depth {
    /// Of a longer copy, only so many last places are remembered.
    pub remembered: usize,
    /// The most places of a row that are tried.
    pub tries: usize,
}

#[derive(Default)]
pub struct LazyParser {
    rows: Vec<Row>,
}

#[derive(Clone, Copy)]
struct Match {
    start: usize,
    end: usize,
    distance: usize,
    worth: isize,
}

impl Match {
    const NONE: Self = Self { start: 0, end: 0, distance: 0, worth: isize::MIN };

    #[inline(always)]
    fn new(start: usize, end: usize, distance: usize, last_distance: usize) -> Self {
        let stored = 2 * (distance as u32 | NEAR_ENOUGH).leading_zeros() as isize;
        let worth = select_unpredictable(distance == last_distance, SAME_DISTANCE_WORTH, stored);
        Self {
            start,
            end,
            distance,
            worth: worth + END_WORTH * end as isize - START_COST * start as isize,
        }
    }
}

impl LazyParser {
    /// `entropy` is about what a byte of `block` costs as a literal.
    pub fn parse(
        &mut self,
        kernel: Kernel,
        depth: Depth,
        block: &[u8],
        entropy: u64,
        commands: &mut CommandWriter,
    ) {
        let hashed = hashed_for(block, entropy);
        let rows = Rows::new(&mut self.rows, block, hashed, depth.remembered);
        commands.start(block);
        vectorised(
            kernel,
            #[inline(always)]
            || Search { block, rows, hashed, tries: depth.tries }.find_copies(commands),
        );
        let mut slots = Slots::default();
        slots.reset(4 * STRIDE);
        find_last_copies(block, slots.by(hashed), commands);
        commands.finish(block);
    }
}

struct Search<'a> {
    block: &'a [u8],
    rows: Rows<'a>,
    hashed: usize,
    tries: usize,
}

impl Search<'_> {
    #[inline(always)]
    fn find_copies(mut self, commands: &mut CommandWriter) {
        let (block, mut at) = (self.block, 1);
        while let Some(place) = Lookahead::new(block, at) {
            let (done, last) = (commands.done, commands.distance);
            let mut best = self.best_at(place, last, Match::NONE, |_| Some(at));
            // A bit for each of the next few places from which the last distance gives a copy again.
            let equal = place.equal_bytes(last);
            let again = equal & equal >> 1 & equal >> 2 & 0b1111;
            if again != 0 && (best.end > 0 || again & 1 == 1) {
                let start = at + again.trailing_zeros() as usize;
                let same = Match::new(start, start + full_match(block, start, last), last, last);
                best = select_unpredictable(same.worth > best.worth, same, best);
            }
            if best.end == 0 {
                at += 1 + (at - done) / LITERALS_A_SKIP % SKIP_LIMIT;
                continue;
            }
            best = Match::new(
                match_start(block, best.start, best.distance, done),
                best.end,
                best.distance,
                last,
            );
            while best.end < at + LONG_ENOUGH
                && let Some(place) = Lookahead::new(
                    block,
                    (best.end + PAST_END).saturating_sub(self.hashed).max(at + 1),
                )
            {
                let start_of = |distance| {
                    Some(match_start(block, place.at(), distance, done))
                        .filter(|&it| it <= best.start + MOST_DELAY)
                };
                let better = self.best_at(place, last, best, start_of);
                if better.worth == best.worth {
                    break;
                }
                best = better;
            }
            commands.copy(block, best.start, best.end - best.start, best.distance);
            at = best.end;
        }
    }

    /// The best of `best` and the matches at `place`. `start_of` tells where the one from a distance
    /// starts, if it may be taken.
    #[inline(always)]
    fn best_at(
        &mut self,
        place: Lookahead<'_>,
        last_distance: usize,
        mut best: Match,
        start_of: impl Fn(usize) -> Option<usize>,
    ) -> Match {
        let at = place.at();
        for source in self.rows.before(at).take(self.tries) {
            let (mut length, distance) = place.matched(0, source);
            if length == STRIDE {
                length += full_match(self.block, at + STRIDE, distance);
            }
            let start = start_of(distance);
            let found = Match::new(start.unwrap_or(at), at + length, distance, last_distance);
            let is_better = (found.worth > best.worth) & (length >= LEAST_MATCH) & start.is_some();
            best = select_unpredictable(is_better, found, best);
            if length >= LONG_ENOUGH {
                break;
            }
        }
        best
    }
}
