//! The blocks, segments and tables of a compressed input.

mod columns;
mod contents;
mod far;
mod repeats;
mod segments;

use std::io::{BufReader, Read};

pub(crate) use columns::Headers;
pub use columns::{ColumnInfo, ColumnKind, ColumnPlane};
pub use contents::{Contents, FieldInfo, FieldMap};
pub use far::{FarInfo, SourceInfo};
pub use repeats::RepeatsInfo;
pub use segments::{SegmentInfo, SegmentKind};

use crate::error::Error;
use crate::far::Window;
pub use crate::repeats::RepeatsPlane;
use crate::stream::{BlockReader, Buffer, Entry, Walker};

/// One block of a compressed input.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct BlockInfo {
    /// The version of the format that it is written in.
    pub format_version: u8,
    /// Its number, from 0, through all streams.
    pub index: u64,
    /// Where it starts in the compressed input.
    pub position: u64,
    /// Its size there, with its header and checksum.
    pub compressed_bytes: usize,
    /// Where its bytes start in the decompressed output.
    pub original_offset: u64,
    /// How many they are.
    pub original_bytes: usize,
    /// What it is made of. In a far block, that is the list of its copies.
    pub contents: Contents,
    /// Its far copies and its own bytes, if it is a *far block*.
    pub far: Option<FarInfo>,
}

impl BlockInfo {
    fn new(entry: &Entry, contents: Contents) -> Self {
        Self {
            // Windows came with format 4, so no older reader gets to any block of such a stream.
            format_version: entry.window.map_or(entry.header.form.format_version(), |_| 4),
            index: entry.index,
            position: entry.position,
            compressed_bytes: entry.header.block_length(),
            original_offset: entry.output_start,
            original_bytes: entry.header.original_length,
            contents,
            far: None,
        }
    }
}

/// An iterator over the blocks of a compressed input. It checks each, and stops after an error,
/// unless that is only the reader's `WouldBlock` or `TimedOut`.
///
/// ```
/// let compressed = hufz::compress(&[7; 3_000_000]);
/// let blocks: Vec<_> = hufz::inspect::Blocks::new(&compressed[..]).collect::<Result<_, _>>()?;
/// assert_eq!(blocks.len(), 3);
/// assert_eq!(blocks[2].original_offset, 2 << 20);
/// # Ok::<(), hufz::Error>(())
/// ```
pub struct Blocks<R> {
    walker: Walker<BufReader<R>>,
    reader: BlockReader,
    window: Window,
    body: Buffer,
    original: Vec<u8>,
    headers: Headers,
    failed: bool,
}

impl<R: Read> Blocks<R> {
    /// Reads one stream, or several one after another, to the end of `reader`.
    pub fn new(reader: R) -> Self {
        let walker = Walker::buffered(reader, u64::MAX);
        Self {
            walker,
            reader: BlockReader::default(),
            original: Vec::new(),
            headers: Headers::default(),
            window: Window::default(),
            body: Buffer::default(),
            failed: false,
        }
    }

    fn next_block(&mut self) -> Result<Option<BlockInfo>, Error> {
        let Some(entry) = self.walker.next_entry()? else { return Ok(None) };
        self.walker.read_body(&entry, &mut self.body)?;
        let body = self.body.bytes();
        self.original.clear();
        self.reader.append(&entry, body, &mut self.window, &mut self.original)?;
        if entry.header.offset() == 0 {
            self.headers = Headers::of(&self.original);
        }
        let described = if entry.header.form.is_far() {
            far::describe(&mut self.reader, &entry, body, &mut self.headers)
        } else {
            let contents = Contents::of(
                &mut self.reader.decoder,
                &entry.header,
                body,
                &self.original,
                &mut self.headers,
            );
            contents.map(|contents| BlockInfo::new(&entry, contents))
        };
        described.map(Some).map_err(|fault| entry.error(fault))
    }
}

impl<R: Read> Iterator for Blocks<R> {
    type Item = Result<BlockInfo, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.failed {
            return None;
        }
        self.next_block().inspect_err(|error| self.failed = !error.is_stall()).transpose()
    }
}

impl<R> std::fmt::Debug for Blocks<R> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Blocks").finish_non_exhaustive()
    }
}
