//! What a block is made of, and what each part costs.

use std::ops::Range;

use super::columns::{self, ColumnInfo, ColumnPlane, Headers};
use super::repeats::RepeatsInfo;
use super::segments::{SegmentInfo, describe_planes};
use crate::arrays::{ByteOrder, Map, Recipe};
use crate::block::{BlockDecoder, Header, Model};
use crate::error::Fault;

/// A block's sample is this many stretches, of about this many bytes.
const SAMPLE_STRETCHES: usize = 16;
const STRETCH_BYTES: usize = 256;

/// The inside of one block.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Contents {
    /// The name of its transform, such as `rotate16` or `16be:lag1,480`, if it has one.
    pub transform: Option<String>,
    /// The numbers that make up a *frame*, which the block repeats: one for a plain array, three
    /// for RGB pixels. With no transform, a frame is one byte.
    pub fields: Vec<FieldInfo>,
    /// Its copies, if it is a block of repeats. Its one field then stands for the literals.
    pub repeats: Option<RepeatsInfo>,
    /// Its skeleton and then its columns, if it is a block of columns. Its one field then says nothing.
    pub columns: Vec<ColumnInfo>,
    /// What each plane of such a block holds, by [`SegmentInfo::plane`].
    pub column_planes: Vec<ColumnPlane>,
    /// A few KiB of whole frames from all over the block. No type is stored, so this is the only
    /// way to tell floats from integers, or text from other bytes.
    pub sample: Vec<u8>,
    /// Its segments, in order.
    pub segments: Vec<SegmentInfo>,
    /// The size of the recipe or the sizes of planes, and of the segment list, tables included.
    pub table_bytes: usize,
    /// The bytes that are stored as they are.
    pub raw_bytes: usize,
    /// The size of the coded symbols.
    pub payload_bytes: usize,
}

/// One number of each frame, and what was done to it before it was split into byte planes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FieldInfo {
    /// In bytes.
    pub width: usize,
    /// Whether its highest byte comes first.
    pub big_endian: bool,
    /// If it holds floats that were stored as integers: how many decimal places those stand for.
    /// The map and the lags then apply to the integers.
    pub decimal_places: Option<u8>,
    /// What each number was replaced with.
    pub map: FieldMap,
    /// For each of these, the number that many frames back was subtracted.
    pub lags: Vec<usize>,
    /// The planes of its bytes, the lowest byte's first.
    pub planes: Range<usize>,
    /// The planes of its dictionary, if it has one.
    pub dictionary_planes: Range<usize>,
    /// The planes that make its decimals exact: one of corrections, and those of any exceptions.
    pub correction_planes: Range<usize>,
}

/// What a field's numbers are replaced with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FieldMap {
    /// Nothing.
    Keep,
    /// The same bits with the top one moved to the bottom, so that a float starts with its exponent.
    Rotate,
    /// Their places in a dictionary of this many values.
    Dictionary(usize),
    /// Their distances from a base, in steps of this size.
    Divide(u64),
}

impl Contents {
    /// Describes a block that decodes to `original`. Counts are not stored, so it decodes the segments again.
    pub(crate) fn of(
        decoder: &mut BlockDecoder,
        header: &Header,
        body: &[u8],
        original: &[u8],
        headers: &mut Headers,
    ) -> Result<Self, Fault> {
        let body = decoder.parse(header, body)?;
        let (transform, recipe) = match &body.model {
            Model::Bytes | Model::Repeats(_) | Model::Columns(_) => (None, &Recipe::none()),
            Model::Array(recipe) => (Some(recipe.to_string()), recipe),
        };
        let mut planes = body.model.planes(original.len());
        planes.retain(|plane| plane.length > 0);
        let has_repeats = matches!(body.model, Model::Repeats(_));
        let segments = decoder.segments.with_bytes(body.stored)?;
        let segments = describe_planes(decoder.kernel, &planes, &segments);
        let (mut columns, mut column_planes) = Default::default();
        if let Model::Columns(model) = &body.model {
            let (stored, mut arena) = (decoder.segments.planes(body.stored)?, Vec::new());
            let ranges = model.expand(decoder.kernel, &stored, &mut arena)?;
            let strands: Vec<&[u8]> = ranges.into_iter().map(|range| &arena[range]).collect();
            columns = columns::describe(model, &strands, &planes, &segments, headers);
            column_planes = columns::planes_of(model);
        }
        Ok(Self {
            transform,
            columns,
            column_planes,
            fields: fields_of(recipe, original.len()),
            repeats: has_repeats.then(|| RepeatsInfo::of(&planes, original.len())),
            sample: sample_of(&original[recipe.frames(original.len())], recipe.frame()),
            segments,
            table_bytes: body.list_bytes,
            raw_bytes: body.edges[0].len() + body.edges[1].len() + body.stored.raw.len(),
            payload_bytes: body.stored.payload.len(),
        })
    }
}

fn fields_of(recipe: &Recipe, length: usize) -> Vec<FieldInfo> {
    // Empty planes get no number, but even an empty block has its one plane of bytes.
    let mut planes = recipe.planes(recipe.frame_count(length).max(1));
    planes.retain(|&(_, length)| length > 0);
    let described = recipe.fields.iter().zip(recipe.planes_by_field(&planes));
    let described = described.map(|(field, planes)| FieldInfo {
        width: field.width,
        big_endian: field.order == ByteOrder::Big,
        decimal_places: field.decimal.map(|decimal| decimal.scale.places),
        map: match field.map {
            Map::Keep => FieldMap::Keep,
            Map::Rotate => FieldMap::Rotate,
            Map::Dictionary(values) => FieldMap::Dictionary(values),
            Map::Divide(divisor) => FieldMap::Divide(divisor.step),
        },
        lags: field.lags.to_vec(),
        planes: planes.numbers,
        dictionary_planes: planes.dictionary,
        correction_planes: planes.corrections,
    });
    described.collect()
}

fn sample_of(frames: &[u8], frame: usize) -> Vec<u8> {
    let stretches = frames.chunks(STRETCH_BYTES.next_multiple_of(frame));
    let step = stretches.len().div_ceil(SAMPLE_STRETCHES).max(1);
    stretches.step_by(step).flatten().copied().collect()
}
