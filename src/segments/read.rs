//! Turns segments back into planes.

use super::SPARE_ROOM;
use super::list::{Coding, MAX_SPARSE_DEPTH, Segment, read_segments, take_segments};
use super::sparse::{assemble, take};
use crate::cursor::Cursor;
use crate::error::{Fault, reserve};
use crate::kernel::bit_string::BitReader;
use crate::kernel::lanes::{Lanes, ROUND};
use crate::kernel::{Filler, Kernel};

/// What a block holds for its segments, besides their list.
#[derive(Clone, Copy)]
pub struct Stored<'a> {
    pub raw: &'a [u8],
    pub payload: &'a [u8],
}

/// Holds the list that was last read, and the buffers that are reused from block to block.
pub struct SegmentReader {
    kernel: Kernel,
    list: Vec<Segment>,
    plane_lengths: Vec<usize>,
    /// The bytes that the segments store, one segment after another.
    expanded: Vec<u8>,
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

impl SegmentReader {
    pub fn new(kernel: Kernel) -> Self {
        let (list, plane_lengths, expanded, assembled, tail) = Default::default();
        Self { kernel, list, plane_lengths, expanded, assembled, tail }
    }

    /// Reads the list of the segments that fill planes of these lengths.
    pub fn read_list(
        &mut self,
        input: &mut Cursor<'_>,
        plane_lengths: Vec<usize>,
        may_be_sparse: bool,
    ) -> Result<(), Fault> {
        self.plane_lengths = plane_lengths;
        self.list.clear();
        let depth = if may_be_sparse { MAX_SPARSE_DEPTH } else { 0 };
        self.plane_lengths
            .iter()
            .try_for_each(|&length| read_segments(input, length, depth, &mut self.list))
    }

    pub fn raw_length(&self) -> usize {
        self.list.iter().map(Segment::raw_length).sum()
    }

    /// Appends the planes, one after another.
    pub fn append_planes(
        &mut self,
        stored: Stored<'_>,
        output: &mut Filler<'_>,
    ) -> Result<(), Fault> {
        if !self.list.iter().any(Segment::is_sparse) {
            return expand_segments(self.kernel, &self.list, stored, &[], &mut self.tail, output);
        }
        self.expand(stored, &[])?;
        assemble(self.kernel, &self.list, &mut &self.expanded[..], output)
    }

    /// The planes, wherever each can be had with the least copying.
    pub fn planes<'a>(&'a mut self, stored: Stored<'a>) -> Result<Vec<&'a [u8]>, Fault> {
        // A plane that is one raw segment stays in the body.
        let is_in_body = |segments: &[Segment]| matches!(segments, [only] if only.raw_length() > 0);
        let skipped: Vec<bool> = by_plane(&self.list, &self.plane_lengths)
            .flat_map(|(_, segments)| std::iter::repeat_n(is_in_body(segments), segments.len()))
            .collect();
        self.expand(stored, &skipped)?;

        let (mut expanded, mut raw) = (&self.expanded[..], stored.raw);
        self.assembled.clear();
        let mut found = Vec::with_capacity(self.plane_lengths.len());
        for (length, segments) in by_plane(&self.list, &self.plane_lengths) {
            let raw = take(&mut raw, segments.iter().map(Segment::raw_length).sum());
            found.push(if is_in_body(segments) {
                Plane::At(raw)
            } else if segments.iter().any(Segment::is_sparse) {
                reserve(&mut self.assembled, length)?;
                Filler::append_to(&mut self.assembled, length, |plane| {
                    assemble(self.kernel, segments, &mut expanded, plane)
                })?;
                Plane::Assembled(length)
            } else {
                Plane::At(take(&mut expanded, length))
            });
        }
        let mut assembled = &self.assembled[..];
        let bytes_of = |plane| match plane {
            Plane::At(bytes) => bytes,
            Plane::Assembled(length) => take(&mut assembled, length),
        };
        Ok(found.into_iter().map(bytes_of).collect())
    }

    /// Each segment, with the bytes that it stores.
    pub fn with_bytes(&mut self, stored: Stored<'_>) -> Result<Vec<(&Segment, &[u8])>, Fault> {
        self.expand(stored, &[])?;
        let mut expanded = &self.expanded[..];
        Ok(self.list.iter().map(|it| (it, take(&mut expanded, it.stored_length()))).collect())
    }

    fn expand(&mut self, stored: Stored<'_>, skipped: &[bool]) -> Result<(), Fault> {
        let length = self.list.iter().map(Segment::stored_length).sum::<usize>();
        self.expanded.clear();
        reserve(
            &mut self.expanded,
            length.max(SPARE_ROOM * self.plane_lengths.iter().sum::<usize>()),
        )?;
        Filler::append_to(&mut self.expanded, length, |expanded| {
            expand_segments(self.kernel, &self.list, stored, skipped, &mut self.tail, expanded)
        })
    }
}

/// The length and the segments of each plane.
fn by_plane<'a>(
    mut list: &'a [Segment],
    plane_lengths: &'a [usize],
) -> impl Iterator<Item = (usize, &'a [Segment])> {
    plane_lengths.iter().map(move |&length| (length, take_segments(&mut list, length)))
}

/// Appends the bytes that each segment stores, but for the raw ones that are marked in `skipped`.
fn expand_segments(
    kernel: Kernel,
    segments: &[Segment],
    parts: Stored<'_>,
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
