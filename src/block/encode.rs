//! Chooses how to turn a chunk of input into blocks: one, or several where the kind of data changes.

use std::ops::Range;

use super::header::{Form, Header, Place};
use super::plan::Cutting;
use super::segment::Segment;
use super::write::BlockWriter;
use super::{CHECKSUM_BYTES, MAX_BLOCK, STREAM_START_BYTES};
use crate::arrays::{self, Recipe, Region};
use crate::kernel::Kernel;
use crate::options::{Level, Options};

/// A piece of a stream's input, of at most [`MAX_BLOCK`] bytes.
#[derive(Clone, Copy)]
pub struct Chunk<'a> {
    pub bytes: &'a [u8],
    /// Of its first byte, in the stream's original.
    pub offset: u64,
    pub last: bool,
}

/// Holds the buffers that encoding reuses from chunk to chunk.
pub struct BlockEncoder {
    kernel: Kernel,
    level: Level,
    writer: BlockWriter,
}

impl BlockEncoder {
    pub fn new(kernel: Kernel, options: &Options) -> Self {
        Self { kernel, level: options.level, writer: BlockWriter::new(kernel, options.algorithm) }
    }

    /// How many tables were built by another algorithm than the one asked for, since last asked.
    pub fn take_fallbacks(&mut self) -> u64 {
        std::mem::take(&mut self.writer.planner.fallbacks)
    }

    /// Appends the blocks for `chunk`. They still need a [`super::Linker`].
    pub fn encode(&mut self, chunk: Chunk<'_>, output: &mut Vec<u8>) {
        assert!(chunk.bytes.len() <= MAX_BLOCK);
        let start = output.len();
        let whole = || [Region::plain(0..chunk.bytes.len())];
        let (kernel, level) = (self.kernel, self.level);
        let mut attempt = |regions: &[Region], cutting: Cutting| {
            // Each plan is encoded in full after the smallest so far, and the larger is dropped.
            let end = output.len();
            self.encode_regions(chunk, regions, cutting, output);
            let is_smallest = end == start || output.len() - end < end - start;
            output.drain(if is_smallest { start..end } else { end..output.len() });
        };
        match level {
            Level::Plain => attempt(&whole(), Cutting::Textbook),
            Level::Fast => attempt(&whole(), Cutting::Fixed),
            Level::Default => {
                arrays::quick_plans(kernel, chunk.bytes, &mut |plan| {
                    attempt(plan, Cutting::Coarse)
                });
            }
            // The plans of the other levels are among these, so that none of them does better.
            Level::Best => {
                attempt(&whole(), Cutting::Fixed);
                let mut tried: Vec<Vec<(Range<usize>, Recipe)>> = Vec::new();
                let mut is_new = |plan: &[Region]| {
                    let outline =
                        plan.iter().map(|it| (it.range.clone(), it.recipe.clone())).collect();
                    let is_new = !tried.contains(&outline);
                    tried.push(outline);
                    is_new
                };
                arrays::quick_plans(kernel, chunk.bytes, &mut |plan| {
                    attempt(plan, Cutting::Coarse);
                    if is_new(plan) {
                        attempt(plan, Cutting::Fine);
                    }
                });
                arrays::thorough_plans(kernel, chunk.bytes, &mut |plan| {
                    if is_new(plan) {
                        attempt(plan, Cutting::Fine);
                    }
                });
            }
        }
        if output.len() - start > self.size_limit(chunk) {
            output.truncate(start);
            self.encode_regions(chunk, &whole(), Cutting::Raw, output);
        }
    }

    /// Past this size the chunk is stored raw, which keeps the promise that a stream exceeds its
    /// input by at most 32 bytes and 0.01%.
    fn size_limit(&self, chunk: Chunk<'_>) -> usize {
        let length = chunk.bytes.len();
        let header = header_for(chunk, &(0..length));
        if self.level == Level::Plain && header.place.is_none() {
            // People use `--plain` to see the code, so keep it for as long as the promise allows.
            return length + length / 10_000 + 32 - STREAM_START_BYTES;
        }
        header.length() + Segment::raw_entry_length(length) + length + CHECKSUM_BYTES
    }

    /// Appends a block for each region.
    pub fn encode_regions(
        &mut self,
        chunk: Chunk<'_>,
        regions: &[Region],
        cutting: Cutting,
        output: &mut Vec<u8>,
    ) {
        for region in regions {
            let header = header_for(chunk, &region.range);
            self.writer.write(header, chunk.bytes, region, cutting, output);
        }
    }
}

/// What a block's header owes to its place in the chunk. The writer and the linker do the rest.
fn header_for(chunk: Chunk<'_>, range: &Range<usize>) -> Header {
    let offset = chunk.offset + range.start as u64;
    let last = chunk.last && range.end == chunk.bytes.len();
    Header {
        original_length: range.len(),
        body_length: 0,
        last,
        place: (offset > 0 || !last).then_some(Place { offset, stream_id: 0, link: 0 }),
        form: Form::Plain,
    }
}
