//! Checks a block's body and turns it back into the original bytes.

use super::header::Header;
use super::segment::{Coding, MAX_SEGMENTS, Segment};
use crate::error::Fault;
use crate::kernel::Kernel;
use crate::kernel::bit_string::BitReader;
use crate::kernel::lanes::{Lanes, ROUND};
use crate::kernel::planes::MAX_PLANES;

/// Holds the buffers that decoding reuses from block to block.
pub struct BlockDecoder {
    pub(super) kernel: Kernel,
    /// Of the block last decoded.
    pub(super) segments: Vec<Segment>,
    planes: Vec<u8>,
    tail: Vec<u8>,
}

/// The parts of a body, after its segment list.
pub(super) struct Parts<'a> {
    /// The bytes before and after a transform's whole frames.
    pub edges: &'a [u8],
    pub raw: &'a [u8],
    pub payload: &'a [u8],
    checksum: u32,
}

impl BlockDecoder {
    pub fn new(kernel: Kernel) -> Self {
        Self { kernel, segments: Vec::new(), planes: Vec::new(), tail: Vec::new() }
    }

    /// Appends the block's original bytes, or nothing if any check fails.
    pub fn decode(
        &mut self,
        header: &Header,
        body: &[u8],
        output: &mut Vec<u8>,
    ) -> Result<(), Fault> {
        let start = output.len();
        let result = self.parse(header, body).and_then(|parts| {
            reserve(output, header.original_length)?;
            self.expand(header, &parts, output)?;
            match crc32fast::hash(&output[start..]) {
                computed if computed == parts.checksum => Ok(()),
                computed => Err(Fault::Checksum { stored: parts.checksum, computed }),
            }
        });
        result.inspect_err(|_| output.truncate(start))
    }

    /// Where in its body a block's raw segments end, or `None` if it has none. If the segment list
    /// cannot be read, they may end anywhere.
    pub fn raw_end(&mut self, header: &Header, body: &[u8]) -> Option<usize> {
        // Zeros stand in for whatever a cut has taken.
        let mut whole = body.to_vec();
        whole.resize(header.body_length, 0);
        let Ok(parts) = self.parse(header, &whole) else { return Some(header.body_length) };
        (!parts.raw.is_empty()).then(|| header.body_length - parts.payload.len())
    }

    /// Reads the segment list into `self.segments`.
    pub(super) fn parse<'a>(
        &mut self,
        header: &Header,
        body: &'a [u8],
    ) -> Result<Parts<'a>, Fault> {
        let (mut rest, checksum) = body.split_last_chunk().ok_or(Fault::TooShortFor("checksum"))?;
        let (planes, plane_length) = shape(header);
        let mut raw_length = 0;
        self.segments.clear();
        for _ in 0..planes {
            let mut room = plane_length;
            while room > 0 {
                Fault::unless_within("segment count", self.segments.len() + 1, 1..=MAX_SEGMENTS)?;
                let segment = Segment::read(&mut rest, room)?;
                room -= segment.length;
                raw_length += segment.raw_length();
                self.segments.push(segment);
            }
        }
        let mut take = |length| rest.split_off(..length).ok_or(Fault::TooShortFor("raw bytes"));
        let edges = take(header.original_length - planes * plane_length)?;
        let raw = take(raw_length)?;
        Ok(Parts { edges, raw, payload: rest, checksum: u32::from_le_bytes(*checksum) })
    }

    fn expand(
        &mut self,
        header: &Header,
        parts: &Parts<'_>,
        output: &mut Vec<u8>,
    ) -> Result<(), Fault> {
        let Some(transform) = header.transform else {
            return expand_segments(
                self.kernel,
                &self.segments,
                parts,
                |_| false,
                &mut self.tail,
                output,
            );
        };
        // A plane that is one raw segment is merged straight from the body.
        let (plane_count, plane_length) = shape(header);
        let stays_in_body = |segment: &Segment| segment.raw_length() == plane_length;
        self.planes.clear();
        reserve(&mut self.planes, header.original_length)?;
        expand_segments(
            self.kernel,
            &self.segments,
            parts,
            stays_in_body,
            &mut self.tail,
            &mut self.planes,
        )?;

        let mut planes: [&[u8]; MAX_PLANES] = Default::default();
        let (mut raw_at, mut expanded_at, mut at) = (0, 0, 0usize);
        for segment in &self.segments {
            let in_body = stays_in_body(segment);
            if at.is_multiple_of(plane_length) {
                let from = if in_body { &parts.raw[raw_at..] } else { &self.planes[expanded_at..] };
                planes[at / plane_length] = &from[..plane_length];
            }
            at += segment.length;
            raw_at += segment.raw_length();
            expanded_at += if in_body { 0 } else { segment.length };
        }
        let (before, after) = parts.edges.split_at(transform.lead.into());
        output.extend_from_slice(before);
        self.kernel.merge(transform.layout, &planes[..plane_count], output);
        output.extend_from_slice(after);
        Ok(())
    }
}

/// How many planes a block has, and the length of each.
pub(super) fn shape(header: &Header) -> (usize, usize) {
    match header.transform {
        None => (1, header.original_length),
        Some(transform) => {
            let planes = transform.layout.planes();
            (planes, transform.frames(header.original_length).len() / planes)
        }
    }
}

fn reserve(buffer: &mut Vec<u8>, more: usize) -> Result<(), Fault> {
    buffer.try_reserve(more).map_err(|_| Fault::OutOfMemory)
}

/// Appends the bytes of every segment but the raw ones that `skip` picks.
fn expand_segments(
    kernel: Kernel,
    segments: &[Segment],
    parts: &Parts<'_>,
    skip: impl Fn(&Segment) -> bool,
    tail_buffer: &mut Vec<u8>,
    output: &mut Vec<u8>,
) -> Result<(), Fault> {
    let has_rounds =
        segments.iter().any(|segment| matches!(segment.coding, Coding::Coded { rounds: 1.., .. }));
    let mut lanes =
        has_rounds.then(|| Lanes::open(parts.payload).ok_or(Fault::LaneStart)).transpose()?;
    let (start, mut raw_at) = (output.len(), 0);
    for segment in segments {
        let end = output.len() + segment.length;
        match (&segment.coding, &mut lanes) {
            (Coding::Raw, _) => {
                if !skip(segment) {
                    output.extend_from_slice(&parts.raw[raw_at..][..segment.length]);
                }
                raw_at += segment.length;
            }
            (Coding::Run(byte), _) => output.resize(end, *byte),
            (Coding::Coded { table, rounds: rounds @ 1.. }, Some((lanes, refills))) => {
                kernel.decode_rounds(table, *rounds, lanes, refills, output);
                output.resize(end, 0);
            }
            (Coding::Coded { .. }, _) => output.resize(end, 0),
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
    for segment in segments.iter().filter(|segment| !skip(segment)) {
        if let Coding::Coded { table, rounds } = &segment.coding {
            tail.read(table, &mut output[at + rounds * ROUND..at + segment.length]);
        }
        at += segment.length;
    }
    if tail.ended_exactly() { Ok(()) } else { Err(Fault::PayloadLength) }
}
