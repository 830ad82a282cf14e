//! Writes the blocks of a plan, with repeats in place of the regions where those do better.
//!
//! A probe of each region says whether repeats have a chance there. Neighbours where they have are
//! parsed as one block, since a copy cannot reach out of its block. Only if the result is near
//! what the regions were expected to take are those encoded too.

use std::ops::Range;

use super::chunk::Chunk;
use super::levels::{self, Coding, Parse};
use super::plans::Region;
use crate::arrays::{Array, Recipe};
use crate::block::{BlockWriter, Model, Split};
use crate::code::estimate::BIT;
use crate::kernel::Kernel;
use crate::lengths::Algorithm;
use crate::repeats::{ByteSample, CommandWriter, GreedyParser, Probe, parse_cheapest};
use crate::segments::Policy;

// All of these are in percent of what the regions take, or are expected to, without repeats.
/// Repeats are slower both ways, so they must bring the size down to this.
const WORTH_THEIR_TIME: usize = 97;
/// Text is seldom smaller than this.
const LEAST_OF_TEXT: u64 = 90;
/// If a probe gives this much, they have a chance.
const PROBED_CHANCE: u64 = 95;
/// The cheapest parse may win if the greedy one gives this much.
const GREEDY_CHANCE: usize = 130;

/// A recipe that gives this much, in percent of the bytes alone, has found an array. With a lag and no
/// dictionary it needs less proof, since a dictionary can stand in for repeats and a lag cannot. But
/// a font's tables also gain from a lag, though not down to half their size.
const SURELY_AN_ARRAY: u64 = 50;
const SURELY_PREDICTED: u64 = 70;
const HALF_A_BYTE: u64 = 4 * BIT;
/// Over this, in percent of the bytes alone, a probe has seen no more than a stray match.
const ANY_SAVING: u64 = 99;
/// Where bytes cost more than this, one long match is no chance, and there will be others like it.
const COSTLY_BYTE: u64 = 11 * BIT / 2;

/// Whether repeats that give `size` are worth using, against `other`.
pub fn saves_enough(size: usize, other: usize) -> bool {
    100 * size <= WORTH_THEIR_TIME * other
}

/// Of two encodings that end `output`, from `first` and from `second` on, drops one.
pub fn keep_one(output: &mut Vec<u8>, first: usize, second: usize, keeps_second: bool) {
    output.drain(if keeps_second { first..second } else { second..output.len() });
}

/// Holds the buffers that writing reuses from block to block.
pub struct Blocks {
    kernel: Kernel,
    pub writer: BlockWriter,
    planes: Vec<u8>,
    greedy: GreedyParser,
    /// Made when first needed, since it is large for a small call.
    commands: Option<Box<CommandWriter>>,
    /// What `commands` are a parse of.
    parsed: Option<(Range<usize>, Parse)>,
}

/// What is expected of a region where repeats have a chance.
#[derive(Clone, Copy)]
struct Outlook {
    /// In bits for all its bytes: as literals, as it is planned, and at the least.
    as_literals: u64,
    as_planned: u64,
    at_least: u64,
}

impl Blocks {
    pub fn new(kernel: Kernel, algorithm: Algorithm) -> Self {
        let (planes, greedy, commands, parsed) = Default::default();
        Self {
            kernel,
            writer: BlockWriter::new(kernel, algorithm),
            planes,
            greedy,
            commands,
            parsed,
        }
    }

    /// Must be called between chunks.
    pub fn forget_parse(&mut self) {
        self.parsed = None;
    }

    /// Appends blocks that cover `plan`. Returns whether any has repeats.
    pub fn write(
        &mut self,
        chunk: Chunk<'_>,
        plan: &[Region],
        coding: Coding,
        output: &mut Vec<u8>,
    ) -> bool {
        if coding.repeats.is_none() {
            self.write_as_planned(chunk, plan, coding, output);
            return false;
        }
        let outlooks: Vec<_> = plan.iter().map(|it| Outlook::of(self.kernel, chunk, it)).collect();
        let (mut has_repeats, mut plan) = (false, plan);
        for outlooks in outlooks.chunk_by(|a, b| a.is_some() == b.is_some()) {
            let regions = plan.split_off(..outlooks.len()).expect("each has an outlook");
            has_repeats |= self.write_neighbours(chunk, regions, outlooks, coding, output);
        }
        has_repeats
    }

    /// Writes `regions` as they are, or as one block of repeats. Returns whether it was the latter.
    fn write_neighbours(
        &mut self,
        chunk: Chunk<'_>,
        regions: &[Region],
        outlooks: &[Option<Outlook>],
        coding: Coding,
        output: &mut Vec<u8>,
    ) -> bool {
        let (start, range) =
            (output.len(), regions[0].range.start..regions[regions.len() - 1].range.end);
        let total = |bits: fn(&Outlook) -> u64| outlooks.iter().flatten().map(bits).sum::<u64>();
        let bytes = |bits| (total(bits) / (8 * BIT)) as usize;
        let entropy = total(|it| it.as_literals) / range.len().max(1) as u64;
        let size = outlooks[0].and_then(|_| {
            self.write_repeats(chunk, range, entropy, bytes(|it| it.as_planned), coding, output)
        });
        if size.is_some_and(|size| saves_enough(size, bytes(|it| it.at_least))) {
            return true;
        }
        let end = output.len();
        self.write_as_planned(chunk, regions, coding, output);
        let are_better = size.is_some_and(|size| saves_enough(size, output.len() - end));
        keep_one(output, start, end, !are_better);
        are_better
    }

    fn write_as_planned(
        &mut self,
        chunk: Chunk<'_>,
        regions: &[Region],
        coding: Coding,
        output: &mut Vec<u8>,
    ) {
        for region in regions {
            let original = &chunk.bytes[region.range.clone()];
            let (header, policy) = (chunk.header_for(&region.range), policy_for(region, coding));
            let (start, split) = (
                output.len(),
                Split::array(self.kernel, original, &region.array, &mut self.planes),
            );
            self.writer.write(header, &split, policy, output);
            // Where nearly all is one byte, runs and bitmaps decide, and a sample sees little of those.
            if split.model != Model::Bytes
                && region.bits.is_some_and(|bits| bits < BIT)
                && ByteSample::of(original).entropy() < BIT
            {
                let end = output.len();
                self.writer.write(header, &Split::bytes(original), policy, output);
                let is_smaller = output.len() - end < end - start;
                keep_one(output, start, end, is_smaller);
            }
        }
    }

    /// Appends a block of repeats and returns its size, unless none are found or wanted.
    pub fn write_repeats(
        &mut self,
        chunk: Chunk<'_>,
        range: Range<usize>,
        entropy: u64,
        to_beat: usize,
        coding: Coding,
        output: &mut Vec<u8>,
    ) -> Option<usize> {
        let (parse, start, original) = (coding.repeats?, output.len(), &chunk.bytes[range.clone()]);
        let commands = self.commands.get_or_insert_default();
        let mut write = |commands: &CommandWriter| {
            output.truncate(start);
            self.writer.write(
                chunk.header_for(&range),
                &Split::repeats(original, commands),
                levels::for_repeats(parse),
                output,
            );
            output.len() - start
        };
        if self.parsed == Some((range.clone(), parse)) {
            return Some(write(commands));
        }
        self.parsed = None;
        self.greedy.parse(self.kernel, original, entropy, commands);
        let mut size = (commands.done > 0).then(|| write(commands))?;
        if parse == Parse::Cheapest && 100 * size <= GREEDY_CHANCE * to_beat {
            parse_cheapest(self.kernel, original, commands);
            (size, self.parsed) = (write(commands), Some((range.clone(), parse)));
        }
        Some(size)
    }
}

impl Outlook {
    fn of(kernel: Kernel, chunk: Chunk<'_>, region: &Region) -> Option<Self> {
        let bytes = &chunk.bytes[region.range.clone()];
        let sample = (region.is_text || have_a_chance(Probe::of(kernel, bytes), region))
            .then(|| ByteSample::of(bytes))?;
        let planned = region.bits.unwrap_or_else(|| sample.entropy());
        // An estimate from a sample misses the runs, which can save a bit of each byte.
        let least = if region.is_text {
            planned * LEAST_OF_TEXT / 100
        } else {
            planned.saturating_sub(BIT)
        };
        let [as_literals, as_planned, at_least] =
            [sample.literal_entropy(), planned, least].map(|bits| bits * bytes.len() as u64);
        Some(Self { as_literals, as_planned, at_least })
    }
}

/// Whether repeats may beat what is planned for a region.
fn have_a_chance(probe: Probe, region: &Region) -> bool {
    let Probe::Bits { with, hoped, without } = probe else {
        return matches!(probe, Probe::TooShort);
    };
    let planned = region.bits.unwrap_or(without);
    let Array { recipe, dictionaries, .. } = &region.array;
    let has_lags = recipe.fields.iter().any(|it| !it.lags.is_empty());
    let is_predicted = has_lags && dictionaries.is_empty() && planned <= HALF_A_BYTE;
    let surely_an_array = if is_predicted { SURELY_PREDICTED } else { SURELY_AN_ARRAY };
    // A probe sees few of the short, far repeats that programs and fonts are full of. So its figure
    // decides only against what is surely an array. Elsewhere, any saving is a chance.
    if 100 * planned <= surely_an_array * without {
        100 * with <= PROBED_CHANCE * planned
    } else {
        100 * if without > COSTLY_BYTE { hoped } else { with } < ANY_SAVING * without
    }
}

fn policy_for(region: &Region, Coding { mut policy, text_may_be_sparse, .. }: Coding) -> Policy {
    policy.may_be_sparse &= text_may_be_sparse || !region.is_text;
    policy
}

/// All that the bytes of a plan's blocks depend on. It leaves out the dictionaries, which are large.
#[derive(PartialEq)]
pub struct Outline {
    regions: Vec<(Range<usize>, Recipe, Policy)>,
    pub repeats: Option<Parse>,
}

impl Outline {
    pub fn of(plan: &[Region], coding: Coding) -> Self {
        let outline =
            |it: &Region| (it.range.clone(), it.array.recipe.clone(), policy_for(it, coding));
        Self { regions: plan.iter().map(outline).collect(), repeats: coding.repeats }
    }
}
