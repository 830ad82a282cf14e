//! Reads a block's body as far as can be done without decoding it.

use super::header::Header;
use super::model::Model;
use crate::cursor::Cursor;
use crate::error::Fault;
use crate::segments::{SegmentReader, Stored};

/// The parts of a body, but for its list of segments.
pub struct Body<'a> {
    pub model: Model,
    /// What the checksum covers besides the original.
    pub checked: &'a [u8],
    /// The size of the model, if the header does not say it all, and of the segment list.
    pub list_bytes: usize,
    /// The bytes before and after those that the planes stand for.
    pub edges: [&'a [u8]; 2],
    pub stored: Stored<'a>,
    pub checksum: u32,
}

impl<'a> Body<'a> {
    /// The list of segments is read into `segments`.
    pub fn parse(
        header: &Header,
        body: &'a [u8],
        segments: &mut SegmentReader,
    ) -> Result<Self, Fault> {
        let (rest, checksum) = body.split_last_chunk().ok_or(Fault::TooShortFor("checksum"))?;
        let (mut input, length) = (Cursor { rest, part: "recipe" }, header.original_length);
        let model = Model::read(header, &mut input)?;
        let checked = checked_part(header, rest, rest.len() - input.rest.len());

        input.part = "segment list";
        let plane_lengths = model.planes(length).into_iter().map(|plane| plane.length).collect();
        segments.read_list(&mut input, plane_lengths, header.form.format_version() > 1)?;
        let list_bytes = rest.len() - input.rest.len();

        input.part = "raw bytes";
        let in_planes = model.in_planes(length);
        let edges = [input.bytes(in_planes.start)?, input.bytes(length - in_planes.end)?];
        let stored = Stored { raw: input.bytes(segments.raw_length())?, payload: input.rest };
        let checksum = u32::from_le_bytes(*checksum);
        Ok(Self { model, checked, list_bytes, edges, stored, checksum })
    }
}

/// Two recipes can give the same bytes, and so can two distances. So the checksum takes in the model,
/// or from format 3 on all of `body`. Then no flipped bit goes unnoticed.
pub fn checked_part<'a>(header: &Header, body: &'a [u8], model_length: usize) -> &'a [u8] {
    if header.form.format_version() < 3 { &body[..model_length] } else { body }
}

pub fn checksum(checked_part: &[u8], original: &[u8]) -> u32 {
    let mut crc = crc32fast::Hasher::new();
    crc.update(checked_part);
    crc.update(original);
    crc.finalize()
}

pub fn check(stored: u32, checked_part: &[u8], original: &[u8]) -> Result<(), Fault> {
    match checksum(checked_part, original) {
        computed if computed == stored => Ok(()),
        computed => Err(Fault::Checksum { stored, computed }),
    }
}

/// For a body whose checksum takes in all of it.
pub fn check_whole(body: &[u8], original: &[u8]) -> Result<(), Fault> {
    let (rest, stored) = body.split_last_chunk().ok_or(Fault::TooShortFor("checksum"))?;
    check(u32::from_le_bytes(*stored), rest, original)
}
