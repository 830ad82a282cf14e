//! What a block is made of, and what each part costs.

use std::ops::Range;

use super::body::Body;
use super::decode::BlockDecoder;
use super::header::Header;
use super::segment::{Coding, Segment, bitmap_length};
use super::sparse::take;
use crate::arrays::{ByteOrder, Map, Recipe};
use crate::code::Code;
use crate::error::Fault;
use crate::kernel::Kernel;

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
    /// A few KiB of whole frames from all over the block. No type is stored, so this is the only
    /// way to tell floats from integers, or text from other bytes.
    pub sample: Vec<u8>,
    /// Its segments, in order.
    pub segments: Vec<SegmentInfo>,
    /// The size of the recipe and the segment list, tables included.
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
    /// What each number was replaced with.
    pub map: FieldMap,
    /// For each of these, the number that many frames back was subtracted.
    pub lags: Vec<usize>,
    /// The planes of its bytes, the lowest byte's first.
    pub planes: Range<usize>,
    /// The planes of its dictionary, if it has one.
    pub dictionary_planes: Range<usize>,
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

/// A stretch of a block that is stored in one way.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SegmentInfo {
    /// The byte plane that it is part of; 0 in a block with no transform.
    pub plane: usize,
    /// How many bytes it stands for.
    pub length: usize,
    /// The size of its entry in the segment list, with its table or the entries of its parts.
    pub table_bytes: usize,
    /// The bits that its bytes take, coded or raw.
    pub bits: u64,
    /// How it is stored.
    pub kind: SegmentKind,
}

/// How a segment is stored.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum SegmentKind {
    /// As it is.
    Raw,
    /// As one byte, repeated.
    Run(u8),
    /// With a Huffman code.
    #[non_exhaustive]
    Coded {
        /// The stored table.
        code: Code,
        /// How often each symbol occurs, in the order of [`Code::codewords`].
        counts: Vec<u64>,
    },
    /// As its commonest byte, a bitmap of the places that hold another, and those other bytes.
    #[non_exhaustive]
    Sparse {
        /// The commonest byte.
        common: u8,
        /// The segments that store the bitmap.
        bitmap: Vec<SegmentInfo>,
        /// The segments that store the other bytes.
        others: Vec<SegmentInfo>,
    },
}

impl BlockDecoder {
    /// Decodes the block, since counts are not stored, and describes it.
    pub fn describe(&mut self, header: &Header, body: &[u8]) -> Result<Contents, Fault> {
        let mut original = Vec::new();
        self.decode(header, body, &mut original)?;
        let body = Body::parse(header, body, &mut self.segments)?;
        let stored = self.stored_bytes(&body)?;
        let mut unread = Unread { kernel: self.kernel, segments: &self.segments, stored: &stored };
        let planes = body.recipe.plane_lengths(header.original_length).enumerate();
        Ok(Contents {
            transform: (!body.recipe.is_none()).then(|| body.recipe.to_string()),
            fields: fields_of(&body.recipe),
            sample: sample_of(&original[body.recipe.frames(original.len())], body.recipe.frame()),
            segments: planes.flat_map(|(plane, length)| unread.describe(plane, length)).collect(),
            table_bytes: body.list_bytes,
            raw_bytes: body.edges.len() + body.raw.len(),
            payload_bytes: body.payload.len(),
        })
    }

    /// A valid block's payload, and what the bit-at-a-time coder makes of the same symbols.
    #[cfg(any(test, fuzzing))]
    pub fn payload_and_reference<'a>(
        &mut self,
        header: &Header,
        body: &'a [u8],
    ) -> (&'a [u8], Vec<u8>) {
        use crate::kernel::reference;
        let body = Body::parse(header, body, &mut self.segments).unwrap();
        let stored = self.stored_bytes(&body).unwrap();
        let (mut stored, mut coded) = (&stored[..], Vec::new());
        for segment in &self.segments {
            let symbols = take(&mut stored, segment.stored_length());
            if let Coding::Coded { table, rounds } = &segment.coding {
                coded.push(reference::Coded { code: table.to_code(), rounds: *rounds, symbols });
            }
        }
        (body.payload, reference::payload(&coded))
    }
}

fn fields_of(recipe: &Recipe) -> Vec<FieldInfo> {
    let take_planes =
        |next: &mut usize, count: usize| std::mem::replace(next, *next + count)..*next;
    let mut next_plane = 0;
    let mut next_of_dictionary = recipe.fields.iter().map(|field| field.mapped_width()).sum();
    let described = recipe.fields.iter().map(|field| {
        let (map, dictionary_planes) = match field.map {
            Map::Keep => (FieldMap::Keep, 0),
            Map::Rotate => (FieldMap::Rotate, 0),
            Map::Dictionary(values) => (FieldMap::Dictionary(values), field.width),
            Map::Divide(divisor) => (FieldMap::Divide(divisor.step), 0),
        };
        FieldInfo {
            width: field.width,
            big_endian: field.order == ByteOrder::Big,
            map,
            lags: field.lags.to_vec(),
            planes: take_planes(&mut next_plane, field.mapped_width()),
            dictionary_planes: take_planes(&mut next_of_dictionary, dictionary_planes),
        }
    });
    described.collect()
}

fn sample_of(frames: &[u8], frame: usize) -> Vec<u8> {
    let stretches = frames.chunks(STRETCH_BYTES.next_multiple_of(frame));
    let step = stretches.len().div_ceil(SAMPLE_STRETCHES).max(1);
    stretches.step_by(step).flatten().copied().collect()
}

/// The segments that are still to be described, and the bytes that they store.
struct Unread<'a> {
    kernel: Kernel,
    segments: &'a [Segment],
    stored: &'a [u8],
}

impl Unread<'_> {
    /// Describes the segments that stand for the next `length` bytes.
    fn describe(&mut self, plane: usize, mut length: usize) -> Vec<SegmentInfo> {
        let mut described = Vec::new();
        while length > 0
            && let Some(segment) = self.segments.split_off_first()
        {
            described.push(self.describe_one(plane, segment));
            length -= segment.length;
        }
        described
    }

    fn describe_one(&mut self, plane: usize, segment: &Segment) -> SegmentInfo {
        let bytes = take(&mut self.stored, segment.stored_length());
        let mut entry = Vec::new();
        segment.write(&mut entry);
        let mut table_bytes = entry.len();
        let (kind, bits) = match &segment.coding {
            Coding::Raw => (SegmentKind::Raw, 8 * bytes.len() as u64),
            Coding::Run(byte) => (SegmentKind::Run(*byte), 0),
            Coding::Coded { table, .. } => {
                let histogram = self.kernel.count(bytes);
                let counts =
                    table.symbols().iter().map(|&byte| histogram[usize::from(byte)].into());
                let kind = SegmentKind::Coded { code: table.to_code(), counts: counts.collect() };
                (kind, table.cost(&histogram))
            }
            &Coding::Sparse { common, others } => {
                let bitmap = self.describe(plane, bitmap_length(segment.length));
                let others = self.describe(plane, others);
                let parts = || bitmap.iter().chain(&others);
                table_bytes += parts().map(|part| part.table_bytes).sum::<usize>();
                let bits = parts().map(|part| part.bits).sum();
                (SegmentKind::Sparse { common, bitmap, others }, bits)
            }
        };
        SegmentInfo { plane, length: segment.length, table_bytes, bits, kind }
    }
}
