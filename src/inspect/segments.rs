//! How each stretch of a plane is stored, and what it costs.

use crate::block::Plane;
use crate::code::Code;
use crate::kernel::Kernel;
use crate::segments::{Coding, Segment, bitmap_length};

/// A stretch of a block that is stored in one way.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SegmentInfo {
    /// The byte plane that it is part of; 0 in a block of bytes as they are.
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

/// `segments` come with the bytes that they store.
pub fn describe_planes(
    kernel: Kernel,
    planes: &[Plane],
    segments: &[(&Segment, &[u8])],
) -> Vec<SegmentInfo> {
    let mut unread = Unread { kernel, segments };
    planes
        .iter()
        .enumerate()
        .flat_map(|(index, plane)| unread.describe(index, plane.length))
        .collect()
}

/// The segments that are still to be described, and the bytes that they store.
struct Unread<'a> {
    kernel: Kernel,
    segments: &'a [(&'a Segment, &'a [u8])],
}

impl Unread<'_> {
    /// Describes the segments that stand for the next `length` bytes.
    fn describe(&mut self, plane: usize, mut length: usize) -> Vec<SegmentInfo> {
        let mut described = Vec::new();
        while length > 0
            && let Some(&(segment, bytes)) = self.segments.split_off_first()
        {
            described.push(self.describe_one(plane, segment, bytes));
            length -= segment.length;
        }
        described
    }

    fn describe_one(&mut self, plane: usize, segment: &Segment, bytes: &[u8]) -> SegmentInfo {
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
