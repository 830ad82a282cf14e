//! What a block with far copies is made of.

use super::{BlockInfo, Contents, Headers};
use crate::error::Fault;
use crate::far::{Part, Parts, list_of};
use crate::stream::{BlockReader, Entry};

/// The far copies of a block, and its *own bytes*: those that it does not copy.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FarInfo {
    /// How many far copies there are.
    pub copies: usize,
    /// How many of the block's bytes they make.
    pub copied_bytes: usize,
    /// The blocks that they are from.
    pub sources: Vec<SourceInfo>,
    /// The own bytes, in *parts* that are each coded as a block is. A part has the block's index,
    /// position and offset, and its own sizes.
    pub parts: Vec<BlockInfo>,
}

/// An earlier block that far copies are from.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SourceInfo {
    /// How many bytes of the original it starts before the block that copies.
    pub distance: u64,
    /// How many bytes are copied from it.
    pub copied_bytes: usize,
}

/// Describes the far block that `reader` has just decoded.
pub(super) fn describe(
    reader: &mut BlockReader,
    entry: &Entry,
    body: &[u8],
    headers: &mut Headers,
) -> Result<BlockInfo, Fault> {
    let mut describe_part = |(header, body): Part<'_>| {
        let mut original = Vec::new();
        reader.decoder.append(&header, body, &mut original)?;
        let contents = Contents::of(&mut reader.decoder, &header, body, &original, headers)?;
        let (compressed_bytes, original_bytes) = (body.len(), original.len());
        Ok::<_, Fault>(BlockInfo {
            compressed_bytes,
            original_bytes,
            ..BlockInfo::new(entry, contents)
        })
    };
    let (list, bodies) = list_of(body)?;
    let of_list = describe_part(list)?.contents;
    let (mut parts, mut described) = (Parts::new(&reader.far.headings, bodies), Vec::new());
    while !parts.is_empty() {
        described.push(describe_part(parts.take()?)?);
    }
    let list = &reader.far.list;
    let sources = list.sources.iter().enumerate().map(|(index, source)| SourceInfo {
        distance: entry.header.offset() - source.offset,
        copied_bytes: list.copies_from(index).map(|copy| copy.length).sum(),
    });
    let far = FarInfo {
        copies: list.copies.len(),
        copied_bytes: list.copied_bytes(),
        sources: sources.collect(),
        parts: described,
    };
    Ok(BlockInfo { far: Some(far), ..BlockInfo::new(entry, of_list) })
}
