//! Chooses how to turn a chunk of input into blocks: one, or several where the kind of data changes.
//!
//! | file | its job |
//! |---|---|
//! | `levels.rs` | the table of what each level does |
//! | `plans.rs` | proposes ways to cut a chunk into blocks, each with its model |
//! | `blocks.rs` | writes a plan's blocks, with repeats where those do better |
//! | `survey.rs` | finds where the kind of data changes, with `cells.rs`, `text.rs` and `likely_transforms.rs` |
//!
//! All of it is integer arithmetic on one chunk, so every machine and every thread decides alike.

mod blocks;
mod cells;
mod chunk;
pub mod levels;
mod likely_transforms;
mod plans;
mod survey;
#[cfg(test)]
mod tests;
mod text;

use blocks::{Blocks, Outline, keep_one, saves_enough};
pub use chunk::Chunk;
use levels::{Coding, Plans};
pub use plans::Region;
use text::Text;

use crate::block::{CHECKSUM_BYTES, MAX_BLOCK, STREAM_START_BYTES};
use crate::kernel::{Kernel, with_usual_rounding};
use crate::options::{Level, Options};
use crate::repeats::ByteSample;
use crate::segments::Segment;

/// Holds the buffers that encoding reuses from chunk to chunk.
pub struct ChunkEncoder {
    kernel: Kernel,
    level: Level,
    finds_repeats: bool,
    pub blocks: Blocks,
}

impl ChunkEncoder {
    pub fn new(kernel: Kernel, options: &Options) -> Self {
        let blocks = Blocks::new(kernel, options.algorithm);
        Self { kernel, level: options.level, finds_repeats: !options.without_repeats, blocks }
    }

    /// How many tables were built by another algorithm than the one asked for, since last asked.
    pub fn take_fallbacks(&mut self) -> u64 {
        std::mem::take(&mut self.blocks.writer.planner.fallbacks)
    }

    /// Appends the blocks for `chunk`. They still need a [`crate::block::Linker`].
    pub fn encode(&mut self, chunk: Chunk<'_>, output: &mut Vec<u8>) {
        with_usual_rounding(|| self.choose_and_write(chunk, output));
    }

    fn choose_and_write(&mut self, chunk: Chunk<'_>, output: &mut Vec<u8>) {
        assert!(chunk.bytes.len() <= MAX_BLOCK);
        let (kernel, start) = (self.kernel, output.len());
        let whole = || [Region::plain(0..chunk.bytes.len())];
        let mut contest = Contest {
            chunk,
            blocks: &mut self.blocks,
            output,
            start,
            tried: Vec::new(),
            has_repeats: false,
        };
        contest.blocks.forget_parse();
        let text = if self.finds_repeats { Text::WithRepeats } else { Text::WithoutRepeats };
        for pass in levels::passes(self.level) {
            let codings = pass.codings.iter().map(|&coding| Coding {
                repeats: coding.repeats.filter(|_| self.finds_repeats),
                ..coding
            });
            let mut attempt =
                |plan: &[Region]| codings.clone().for_each(|it| contest.enter(plan, it));
            match pass.plans {
                Plans::Bytes => attempt(&whole()),
                Plans::Likeliest { search_for } => {
                    let search = search_for(chunk.bytes.len());
                    plans::likeliest(kernel, chunk.bytes, search, text, &mut attempt)
                }
                Plans::Others { search, parts } => {
                    plans::others(kernel, chunk.bytes, search, parts, &mut attempt)
                }
                Plans::Repeats => codings.for_each(|coding| contest.enter_repeats(coding)),
            }
        }
        if output.len() - start > self.size_limit(chunk) {
            output.truncate(start);
            self.blocks.write(chunk, &whole(), levels::RAW, output);
        }
    }

    /// Past this size the chunk is stored raw, which keeps the promise that a stream exceeds its
    /// input by at most 32 bytes and 0.01%.
    fn size_limit(&self, chunk: Chunk<'_>) -> usize {
        let length = chunk.bytes.len();
        let header = chunk.header_for(&(0..length));
        if self.level == Level::Plain && header.place.is_none() {
            // People use `--plain` to see the code, so keep it for as long as the promise allows.
            return length + length / 10_000 + 32 - STREAM_START_BYTES;
        }
        header.length() + Segment::raw_entry_length(length) + length + CHECKSUM_BYTES
    }
}

/// Encodes plans for a chunk in full, each after the smallest so far, and drops the larger.
struct Contest<'a> {
    chunk: Chunk<'a>,
    blocks: &'a mut Blocks,
    output: &'a mut Vec<u8>,
    /// Where the smallest starts.
    start: usize,
    tried: Vec<Outline>,
    /// Whether the smallest has repeats.
    has_repeats: bool,
}

impl Contest<'_> {
    fn enter(&mut self, plan: &[Region], coding: Coding) {
        // Once repeats have beaten the likeliest plan, a less likely one is not worth its time.
        let is_settled =
            self.has_repeats && self.tried.iter().any(|tried| tried.repeats == coding.repeats);
        let outline = Outline::of(plan, coding);
        if is_settled && coding.repeats.is_some() || self.tried.contains(&outline) {
            return;
        }
        self.tried.push(outline);
        let end = self.output.len();
        let has_repeats = self.blocks.write(self.chunk, plan, coding, self.output);
        self.keep_if(
            end == self.start || self.output.len() - end < end - self.start,
            end,
            has_repeats,
        );
    }

    /// Enters the whole chunk as one block of repeats.
    fn enter_repeats(&mut self, coding: Coding) {
        let (end, range) = (self.output.len(), 0..self.chunk.bytes.len());
        let smallest = end - self.start;
        let entropy = ByteSample::of(self.chunk.bytes).literal_entropy();
        if let Some(size) =
            self.blocks.write_repeats(self.chunk, range, entropy, smallest, coding, self.output)
        {
            self.keep_if(
                if self.has_repeats { size < smallest } else { saves_enough(size, smallest) },
                end,
                true,
            );
        }
    }

    /// Keeps what follows `end`, or else what comes before it.
    fn keep_if(&mut self, is_better: bool, end: usize, has_repeats: bool) {
        self.has_repeats = if is_better { has_repeats } else { self.has_repeats };
        keep_one(self.output, self.start, end, is_better);
    }
}
