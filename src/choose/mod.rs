//! Chooses how to turn a chunk of input into blocks: one, or several where the kind of data changes.
//!
//! | file | its job |
//! |---|---|
//! | `levels.rs` | the table of what each level does |
//! | `plans.rs` | proposes ways to cut a chunk into blocks, each with its model |
//! | `survey.rs` | finds where the kind of data changes, with `cells.rs`, `text.rs` and `likely_transforms.rs` |
//!
//! All of it is integer arithmetic on one chunk, so every machine and every thread decides alike.

mod cells;
pub mod levels;
mod likely_transforms;
mod plans;
mod survey;
#[cfg(test)]
mod tests;
mod text;

use std::ops::Range;

use levels::{Coding, Plans};
pub use plans::Region;

use crate::arrays::Recipe;
use crate::block::{
    BlockWriter, CHECKSUM_BYTES, Form, Header, MAX_BLOCK, Place, STREAM_START_BYTES, Split,
};
use crate::kernel::Kernel;
use crate::options::{Level, Options};
use crate::segments::{Policy, Segment};

/// A piece of a stream's input, of at most [`MAX_BLOCK`] bytes.
#[derive(Clone, Copy)]
pub struct Chunk<'a> {
    pub bytes: &'a [u8],
    /// Of its first byte, in the stream's original.
    pub offset: u64,
    pub last: bool,
}

/// Holds the buffers that encoding reuses from chunk to chunk.
pub struct ChunkEncoder {
    kernel: Kernel,
    level: Level,
    writer: BlockWriter,
    planes: Vec<u8>,
}

impl ChunkEncoder {
    pub fn new(kernel: Kernel, options: &Options) -> Self {
        let writer = BlockWriter::new(kernel, options.algorithm);
        Self { kernel, level: options.level, writer, planes: Vec::new() }
    }

    /// How many tables were built by another algorithm than the one asked for, since last asked.
    pub fn take_fallbacks(&mut self) -> u64 {
        std::mem::take(&mut self.writer.planner.fallbacks)
    }

    /// Appends the blocks for `chunk`. They still need a [`crate::block::Linker`].
    pub fn encode(&mut self, chunk: Chunk<'_>, output: &mut Vec<u8>) {
        assert!(chunk.bytes.len() <= MAX_BLOCK);
        let start = output.len();
        let whole = || [Region::plain(0..chunk.bytes.len())];
        let mut tried = Vec::new();
        for pass in levels::passes(self.level) {
            let kernel = self.kernel;
            let mut attempt = |plan: &[Region]| {
                for &coding in pass.codings {
                    let outline = outline(plan, coding);
                    if tried.contains(&outline) {
                        continue;
                    }
                    tried.push(outline);
                    // Each plan is encoded in full after the smallest so far, and the larger is dropped.
                    let end = output.len();
                    self.encode_regions(chunk, plan, coding, output);
                    let is_smallest = end == start || output.len() - end < end - start;
                    output.drain(if is_smallest { start..end } else { end..output.len() });
                }
            };
            match pass.plans {
                Plans::Bytes => attempt(&whole()),
                Plans::Likeliest(search) => {
                    plans::likeliest(kernel, chunk.bytes, search, &mut attempt)
                }
                Plans::Others { search, parts } => {
                    plans::others(kernel, chunk.bytes, search, parts, &mut attempt)
                }
            }
        }
        if output.len() - start > self.size_limit(chunk) {
            output.truncate(start);
            self.encode_regions(chunk, &whole(), levels::RAW, output);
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
        coding: Coding,
        output: &mut Vec<u8>,
    ) {
        for region in regions {
            let header = header_for(chunk, &region.range);
            let original = &chunk.bytes[region.range.clone()];
            let split = Split::array(self.kernel, original, &region.array, &mut self.planes);
            self.writer.write(header, &split, policy_for(region, coding), output);
        }
    }
}

fn policy_for(region: &Region, Coding { mut policy, text_may_be_sparse }: Coding) -> Policy {
    policy.may_be_sparse &= text_may_be_sparse || !region.is_text;
    policy
}

/// All that the bytes of an attempt depend on. It leaves out the dictionaries, which are large.
fn outline(plan: &[Region], coding: Coding) -> Vec<(Range<usize>, Recipe, Policy)> {
    plan.iter()
        .map(|it| (it.range.clone(), it.array.recipe.clone(), policy_for(it, coding)))
        .collect()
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
