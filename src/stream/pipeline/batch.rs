//! A few blocks at once, for the encoder and the decoder. No thread outlives a call.

use std::sync::Mutex;

use super::sources::{ChunkJob, PlacedBlock, SliceChunks};
use super::workers::{self, Source, lock};
use crate::block::MAX_BLOCK;
use crate::choose::Chunk;
use crate::error::Error;
use crate::far::Window;
use crate::kernel::Filler;
use crate::stream::buffer::Buffer;
use crate::stream::earlier::SharedWindow;
use crate::stream::reader::BlockReader;
use crate::stream::walker::Entry;
use crate::stream::writer::{StreamWriter, Workspace};

/// The most blocks in a batch. With several for each thread, little time goes to waiting for the last.
pub fn blocks_for(threads: usize) -> usize {
    if threads == 1 { 1 } else { 4 * threads }
}

/// Appends `whole`, which may be several chunks long, on a thread for each workspace.
pub fn encode(
    stream: &StreamWriter,
    workspaces: &mut [Workspace],
    first_number: u64,
    whole: Chunk<'_>,
    output: &mut Vec<u8>,
) -> Result<(), Error> {
    let count = whole.bytes.len().div_ceil(MAX_BLOCK);
    let chunks = whole.bytes.chunks(MAX_BLOCK).enumerate().map(|(index, bytes)| Chunk {
        bytes,
        offset: whole.offset + (index * MAX_BLOCK) as u64,
        last: whole.last && index + 1 == count,
    });
    let (threads, unclaimed) = (workspaces.len(), Mutex::new(workspaces.iter_mut()));
    let new_coder = || {
        let workspace = lock(&unclaimed).next().expect("there is one for each thread");
        move |ChunkJob { offset, last, borrowed }, _: &[u8], output: &mut Vec<u8>| {
            let number = first_number + (offset - whole.offset) / MAX_BLOCK as u64;
            let chunk = Chunk { bytes: borrowed.unwrap_or_default(), offset, last };
            stream.encode(workspace, number, chunk, output)
        }
    };
    let write = |encoded: &mut [u8]| {
        stream.link(encoded);
        output.extend_from_slice(encoded);
        Ok(())
    };
    workers::run(SliceChunks(chunks), new_coder, write, threads, &|| stream.call_off()).map(drop)
}

/// Blocks that have been read, one after another, and wait to be decoded.
#[derive(Default)]
pub struct Batch {
    /// One for each thread.
    readers: Vec<BlockReader>,
    entries: Vec<Entry>,
    bodies: Vec<Buffer>,
    /// It doubles with each batch, so a short read after a seek decodes little that is not wanted.
    size: usize,
    /// What came after the last good block. It is due once that has been given out.
    pub failure: Option<Error>,
}

impl Batch {
    pub fn set_threads(&mut self, threads: usize) {
        self.readers.resize_with(threads, BlockReader::default);
    }

    /// Where its first block starts in the output.
    pub fn start(&self) -> Option<u64> {
        self.entries.first().map(|entry| entry.output_start)
    }

    pub fn has_room(&self) -> bool {
        self.entries.len() < self.size
    }

    /// Lets the next batch be larger. With one thread there are none.
    pub fn grow(&mut self) {
        if self.readers.len() > 1 {
            self.size = (2 * self.size).clamp(2, blocks_for(self.readers.len()));
        }
    }

    /// Returns the failure that was not yet due.
    pub fn reset(&mut self) -> Option<Error> {
        self.entries.clear();
        self.size = 0;
        self.failure.take()
    }

    /// Takes `body`, and leaves a spare buffer in its place.
    pub fn push(&mut self, entry: Entry, body: &mut Buffer) {
        self.bodies.resize_with(self.size.max(self.bodies.len()), Buffer::default);
        std::mem::swap(&mut self.bodies[self.entries.len()], body);
        self.entries.push(entry);
    }

    /// Replaces `output` with the blocks' original, as far as the first that is bad.
    pub fn decode(&mut self, window: &mut Window, output: &mut Vec<u8>) {
        let entries = std::mem::take(&mut self.entries);
        let mut lengths = entries.iter().map(|entry| entry.header.original_length);
        let (total, mut good_bytes) = (lengths.clone().sum(), 0);
        output.clear();
        if output.try_reserve(total).is_err() {
            self.failure = Some(Error::OutOfMemory);
            return;
        }
        output.resize(total, 0);
        let shared =
            SharedWindow::new(std::mem::take(window), entries.first().map_or(0, |it| it.turn));
        let (threads, unclaimed) = (self.readers.len(), Mutex::new(self.readers.iter_mut()));
        let new_coder = || {
            let reader = lock(&unclaimed).next().expect("there is one for each thread");
            let mut window = &shared;
            move |block: PlacedBlock<'_>, _: &[u8], _: &mut Vec<u8>| {
                reader.fill(&block.entry, block.body, &mut window, &mut Filler::over(block.room))
            }
        };
        let count_in = |_: &mut [u8]| {
            good_bytes += lengths.next().unwrap_or(0);
            Ok(())
        };
        let blocks = Blocks { entries: &entries, bodies: &self.bodies, unclaimed_output: output };
        if let Err(error) =
            workers::run(blocks, new_coder, count_in, threads, &|| shared.call_off())
        {
            self.failure = Some(error);
        }
        output.truncate(good_bytes);
        *window = shared.into_window();
    }
}

struct Blocks<'a> {
    entries: &'a [Entry],
    bodies: &'a [Buffer],
    unclaimed_output: &'a mut [u8],
}

impl<'a> Source for Blocks<'a> {
    type Job = PlacedBlock<'a>;

    fn read(&mut self, _: &mut Buffer) -> Result<Option<Self::Job>, Error> {
        let mut next = || {
            let (&entry, body) = (self.entries.split_off_first()?, self.bodies.split_off_first()?);
            let room = self.unclaimed_output.split_off_mut(..entry.header.original_length)?;
            Some(PlacedBlock { entry, body: body.bytes(), room })
        };
        Ok(next())
    }

    fn has_more(&self) -> bool {
        self.entries.first().is_some_and(Entry::promises_more)
    }
}
