//! Decodes what can be decoded of the blocks that were found.

use std::io::{Read, Seek};
use std::ops::Range;

use super::scan::FoundHeader;
use crate::error::Error;
use crate::far::FarCopy;
use crate::kernel::Filler;
use crate::stream::buffer::Buffer;
use crate::stream::earlier::Fetched;
use crate::stream::reader::BlockReader;
use crate::stream::walker::Entry;

pub struct Input<R> {
    reader: R,
    /// The reader's position at the start.
    base: u64,
    blocks: BlockReader,
    body: Buffer,
    source_body: Buffer,
    /// Of the stream at hand.
    pub sources: Fetched,
}

/// Damage is no error here.
fn if_intact<T>(result: Result<T, Error>) -> Result<Option<T>, Error> {
    match result {
        Err(error @ (Error::OutOfMemory | Error::Read(_))) => Err(error),
        result => Ok(result.ok()),
    }
}

impl<R: Read + Seek> Input<R> {
    pub fn new(reader: R, base: u64) -> Self {
        let (blocks, body, source_body, sources) = Default::default();
        Self { reader, base, blocks, body, source_body, sources }
    }

    pub fn raw_end(&mut self, found: &FoundHeader) -> Result<u64, Error> {
        let entry = found.entry(None);
        if_intact(entry.read_body(&mut self.reader, self.base, &mut self.body))?;
        let end = self.blocks.decoder.raw_end(&found.header, self.body.bytes());
        Ok(end.map_or(0, |end| entry.body_start() + end as u64))
    }

    /// Replaces `block` with the block's bytes, unless it is lost. Returns the stretches of them
    /// that are lost with their sources. `stream` has the blocks of its stream, by their offsets.
    pub fn decode(
        &mut self,
        entry: &Entry,
        stream: &[&FoundHeader],
        block: &mut Vec<u8>,
    ) -> Result<Option<Vec<Range<usize>>>, Error> {
        block.clear();
        if if_intact(self.read_with_sources(entry, stream))?.is_none() {
            return Ok(None);
        }
        let whole = self.blocks.append(entry, self.body.bytes(), &mut self.sources, block);
        if if_intact(whole)?.is_some() {
            return Ok(Some(Vec::new()));
        }
        if !entry.header.form.is_far()
            || !entry.is_linked(self.body.bytes())
            || if_intact(self.blocks.open(entry, self.body.bytes()))?.is_none()
        {
            return Ok(None);
        }
        // With every source there, it is the block itself that is wrong.
        Ok(Some(self.paste_what_is_left(entry, block)).filter(|lost| !lost.is_empty()))
    }

    fn read_with_sources(&mut self, entry: &Entry, stream: &[&FoundHeader]) -> Result<(), Error> {
        entry.read_body(&mut self.reader, self.base, &mut self.body)?;
        for offset in self.sources.missing(&mut self.blocks, entry, self.body.bytes())? {
            // A block that was written twice may be intact only the second time.
            let later = &stream[stream.partition_point(|found| found.header.offset() < offset)..];
            for found in later.iter().take_while(|found| found.header.offset() == offset).take(2) {
                if if_intact(self.add_source(&found.entry(None)))?.is_some() {
                    break;
                }
            }
        }
        Ok(())
    }

    fn add_source(&mut self, source: &Entry) -> Result<(), Error> {
        source.read_body(&mut self.reader, self.base, &mut self.source_body)?;
        self.sources.add(&mut self.blocks, source, self.source_body.bytes())
    }

    /// The block's checksum cannot vouch for a part of it. But its list and own bytes have passed
    /// theirs, and each source has a check of its own.
    fn paste_what_is_left(&self, entry: &Entry, block: &mut Vec<u8>) -> Vec<Range<usize>> {
        let (far, header) = (&self.blocks.far, &entry.header);
        Filler::append_to(block, header.original_length, |block| far.spread(block));
        let paste = |source: usize| {
            let own = self.sources.get(entry, far.list.sources[source].offset);
            far.paste(header, source, own, block).is_ok() && far.is_as_written(source, block)
        };
        let are_intact: Vec<bool> = (0..far.list.sources.len()).map(paste).collect();
        far.list.copies.iter().filter(|copy| !are_intact[copy.source]).map(FarCopy::place).collect()
    }
}
