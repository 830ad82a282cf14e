//! Reads many ranges of one compressed file at once, each straight into the caller's memory.

use std::collections::BTreeMap;
use std::io::{Read, Seek};
use std::sync::{Arc, Mutex};

use super::Pipeline;
use super::workers::{Source, lock};
use crate::error::Error;
use crate::kernel::Filler;
use crate::stream::buffer::Buffer;
use crate::stream::earlier::Fetched;
use crate::stream::reader::BlockReader;
use crate::stream::walker::{Entry, Walker};

/// A compressed file whose block headers have all been read, for [`Pipeline::read_ranges`].
///
/// Threads can share it. It keeps about 100 bytes for each block, and one decoded block.
///
/// ```
/// use std::io::Cursor;
///
/// let file = hufz::RangeReader::new(Cursor::new(hufz::compress(b"weights and biases")))?;
/// let (mut weights, mut biases) = ([0; 7], [0; 6]);
/// hufz::Pipeline::new(0).read_ranges(&file, [(0, &mut weights[..]), (12, &mut biases[..])])?;
/// assert_eq!((&weights, &biases), (b"weights", b"biases"));
/// # Ok::<(), hufz::Error>(())
/// ```
pub struct RangeReader<R> {
    reader: Mutex<R>,
    /// Where the compressed data starts in the reader.
    start: u64,
    blocks: Arc<Vec<Entry>>,
    /// The block in which the last call ended. The next range often starts there. It only saves
    /// time, so nobody waits for its lock.
    kept: Arc<Mutex<KeptBlock>>,
}

#[derive(Default)]
struct KeptBlock {
    index: Option<u64>,
    original: Vec<u8>,
}

impl<R: Read + Seek> RangeReader<R> {
    /// Hops through the headers of one stream or several, from where `reader` is to its end.
    ///
    /// # Errors
    /// The input is cut or not hufz's, a header is damaged, or the reader fails.
    pub fn new(mut reader: R) -> Result<Self, Error> {
        let start = reader.stream_position().map_err(Error::Read)?;
        let (mut walker, mut blocks) = (Walker::buffered(reader, u64::MAX), Vec::new());
        while let Some(entry) = walker.next_entry()? {
            walker.seek_over_body(&entry)?;
            blocks.try_reserve(1).map_err(|_| Error::OutOfMemory)?;
            blocks.push(entry);
        }
        let (reader, blocks) = (Mutex::new(walker.into_inner()), Arc::new(blocks));
        Ok(Self { reader, start, blocks, kept: Arc::default() })
    }

    /// The same file through another reader of it, without reading its headers again. Calls on the
    /// two never wait for each other.
    #[must_use]
    pub fn with_reader(&self, reader: R) -> Self {
        let (blocks, kept) = (self.blocks.clone(), self.kept.clone());
        Self { reader: Mutex::new(reader), start: self.start, blocks, kept }
    }

    /// The size of the whole original.
    #[must_use]
    pub fn original_size(&self) -> u64 {
        self.blocks.last().map_or(0, Entry::output_end)
    }

    /// Of the block that holds the original's byte `offset`.
    fn index_at(&self, offset: u64) -> usize {
        self.blocks.partition_point(|block| block.output_end() <= offset)
    }

    /// Cuts the ranges where blocks end, and sorts the portions by their block.
    fn portions_by_block<'a>(
        &self,
        ranges: impl IntoIterator<Item = (u64, &'a mut [u8])>,
    ) -> Result<BTreeMap<usize, Vec<Portion<'a>>>, Error> {
        let (size, mut portions) = (self.original_size(), BTreeMap::<_, Vec<_>>::new());
        for (mut offset, mut rest) in ranges {
            if offset.checked_add(rest.len() as u64).is_none_or(|end| end > size) {
                return Err(Error::PastEnd { size });
            }
            while !rest.is_empty() {
                let index = self.index_at(offset);
                let (block, room) = (&self.blocks[index], std::mem::take(&mut rest));
                let start = (offset - block.output_start) as usize;
                let (room, after) =
                    room.split_at_mut(room.len().min(block.header.original_length - start));
                (offset, rest) = (offset + room.len() as u64, after);
                portions.entry(index).or_default().push(Portion { start, room });
            }
        }
        Ok(portions)
    }

    fn read_body(&self, block: &Entry, body: &mut Buffer) -> Result<(), Error> {
        block.read_body(&mut *lock(&self.reader), self.start, body)
    }
}

impl<R> std::fmt::Debug for RangeReader<R> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("RangeReader").finish_non_exhaustive()
    }
}

impl Pipeline {
    /// Fills each slice with the original's bytes, from the offset that it is paired with. Only the
    /// blocks that the ranges touch are read and checked, each once, with up to eight more for each that
    /// has far copies. A block that one range covers whole is decoded in place.
    /// [`max_output`](Self::max_output) does not apply.
    ///
    /// # Errors
    /// [`Error::PastEnd`], a block is damaged, or the reader fails. After an error, the slices may
    /// hold bytes that failed their check.
    pub fn read_ranges<'a, R: Read + Seek + Send>(
        &self,
        file: &RangeReader<R>,
        ranges: impl IntoIterator<Item = (u64, &'a mut [u8])>,
    ) -> Result<(), Error> {
        let new_coder = || {
            let (mut blocks, mut original) = (BlockReader::default(), Vec::new());
            let (mut sources, mut source_body) = (Fetched::default(), Buffer::default());
            move |Job { block, mut portions, is_last }: Job<'a>, body: &[u8], _: &mut Vec<u8>| {
                for start in sources.missing(&mut blocks, &block, body)? {
                    let source = &file.blocks[file.index_at(start)];
                    file.read_body(source, &mut source_body)?;
                    sources.add(&mut blocks, source, source_body.bytes())?;
                }
                if let [only] = &mut portions[..]
                    && only.room.len() == block.header.original_length
                {
                    return blocks.fill(&block, body, &mut sources, &mut Filler::over(only.room));
                }
                original.clear();
                blocks.append(&block, body, &mut sources, &mut original)?;
                copy_out(&original, portions);
                if is_last && let Ok(mut kept) = file.kept.try_lock() {
                    let original = std::mem::take(&mut original);
                    *kept = KeptBlock { index: Some(block.index), original };
                }
                Ok(())
            }
        };
        let wanted = file.portions_by_block(ranges)?;
        self.run(WantedBlocks { file, wanted }, new_coder, |_| Ok(()), || ()).map(drop)
    }
}

/// The part of a range that lies in one block, from `start` in that block's original.
struct Portion<'a> {
    start: usize,
    room: &'a mut [u8],
}

fn copy_out(original: &[u8], portions: Vec<Portion<'_>>) {
    for Portion { start, room } in portions {
        room.copy_from_slice(&original[start..][..room.len()]);
    }
}

struct Job<'a> {
    block: Entry,
    portions: Vec<Portion<'a>>,
    is_last: bool,
}

struct WantedBlocks<'file, 'a, R> {
    file: &'file RangeReader<R>,
    wanted: BTreeMap<usize, Vec<Portion<'a>>>,
}

impl<'a, R: Read + Seek + Send> Source for WantedBlocks<'_, 'a, R> {
    type Job = Job<'a>;

    fn read(&mut self, input: &mut Buffer) -> Result<Option<Job<'a>>, Error> {
        while let Some((index, portions)) = self.wanted.pop_first() {
            let block = self.file.blocks[index];
            if let Ok(kept) = self.file.kept.try_lock()
                && kept.index == Some(block.index)
            {
                copy_out(&kept.original, portions);
                continue;
            }
            self.file.read_body(&block, input)?;
            return Ok(Some(Job { block, portions, is_last: self.wanted.is_empty() }));
        }
        Ok(None)
    }

    fn has_more(&self) -> bool {
        !self.wanted.is_empty()
    }
}
