//! What a block is made of, and what each part costs.

use super::decode::{BlockDecoder, shape};
use super::header::Header;
use super::segment::{Coding, with_bytes};
use crate::code::Code;
use crate::error::Fault;

/// The inside of one block.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Contents {
    /// The name of its transform, such as `rotate16` or `delta16x2`, if it has one.
    pub transform: Option<String>,
    /// Its segments, in order.
    pub segments: Vec<SegmentInfo>,
    /// The size of the segment list, tables included.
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
    /// The size of its entry in the segment list, table included.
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
}

impl BlockDecoder {
    /// The bytes that the block's segments stand for: its planes, or else its original.
    pub fn decode_to_planes(&mut self, header: &Header, body: &[u8]) -> Result<Vec<u8>, Fault> {
        let mut original = Vec::new();
        self.decode(header, body, &mut original)?;
        let Some(transform) = header.transform else { return Ok(original) };
        let frames = &original[transform.frames(original.len())];
        let mut planes = vec![0; frames.len()];
        self.kernel.split(transform.layout, frames, &mut planes);
        Ok(planes)
    }

    /// The coded segments of a valid block, given its planes, and the payload that they make.
    #[cfg(any(test, fuzzing))]
    pub fn coded_parts<'a>(
        &'a mut self,
        header: &Header,
        body: &'a [u8],
        planes: &'a [u8],
    ) -> (Vec<crate::kernel::reference::Coded<'a>>, &'a [u8]) {
        let payload = self.parse(header, body).unwrap().payload;
        let coded = with_bytes(&self.segments, planes).filter_map(|(segment, symbols)| {
            match &segment.coding {
                Coding::Coded { table, rounds } => Some(crate::kernel::reference::Coded {
                    code: table.to_code(),
                    rounds: *rounds,
                    symbols,
                }),
                _ => None,
            }
        });
        (coded.collect(), payload)
    }

    /// Decodes the block, since counts are not stored, and describes it.
    pub fn describe(&mut self, header: &Header, body: &[u8]) -> Result<Contents, Fault> {
        let bytes = self.decode_to_planes(header, body)?;
        let parts = self.parse(header, body)?;
        let (mut segments, mut start, mut entry) = (Vec::new(), 0, Vec::new());
        for (segment, bytes) in with_bytes(&self.segments, &bytes) {
            let (kind, bits) = match &segment.coding {
                Coding::Raw => (SegmentKind::Raw, 8 * bytes.len() as u64),
                Coding::Run(byte) => (SegmentKind::Run(*byte), 0),
                Coding::Coded { table, .. } => {
                    let histogram = self.kernel.count(bytes);
                    let counts =
                        table.symbols().iter().map(|&byte| histogram[usize::from(byte)].into());
                    (
                        SegmentKind::Coded { code: table.to_code(), counts: counts.collect() },
                        table.cost(&histogram),
                    )
                }
            };
            entry.clear();
            segment.write(&mut entry);
            let plane = start / shape(header).1;
            segments.push(SegmentInfo {
                plane,
                length: segment.length,
                table_bytes: entry.len(),
                bits,
                kind,
            });
            start += segment.length;
        }
        Ok(Contents {
            transform: header.transform.map(|transform| transform.to_string()),
            table_bytes: segments.iter().map(|segment| segment.table_bytes).sum(),
            raw_bytes: parts.edges.len() + parts.raw.len(),
            payload_bytes: parts.payload.len(),
            segments,
        })
    }
}
