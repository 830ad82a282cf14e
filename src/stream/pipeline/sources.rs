//! Cuts a reader or a slice into jobs: chunks to compress, or blocks to decompress.

use std::io::{BufReader, Read};

use super::workers::Source;
use crate::block::MAX_BLOCK;
use crate::choose::Chunk;
use crate::error::Error;
use crate::stream::buffer::{Buffer, read_fully};
use crate::stream::walker::{Entry, Walker};

pub struct ChunkJob<'a> {
    pub offset: u64,
    pub last: bool,
    /// The chunk's bytes, unless they were read into the thread's buffer.
    pub borrowed: Option<&'a [u8]>,
}

pub struct ReadChunks<R> {
    reader: R,
    /// The byte read to learn that the last chunk was not the last.
    peeked: Vec<u8>,
    ended: bool,
    bytes_read: u64,
}

impl<R> ReadChunks<R> {
    pub fn new(reader: R) -> Self {
        Self { reader, peeked: Vec::new(), ended: false, bytes_read: 0 }
    }
}

impl<R: Read + Send> Source for ReadChunks<R> {
    type Job = ChunkJob<'static>;

    fn read(&mut self, input: &mut Buffer) -> Result<Option<Self::Job>, Error> {
        if self.ended {
            return Ok(None);
        }
        input.fill(&mut self.peeked.chain(&mut self.reader), MAX_BLOCK)?;
        self.peeked.resize(1, 0);
        self.ended =
            input.bytes().len() < MAX_BLOCK || read_fully(&mut self.reader, &mut self.peeked)? == 0;
        let offset = self.bytes_read;
        self.bytes_read += input.bytes().len() as u64;
        Ok(Some(ChunkJob { offset, last: self.ended, borrowed: None }))
    }

    fn has_more(&self) -> bool {
        !self.ended
    }
}

pub struct SliceChunks<I>(pub I);

impl<'a, I: ExactSizeIterator<Item = Chunk<'a>> + Send> Source for SliceChunks<I> {
    type Job = ChunkJob<'a>;

    fn read(&mut self, _: &mut Buffer) -> Result<Option<Self::Job>, Error> {
        let job = |Chunk { bytes, offset, last }| ChunkJob { offset, last, borrowed: Some(bytes) };
        Ok(self.0.next().map(job))
    }

    fn has_more(&self) -> bool {
        self.0.len() > 0
    }
}

pub struct ReadBlocks<R> {
    pub walker: Walker<BufReader<R>>,
    pub has_more: bool,
}

impl<R: Read + Send> Source for ReadBlocks<R> {
    type Job = Entry;

    fn read(&mut self, input: &mut Buffer) -> Result<Option<Entry>, Error> {
        let Some(entry) = self.walker.next_entry()? else { return Ok(None) };
        self.walker.read_body(&entry, input)?;
        self.has_more = entry.promises_more();
        Ok(Some(entry))
    }

    fn has_more(&self) -> bool {
        self.has_more
    }
}

/// A block, and the part of the caller's output where it belongs.
pub struct PlacedBlock<'a> {
    pub entry: Entry,
    pub body: &'a [u8],
    pub room: &'a mut [u8],
}

pub struct SliceBlocks<'a> {
    /// Its limit is at most the length of the output.
    pub walker: Walker<&'a [u8]>,
    pub unclaimed_output: &'a mut [u8],
    pub has_more: bool,
}

impl<'a> Source for SliceBlocks<'a> {
    type Job = PlacedBlock<'a>;

    fn read(&mut self, _: &mut Buffer) -> Result<Option<Self::Job>, Error> {
        let Some(entry) = self.walker.next_entry()? else { return Ok(None) };
        let body = self.walker.borrow_body(&entry)?;
        let room = self.unclaimed_output.split_off_mut(..entry.header.original_length);
        self.has_more = entry.promises_more();
        Ok(Some(PlacedBlock { entry, body, room: room.expect("the walker keeps to its limit") }))
    }

    fn has_more(&self) -> bool {
        self.has_more
    }
}
