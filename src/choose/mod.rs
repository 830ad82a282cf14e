//! Chooses how to turn a chunk of input into blocks: one, or several where the kind of data changes.
//!
//! | file | its job |
//! |---|---|
//! | `levels.rs` | the table of what each level does |
//! | `models/` | each model makes *offers*: a range of the chunk, and the size that it hopes for |
//! | `contest.rs` | picks among the offers, with `cover.rs` |
//! | `planes.rs` | holds an offer's planes while it is written |
//!
//! The choice depends on the chunk alone, and on no arithmetic that machines round differently.

mod chunk;
#[cfg(test)]
mod cliff_tests;
mod contest;
mod cover;
pub mod levels;
mod models;
mod planes;
#[cfg(test)]
mod tests;

pub use chunk::Chunk;
use contest::Contest;
use models::Scene;
use planes::Workshop;

use crate::arrays::search::{self, Region};
use crate::block::{BlockWriter, CHECKSUM_BYTES, MAX_BLOCK, STREAM_START_BYTES, Split};
use crate::kernel::{Kernel, with_usual_rounding};
use crate::options::{Level, Options};
use crate::repeats::ByteSample;
use crate::segments::Segment;

/// Holds the buffers that encoding reuses from chunk to chunk.
pub struct ChunkEncoder {
    options: Options,
    workshop: Workshop,
    writer: BlockWriter,
}

impl ChunkEncoder {
    pub fn new(kernel: Kernel, options: &Options) -> Self {
        let writer = BlockWriter::new(kernel, options.algorithm);
        Self { options: options.clone(), workshop: Workshop::new(kernel), writer }
    }

    /// How many tables were built by another algorithm than the one asked for, since last asked.
    pub fn take_fallbacks(&mut self) -> u64 {
        std::mem::take(&mut self.writer.planner.fallbacks)
    }

    /// Appends the blocks for `chunk`. They still need a [`crate::block::Linker`].
    pub fn encode(&mut self, chunk: Chunk<'_>, output: &mut Vec<u8>) {
        assert!(chunk.bytes.len() <= MAX_BLOCK);
        let start = output.len();
        with_usual_rounding(|| self.hold_contest(chunk, output));
        if output.len() - start > self.size_limit(chunk) {
            output.truncate(start);
            let header = chunk.header_for(&(0..chunk.bytes.len()));
            self.writer.write(header, &Split::bytes(chunk.bytes), levels::RAW, output);
        }
    }

    fn hold_contest(&mut self, chunk: Chunk<'_>, output: &mut Vec<u8>) {
        let (kernel, bytes) = (self.workshop.kernel, chunk.bytes);
        let mut contest = Contest::new(bytes, output);
        let mut surveyed = vec![Region::bytes(0..bytes.len())];
        for round in levels::rounds(self.options.level) {
            let mut round = *round;
            round.style.parse.take_if(|_| self.options.without_repeats);
            round
                .style
                .columns
                .take_if(|_| self.options.without_repeats || self.options.without_columns);
            if let Some(effort) = round.survey {
                surveyed = search::survey(kernel, bytes, effort.for_chunk(bytes.len()));
            }
            let fitted = round
                .fit
                .map(|it| search::fit_regions(kernel, bytes, &surveyed, it.for_chunk(bytes.len())));
            let regions = fitted.as_ref().unwrap_or(&surveyed);
            let sample = |region: &Region| match round.has_rivals() {
                true => ByteSample::of(&bytes[region.range.clone()]),
                false => ByteSample::default(),
            };
            let samples = &regions.iter().map(sample).collect::<Vec<_>>();

            if round.writes_again {
                contest.enter_again(round.style);
            }
            let scene = Scene { kernel, chunk: bytes, round: &round, regions, samples };
            models::bid(&scene, &mut |offer| contest.enter(offer));
            contest.settle(&mut self.workshop, |offer, workshop, output| {
                let block = &bytes[offer.range.clone()];
                if let Some(planes) = offer.draft.split(block, offer.style, workshop) {
                    let header = chunk.header_for(&offer.range);
                    self.writer.write(header, &planes.of(block), planes.policy, output);
                    workshop.spare(planes.buffers);
                }
            });
        }
        contest.finish();
    }

    /// Past this size the chunk is stored raw, which keeps the promise that a stream exceeds its
    /// input by at most 32 bytes and 0.01%.
    fn size_limit(&self, chunk: Chunk<'_>) -> usize {
        let length = chunk.bytes.len();
        let header = chunk.header_for(&(0..length));
        if self.options.level == Level::Plain && header.place.is_none() {
            // People use `--plain` to see the code, so keep it for as long as the promise allows.
            return length + length / 10_000 + 32 - STREAM_START_BYTES;
        }
        header.length() + Segment::raw_entry_length(length) + length + CHECKSUM_BYTES
    }
}
