//! What a block is made of, and what each part costs.

use super::body::Body;
use super::decode::BlockDecoder;
use super::header::Header;
use super::segment::{Coding, Segment, bitmap_length};
use super::sparse::take;
use crate::code::Code;
use crate::error::Fault;
use crate::kernel::Kernel;

/// The inside of one block.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Contents {
    /// The name of its transform, such as `rotate16` or `16be:lag1,480`, if it has one.
    pub transform: Option<String>,
    /// Its segments, in order.
    pub segments: Vec<SegmentInfo>,
    /// The size of the recipe and the segment list, tables included.
    pub table_bytes: usize,
    /// The bytes that are stored as they are.
    pub raw_bytes: usize,
    /// The size of the coded symbols.
    pub payload_bytes: usize,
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
        self.decode(header, body, &mut Vec::new())?;
        let body = Body::parse(header, body, &mut self.segments)?;
        let stored = self.stored_bytes(&body)?;
        let mut unread = Unread { kernel: self.kernel, segments: &self.segments, stored: &stored };
        let planes = body.recipe.plane_lengths(header.original_length).enumerate();
        Ok(Contents {
            transform: (!body.recipe.is_none()).then(|| body.recipe.to_string()),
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
