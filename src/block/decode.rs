//! Checks a block's body and turns it back into the original bytes.

use super::SPARE_ROOM;
use super::body::Body;
use super::header::Header;
use super::segment::{Coding, Segment, take_segments};
use super::sparse::{assemble, take};
use crate::arrays;
use crate::error::Fault;
use crate::kernel::bit_string::BitReader;
use crate::kernel::lanes::{Lanes, ROUND};
use crate::kernel::{Filler, Kernel};

/// Holds the buffers that decoding reuses from block to block.
pub struct BlockDecoder {
    pub(super) kernel: Kernel,
    /// Of the block last read.
    pub(super) segments: Vec<Segment>,
    /// The bytes that the segments store, one segment after another.
    stored: Vec<u8>,
    /// The planes that have sparse segments, put back together.
    assembled: Vec<u8>,
    tail: Vec<u8>,
}

/// Where a plane's bytes are, once its segments are expanded.
enum Plane<'a> {
    At(&'a [u8]),
    /// The next so many of the assembled bytes.
    Assembled(usize),
}

impl BlockDecoder {
    pub fn new(kernel: Kernel) -> Self {
        let [stored, assembled, tail] = Default::default();
        Self { kernel, segments: Vec::new(), stored, assembled, tail }
    }

    /// Appends the block's original bytes, or nothing if any check fails.
    pub fn decode(
        &mut self,
        header: &Header,
        body: &[u8],
        output: &mut Vec<u8>,
    ) -> Result<(), Fault> {
        let start = output.len();
        reserve(output, header.original_length)?;
        Filler::append_to(output, header.original_length, |output| self.fill(header, body, output))
            .inspect_err(|_| output.truncate(start))
    }

    /// Writes the block's original bytes to `output`, which is empty and has room for just them.
    /// If a check fails, what it holds is wrong.
    pub fn fill(
        &mut self,
        header: &Header,
        body: &[u8],
        output: &mut Filler<'_>,
    ) -> Result<(), Fault> {
        let parts = Body::parse(header, body, &mut self.segments)?;
        self.expand(header, &parts, output)?;
        match super::checksum(parts.spelling, output) {
            computed if computed == parts.checksum => Ok(()),
            computed => Err(Fault::Checksum { stored: parts.checksum, computed }),
        }
    }

    /// Where in its body a block's raw segments end, or `None` if it has none. If the segment list
    /// cannot be read, they may end anywhere.
    pub fn raw_end(&mut self, header: &Header, body: &[u8]) -> Option<usize> {
        // Zeros stand in for whatever a cut has taken.
        let mut whole = body.to_vec();
        whole.resize(header.body_length, 0);
        let Ok(parts) = Body::parse(header, &whole, &mut self.segments) else {
            return Some(header.body_length);
        };
        (!parts.raw.is_empty()).then(|| header.body_length - parts.payload.len())
    }

    /// The bytes that the segments of the block last read store.
    pub(super) fn stored_bytes(&mut self, body: &Body<'_>) -> Result<Vec<u8>, Fault> {
        let mut stored = Vec::new();
        Filler::append_to(&mut stored, stored_length(&self.segments), |stored| {
            expand_segments(self.kernel, &self.segments, body, &[], &mut self.tail, stored)
        })?;
        Ok(stored)
    }

    fn expand(
        &mut self,
        header: &Header,
        body: &Body<'_>,
        output: &mut Filler<'_>,
    ) -> Result<(), Fault> {
        let Self { kernel, segments, stored, assembled, tail } = self;
        let (kernel, recipe) = (*kernel, &body.recipe);
        if recipe.is_none() && !segments.iter().any(Segment::is_sparse) {
            return expand_segments(kernel, segments, body, &[], tail, output);
        }
        let mut unread = &segments[..];
        let planes: Vec<(usize, &[Segment])> = recipe
            .plane_lengths(header.original_length)
            .map(|length| (length, take_segments(&mut unread, length)))
            .collect();
        // A plane that is one raw segment is merged straight from the body.
        let is_in_body = |segments: &[Segment]| matches!(segments, [only] if only.raw_length() > 0);
        let skipped: Vec<bool> = planes
            .iter()
            .flat_map(|(_, segments)| std::iter::repeat_n(is_in_body(segments), segments.len()))
            .collect();
        stored.clear();
        let stored_length = stored_length(segments);
        reserve(stored, stored_length.max(SPARE_ROOM * header.original_length))?;
        Filler::append_to(stored, stored_length, |stored| {
            expand_segments(kernel, segments, body, &skipped, tail, stored)
        })?;
        let (mut stored, mut raw) = (&stored[..], body.raw);
        if recipe.is_none() {
            return assemble(kernel, segments, &mut stored, output);
        }

        assembled.clear();
        let mut found = Vec::with_capacity(planes.len());
        for (length, segments) in planes {
            let raw = take(&mut raw, segments.iter().map(Segment::raw_length).sum());
            found.push(if is_in_body(segments) {
                Plane::At(raw)
            } else if segments.iter().any(Segment::is_sparse) {
                reserve(assembled, length)?;
                Filler::append_to(assembled, length, |plane| {
                    assemble(kernel, segments, &mut stored, plane)
                })?;
                Plane::Assembled(length)
            } else {
                Plane::At(take(&mut stored, length))
            });
        }
        let mut assembled = &assembled[..];
        let bytes_of = |plane| match plane {
            Plane::At(bytes) => bytes,
            Plane::Assembled(length) => take(&mut assembled, length),
        };
        let planes: Vec<&[u8]> = found.into_iter().map(bytes_of).collect();
        let (before, after) = body.edges.split_at(recipe.lead);
        output.extend_from_slice(before);
        arrays::merge(kernel, recipe, &planes, output)?;
        output.extend_from_slice(after);
        Ok(())
    }
}

fn stored_length(segments: &[Segment]) -> usize {
    segments.iter().map(Segment::stored_length).sum()
}

fn reserve(buffer: &mut Vec<u8>, more: usize) -> Result<(), Fault> {
    buffer.try_reserve(more).map_err(|_| Fault::OutOfMemory)
}

/// Appends the bytes that each segment stores, but for the raw ones that are marked in `skipped`.
fn expand_segments(
    kernel: Kernel,
    segments: &[Segment],
    parts: &Body<'_>,
    skipped: &[bool],
    tail_buffer: &mut Vec<u8>,
    output: &mut Filler<'_>,
) -> Result<(), Fault> {
    let has_rounds =
        segments.iter().any(|segment| matches!(segment.coding, Coding::Coded { rounds: 1.., .. }));
    let mut lanes =
        has_rounds.then(|| Lanes::open(parts.payload).ok_or(Fault::LaneStart)).transpose()?;
    let (start, mut raw_at) = (output.len(), 0);
    let is_skipped = |index: usize| skipped.get(index) == Some(&true);
    for (index, segment) in segments.iter().enumerate() {
        let end = output.len() + segment.length;
        match (&segment.coding, &mut lanes) {
            (Coding::Raw, _) => {
                if !is_skipped(index) {
                    output.extend_from_slice(&parts.raw[raw_at..][..segment.length]);
                }
                raw_at += segment.length;
            }
            (Coding::Sparse { .. }, _) => {}
            (Coding::Run(byte), _) => output.pad_to(end, *byte),
            (Coding::Coded { table, rounds: rounds @ 1.. }, Some((lanes, refills))) => {
                kernel.decode_rounds(table, *rounds, lanes, refills, output);
                output.pad_to(end, 0);
            }
            (Coding::Coded { .. }, _) => output.pad_to(end, 0),
        }
    }

    // Only now is the tail whole: its end is what the lanes are left holding.
    let mut tail = BitReader::new(match &lanes {
        None => parts.payload,
        Some((lanes, refills)) => {
            let (front, back) =
                refills.unread().zip(lanes.held_bytes()).ok_or(Fault::PayloadLength)?;
            tail_buffer.clear();
            tail_buffer.extend_from_slice(front);
            tail_buffer.extend_from_slice(&back);
            tail_buffer
        }
    });
    let mut at = start;
    for (_, segment) in segments.iter().enumerate().filter(|&(index, _)| !is_skipped(index)) {
        if let Coding::Coded { table, rounds } = &segment.coding {
            tail.read(table, &mut output[at + rounds * ROUND..at + segment.length]);
        }
        at += segment.stored_length();
    }
    if tail.ended_exactly() { Ok(()) } else { Err(Fault::PayloadLength) }
}
