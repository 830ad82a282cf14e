//! Turns a chunk of input into blocks: one, or several where the kind of data changes.

use super::header::{Header, Place};
use super::plan::{Cutting, Planner, Region, Search};
use super::segment::{Coding, Segment, with_bytes};
use super::{CHECKSUM_BYTES, MAX_BLOCK, STREAM_START_BYTES};
use crate::kernel::Kernel;
use crate::kernel::bit_string::BitWriter;
use crate::kernel::lanes::{Lanes, ROUND};
use crate::options::{Level, Options};

/// A piece of a stream's input, of at most [`MAX_BLOCK`] bytes.
#[derive(Clone, Copy)]
pub struct Chunk<'a> {
    pub bytes: &'a [u8],
    /// Of its first byte, in the stream's original.
    pub offset: u64,
    pub last: bool,
}

/// One way to encode a chunk.
type Plan = (Vec<Region>, Cutting);

/// Holds the buffers that encoding reuses from chunk to chunk.
pub struct BlockEncoder {
    kernel: Kernel,
    level: Level,
    planner: Planner,
    planes: Vec<u8>,
}

impl BlockEncoder {
    pub fn new(kernel: Kernel, options: &Options) -> Self {
        Self {
            kernel,
            level: options.level,
            planner: Planner::new(kernel, options.algorithm),
            planes: Vec::new(),
        }
    }

    /// How many tables were built by another algorithm than the one asked for, since last asked.
    pub fn take_fallbacks(&mut self) -> u64 {
        std::mem::take(&mut self.planner.fallbacks)
    }

    /// Appends the blocks for `chunk`. They still need a [`super::Linker`].
    pub fn encode(&mut self, chunk: Chunk<'_>, output: &mut Vec<u8>) {
        assert!(chunk.bytes.len() <= MAX_BLOCK);
        let start = output.len();
        let whole = [Region::whole(chunk.bytes, None)];
        match self.level {
            Level::Plain => self.encode_regions(chunk, &whole, Cutting::Textbook, output),
            Level::Fast => self.encode_regions(chunk, &whole, Cutting::Fixed, output),
            Level::Default => self.encode_smallest(chunk, &self.default_plans(chunk.bytes), output),
            Level::Best => self.encode_smallest(chunk, &self.best_plans(chunk.bytes), output),
        }
        if output.len() - start > self.size_limit(chunk) {
            output.truncate(start);
            self.encode_regions(chunk, &whole, Cutting::Raw, output);
        }
    }

    /// Past this size the chunk is stored raw, which keeps the promise that a stream exceeds its
    /// input by at most 32 bytes and 0.01%.
    fn size_limit(&self, chunk: Chunk<'_>) -> usize {
        let length = chunk.bytes.len();
        let header = header_for(chunk, &Region::whole(chunk.bytes, None));
        if self.level == Level::Plain && header.place.is_none() {
            // People use `--plain` to see the code, so keep it for as long as the promise allows.
            return length + length / 10_000 + 32 - STREAM_START_BYTES;
        }
        header.length() + Segment::raw_entry_length(length) + length + CHECKSUM_BYTES
    }

    fn default_plans(&self, chunk: &[u8]) -> Vec<Plan> {
        let choice = Search::quick(self.kernel, chunk).choose();
        let mut plans = vec![(choice.regions, Cutting::Coarse)];
        if choice.is_close_call {
            plans.push((vec![Region::whole(chunk, None)], Cutting::Coarse));
        }
        plans
    }

    /// Every promising plan, those of the other levels included.
    fn best_plans(&self, chunk: &[u8]) -> Vec<Plan> {
        let mut plans = self.default_plans(chunk);
        let thorough = Search::thorough(self.kernel, chunk);
        let uniform = thorough.candidates().map(|transform| vec![Region::whole(chunk, transform)]);
        for regions in [plans[0].0.clone(), thorough.choose().regions].into_iter().chain(uniform) {
            let plan = (regions, Cutting::Fine);
            if !plans.contains(&plan) {
                plans.push(plan);
            }
        }
        plans.push((vec![Region::whole(chunk, None)], Cutting::Fixed));
        plans
    }

    /// Encodes each plan in full, and keeps the smallest.
    fn encode_smallest(&mut self, chunk: Chunk<'_>, plans: &[Plan], output: &mut Vec<u8>) {
        let start = output.len();
        for (regions, cutting) in plans {
            let end = output.len();
            self.encode_regions(chunk, regions, *cutting, output);
            let is_smallest = end == start || output.len() - end < end - start;
            output.drain(if is_smallest { start..end } else { end..output.len() });
        }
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
            let original = &chunk.bytes[region.range.clone()];
            let (mut bytes, mut plane_count, mut edges) = (original, 1, [&[][..]; 2]);
            if let Some(transform) = region.transform {
                let frames = transform.frames(original.len());
                if self.planes.len() < frames.len() {
                    self.planes.resize(frames.len(), 0);
                }
                let planes = &mut self.planes[..frames.len()];
                self.kernel.split(transform.layout, &original[frames.clone()], planes);
                (bytes, plane_count) = (planes, transform.layout.planes());
                edges = [&original[..frames.start], &original[frames.end..]];
            }
            let segments = self.planner.segments(bytes, plane_count, cutting);

            let mut header = header_for(chunk, region);
            let (start, body_start) = (output.len(), output.len() + header.length());
            output.resize(body_start, 0);
            segments.iter().for_each(|segment| segment.write(output));
            edges.iter().for_each(|edge| output.extend_from_slice(edge));
            for (_, raw) in
                with_bytes(segments, bytes).filter(|(segment, _)| segment.coding == Coding::Raw)
            {
                output.extend_from_slice(raw);
            }
            write_payload(self.kernel, segments, bytes, output);
            output.extend_from_slice(&crc32fast::hash(original).to_le_bytes());
            header.body_length = output.len() - body_start;
            header.write(&mut output[start..body_start]);
        }
    }
}

/// The header of a region's block, but for the length of its body, its id and its link.
fn header_for(chunk: Chunk<'_>, region: &Region) -> Header {
    let offset = chunk.offset + region.range.start as u64;
    let last = chunk.last && region.range.end == chunk.bytes.len();
    Header {
        original_length: region.range.len(),
        body_length: 0,
        last,
        place: (offset > 0 || !last).then_some(Place { offset, stream_id: 0, link: 0 }),
        transform: region.transform,
    }
}

/// Writes the tail, moves its last bytes into the lanes, and packs the rounds from last to first.
/// Everything is appended, so the payload is made where it will stay.
fn write_payload(kernel: Kernel, segments: &[Segment], bytes: &[u8], output: &mut Vec<u8>) {
    let mut tail = BitWriter::new(output);
    for (segment, symbols) in with_bytes(segments, bytes) {
        if let Coding::Coded { table, rounds } = &segment.coding {
            tail.write(table, &symbols[rounds * ROUND..]);
        }
    }
    let mut lanes = None;
    let mut start = bytes.len();
    for segment in segments.iter().rev() {
        start -= segment.length;
        if let Coding::Coded { table, rounds: rounds @ 1.. } = &segment.coding {
            let lanes = lanes.get_or_insert_with(|| Lanes::taking_end_of(output));
            kernel.encode_rounds(table, &bytes[start..][..rounds * ROUND], lanes, output);
        }
    }
    if let Some(lanes) = lanes {
        lanes.close(output);
    }
}
