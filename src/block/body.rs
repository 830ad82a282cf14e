//! Reads a block's body as far as can be done without decoding it.

use super::header::{Form, Header};
use super::number::Cursor;
use super::segment::{Coding, MAX_SEGMENTS, MAX_SPARSE_DEPTH, Segment, bitmap_length};
use super::spelling::read_recipe;
use crate::arrays::Recipe;
use crate::error::Fault;

/// The parts of a body, but for its segments.
pub struct Body<'a> {
    pub recipe: Recipe,
    /// The bytes that spell it out, if any do.
    pub spelling: &'a [u8],
    /// The size of the recipe, if it is spelled out, and of the segment list.
    pub list_bytes: usize,
    /// The bytes before and after the whole frames.
    pub edges: &'a [u8],
    pub raw: &'a [u8],
    pub payload: &'a [u8],
    pub checksum: u32,
}

impl<'a> Body<'a> {
    /// Also replaces `segments` with the block's.
    pub fn parse(
        header: &Header,
        body: &'a [u8],
        segments: &mut Vec<Segment>,
    ) -> Result<Self, Fault> {
        let (rest, checksum) = body.split_last_chunk().ok_or(Fault::TooShortFor("checksum"))?;
        let (mut input, length) = (Cursor { rest, part: "recipe" }, header.original_length);
        let (recipe, sparse_depth) = match header.form {
            Form::Plain => (Recipe::none(), 0),
            Form::Named(transform) => (transform.recipe(), 0),
            Form::Spelled => (read_recipe(&mut input, length)?, MAX_SPARSE_DEPTH),
        };
        let spelling = &rest[..rest.len() - input.rest.len()];

        input.part = "segment list";
        segments.clear();
        for plane_length in recipe.plane_lengths(length) {
            read_segments(&mut input, plane_length, sparse_depth, segments)?;
        }
        let list_bytes = rest.len() - input.rest.len();

        input.part = "raw bytes";
        let edges = input.bytes(length - recipe.frames(length).len())?;
        let raw = input.bytes(segments.iter().map(Segment::raw_length).sum())?;
        let checksum = u32::from_le_bytes(*checksum);
        Ok(Self { recipe, spelling, list_bytes, edges, raw, payload: input.rest, checksum })
    }
}

/// Reads the segments that fill `room` bytes. Sparse ones may be nested `sparse_depth` deep.
fn read_segments(
    input: &mut Cursor<'_>,
    mut room: usize,
    sparse_depth: usize,
    segments: &mut Vec<Segment>,
) -> Result<(), Fault> {
    while room > 0 {
        Fault::unless_within("segment count", segments.len() + 1, 1..=MAX_SEGMENTS)?;
        let segment = Segment::read(input, room, sparse_depth > 0)?;
        room -= segment.length;
        let parts = match segment.coding {
            Coding::Sparse { others, .. } => Some((bitmap_length(segment.length), others)),
            _ => None,
        };
        segments.push(segment);
        if let Some((bitmap, others)) = parts {
            read_segments(input, bitmap, sparse_depth - 1, segments)?;
            read_segments(input, others, 0, segments)?;
        }
    }
    Ok(())
}
