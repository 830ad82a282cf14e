//! Finds repeats quickly: it takes the best match that starts within the next four bytes.
//!
//! A table remembers where each hash of a few bytes was last seen. The time goes into waiting for
//! memory and into wrong guesses of branches. So all candidates are fetched together, and the best is
//! picked without a branch.

use std::hint::select_unpredictable;
use std::ops::{Range, RangeInclusive};

use super::anchors::long_repeats_percent;
use super::candidate::Candidate;
use super::compare::{Hasher, full_match, match_start, places_with_a_word, word};
use super::last_seen::{LastSeen, Slots};
use super::planes::{COMMANDS, CommandWriter, LITERALS};
use crate::code::estimate::BIT;
use crate::kernel::commands::LEAST_LENGTH;
use crate::kernel::{Kernel, Lookahead, STRIDE, vectorised};

/// A match is looked for only if its bytes, as literals, take as many bits as the longest distance
/// and this many more.
const COMMAND_BITS: u64 = 12;
const LEAST_HASHED: usize = 4;
/// The table has a slot for each so many bytes, within these limits. A larger one is slower to reach.
const BYTES_A_SLOT: usize = 2;
const SLOTS: RangeInclusive<usize> = 1 << 11..=1 << 16;
/// So many literals take about the bits of one copy. With fewer for each, they are not the main cost.
const LITERALS_WORTH_A_COPY: usize = 3;
/// With more of the literals than this in long repeats, the block is parsed again with the largest table.
const MOST_FORGOTTEN_PERCENT: usize = 8;

/// The places that are looked up together.
const STEPS: usize = Lookahead::LAST_STEP + 1;
/// Later matches most often start near the ends of a copy. So two more places are remembered: this
/// far past where the search began, and this far before the copy's end.
const REMEMBERED_AFTER: usize = 5;
const REMEMBERED_BEFORE: usize = 2;
/// After each so many literals in a row, one more place is skipped at each step. At the limit
/// that starts again, since steps of one size could fall between the remembered places for ever.
const LITERALS_A_SKIP: usize = 128;
const SKIP_LIMIT: usize = 64;

/// What each span of this many bytes yields sets how the next is searched.
const SPAN: usize = 8 << 10;
/// Where copies have this mean length, the last place with the same few bytes is often not the best.
/// So a second, small table then remembers 16 bytes from where each copy starts.
const LONG_ON_AVERAGE: usize = 28;
const BYTES_A_LONG_SLOT: usize = 64;
/// Where under one part in this many is copied, shorter matches are looked for.
const FEW_COPIED_PARTS: usize = 16;

#[derive(Default)]
pub struct GreedyParser {
    short: Slots,
    long: Slots,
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
        let slots = (block.len() / BYTES_A_SLOT).clamp(*SLOTS.start(), *SLOTS.end());
        self.parse_with(kernel, block, entropy, slots, commands);
        // A small table is fast, but forgets. If it has, the literals still have repeats among them.
        let (literals, copies) = (&commands.planes[LITERALS], commands.planes[COMMANDS].len());
        if literals.len() > slots.max(LITERALS_WORTH_A_COPY * copies)
            && long_repeats_percent(kernel, literals) > MOST_FORGOTTEN_PERCENT
        {
            self.parse_with(kernel, block, entropy, block.len(), commands);
        }
    }

    fn parse_with(
        &mut self,
        kernel: Kernel,
        block: &[u8],
        entropy: u64,
        slots: usize,
        commands: &mut CommandWriter,
    ) {
        let mut hashed = hashed_for(block, entropy);
        self.short.reset(slots);
        self.long.reset(block.len() / BYTES_A_LONG_SLOT);
        commands.start(block);
        let (mut at, end, mut seeks_long) = (1, Lookahead::count_in(block), false);
        while at < end {
            let (span, before) = (at..end.min(at + SPAN), commands.so_far());
            at = match seeks_long {
                true => vectorised(
                    kernel,
                    #[inline(always)]
                    || self.find_copies::<true>(block, span, hashed, commands),
                ),
                false => vectorised(
                    kernel,
                    #[inline(always)]
                    || self.find_copies::<false>(block, span, hashed, commands),
                ),
            };
            let gained = commands.so_far().since(before);
            seeks_long = gained.copied > LONG_ON_AVERAGE * gained.copies;
            if gained.copied < SPAN / FEW_COPIED_PARTS && hashed > LEAST_HASHED + 1 {
                hashed -= 1;
            }
        }
        find_last_copies(block, self.short.by(hashed), commands);
        commands.finish(block);
    }

    /// Returns where to go on.
    #[inline(always)]
    fn find_copies<const SEEKS_LONG: bool>(
        &mut self,
        block: &[u8],
        span: Range<usize>,
        hashed: usize,
        commands: &mut CommandWriter,
    ) -> usize {
        let (mut short, mut long, mut at) = (self.short.by(hashed), self.long.by(8), span.start);
        while at < span.end
            && let Some(place) = Lookahead::new(block, at)
        {
            // The last source will be the long table's.
            let (ahead, mut sources, mut earliest) = (place.ahead(), [0; STEPS + 1], usize::MAX);
            for (step, source) in sources[..STEPS].iter_mut().enumerate() {
                *source = short.insert(word(ahead, step), at + step);
                earliest = select_unpredictable(*source < earliest, *source, earliest);
            }
            // A bit for each step from which the last distance gives a copy again.
            let equal = place.equal_bytes(commands.distance);
            let again = equal & equal >> 1 & equal >> 2 & ((1 << STEPS) - 1);
            if (earliest >= at) & (again == 0) {
                at += STEPS + (at - commands.done) / LITERALS_A_SKIP % SKIP_LIMIT;
                continue;
            }

            let same = Candidate::again(equal, again, commands.distance);
            // A loop here is not always unrolled, and then the parse is a seventh slower.
            let first = Candidate::at(place, 0, sources[0]);
            let second = Candidate::at(place, 1, sources[1]);
            let third = Candidate::at(place, 2, sources[2]);
            let fourth = Candidate::at(place, 3, sources[3]);
            let mut found = [first, second, third, fourth, first];
            // In pairs, so that the comparisons need not wait for each other.
            let mut best =
                same.or_better(first).or_better(second).or_better(third.or_better(fourth));
            if SEEKS_LONG {
                let sixteen = word(ahead, 0) ^ Hasher::of(8).hash(word(ahead, 8)).swap_bytes();
                sources[STEPS] = long.insert(sixteen, at);
                found[STEPS] = Candidate::at(place, 0, sources[STEPS]);
                best = best.or_better(found[STEPS]);
            }
            if best.reach() < best.step() + LEAST_LENGTH {
                at += STEPS;
                continue;
            }

            let (mut start, mut end) = (at + best.step(), at + best.reach());
            let mut distance = best.distance();
            if best.may_go_on() {
                end += full_match(block, end, distance);
                // Others that matched as far as they were measured may end later. A bit marks each.
                let is_rival = |it: Candidate| it.may_go_on() & (it.distance() != distance);
                let mark = |marks: u32, it: Candidate| 2 * marks + u32::from(is_rival(it));
                let mut rivals = if SEEKS_LONG { found.into_iter().rev().fold(0, mark) } else { 0 };
                while rivals != 0 {
                    let index = rivals.trailing_zeros() as usize;
                    // The long table was asked about the first step.
                    let (step, from) = (index % STEPS, at + STRIDE);
                    let other = place.distance_to(step, sources[index]);
                    let rival = (at + step, from + full_match(block, from, other), other);
                    (start, end, distance) =
                        select_unpredictable(rival.1 > end, rival, (start, end, distance));
                    rivals &= rivals - 1;
                }
            }

            short.insert(word(ahead, REMEMBERED_AFTER), at + REMEMBERED_AFTER);
            if let Some(&bytes) = block[end - REMEMBERED_BEFORE..].first_chunk() {
                short.insert(u64::from_le_bytes(bytes), end - REMEMBERED_BEFORE);
            }
            let start = match_start(block, start, distance, commands.done);
            commands.copy(block, start, end - start, distance);
            at = end;
        }
        at
    }
}

/// The bytes that a match in `block` should have, if each costs `entropy` bits as a literal.
pub fn hashed_for(block: &[u8], entropy: u64) -> usize {
    let worth = COMMAND_BITS + u64::from(block.len().next_power_of_two().ilog2());
    (((worth * BIT + entropy / 2) / entropy.max(1)) as usize).clamp(LEAST_HASHED, 8)
}

/// For the last places, which have too few bytes for a [`Lookahead`]. A short message may have no others.
pub fn find_last_copies(block: &[u8], mut table: LastSeen<'_>, commands: &mut CommandWriter) {
    for at in Lookahead::count_in(block).max(commands.done)..places_with_a_word(block) {
        let source = table.insert(word(block, at), at);
        if at >= commands.done && source < at {
            let length = full_match(block, at, at - source);
            if length >= LEAST_HASHED {
                commands.copy(block, at, length, at - source);
            }
        }
    }
}
