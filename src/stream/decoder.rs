//! Decompression behind `Read`, and behind `Seek` where the input can seek.

use std::io::{self, BufRead, BufReader, ErrorKind, Read, Seek, SeekFrom};

use super::buffer::Buffer;
use super::reader::BlockReader;
use super::walker::{Checkpoint, Walker};
use crate::block::MAX_BLOCK;
use crate::error::Error;

/// Decompresses what it reads, on the calling thread. It gives out only checked bytes.
///
/// If the input can seek, so can the decoder: it hops from header to header, and decodes only
/// the blocks that are read from.
///
/// If the reader stalls, with `WouldBlock` or `TimedOut`, make the same call again: nothing is
/// lost. Any other failure lasts. It wraps an [`Error`], unless it is the reader's own. Later reads
/// repeat its message until a seek succeeds; after a failure of the reader's, seeks fail too.
///
/// ```
/// use std::io::{Cursor, Read, Seek, SeekFrom};
///
/// let compressed = hufz::compress(b"read any range");
/// let mut decoder = hufz::Decoder::new(Cursor::new(compressed));
/// decoder.seek(SeekFrom::End(-5))?;
/// let mut word = String::new();
/// decoder.read_to_string(&mut word)?;
/// assert_eq!(word, "range");
/// # Ok::<(), std::io::Error>(())
/// ```
pub struct Decoder<R> {
    walker: Walker<BufReader<R>>,
    blocks: BlockReader,
    body: Buffer,
    /// Empty, or the block that the walker passed last, so that reading can go on after it.
    block: Vec<u8>,
    block_start: u64,
    /// Of the next byte to give out.
    position: u64,
    /// Places that seeks have passed, in order, about one for each MiB of output.
    checkpoints: Vec<Checkpoint>,
    /// Set while a stall keeps the walker from the position. Reads must finish the hop, and they
    /// cannot name the function for it, since they do not know that the reader can seek.
    unfinished_hop: Option<Hop<R>>,
    /// The count of a `skip` that stalled, which has moved the position already.
    unfinished_skip: Option<u64>,
    failure: Option<Failure>,
}

type Hop<R> = fn(&mut Decoder<R>, u64) -> Result<u64, Error>;

struct Failure {
    kind: ErrorKind,
    message: String,
    /// Whether the reader's position is unknown, so that no seek can be trusted.
    is_final: bool,
}

impl<R> Decoder<R> {
    /// The reader.
    pub fn get_ref(&self) -> &R {
        self.walker.get_ref()
    }

    /// The reader. Reading from it, or moving it, makes the rest of the input seem damaged.
    pub fn get_mut(&mut self) -> &mut R {
        self.walker.get_mut()
    }

    /// Gives the reader back. Only with [`single_stream`](Self::single_stream) is it sure not to
    /// have been read ahead.
    pub fn into_inner(self) -> R {
        self.walker.into_inner()
    }
}

impl<R: Read> Decoder<R> {
    /// Reads one stream, or several one after another, to the end of `reader`.
    pub fn new(reader: R) -> Self {
        Self::with_walker(Walker::buffered(reader, u64::MAX))
    }

    /// Reads exactly one stream. Once the decoder has been read to its end, `reader` is at the
    /// first byte after that stream. Headers are read in small pieces, so it is best buffered.
    ///
    /// ```
    /// use std::io::read_to_string;
    ///
    /// let message = [hufz::compress(b"packed"), b" and plain".to_vec()].concat();
    /// let mut decoder = hufz::Decoder::single_stream(&message[..]);
    /// assert_eq!(read_to_string(&mut decoder)?, "packed");
    /// assert_eq!(read_to_string(decoder.into_inner())?, " and plain");
    /// # Ok::<(), std::io::Error>(())
    /// ```
    pub fn single_stream(reader: R) -> Self {
        let unbuffered = BufReader::with_capacity(0, reader);
        Self::with_walker(Walker::new(unbuffered, u64::MAX).single_stream())
    }

    fn with_walker(walker: Walker<BufReader<R>>) -> Self {
        Self {
            walker,
            blocks: BlockReader::default(),
            body: Buffer::default(),
            block: Vec::new(),
            block_start: 0,
            position: 0,
            checkpoints: vec![Checkpoint::default()],
            unfinished_hop: None,
            unfinished_skip: None,
            failure: None,
        }
    }

    /// Fails with [`Error::OutputLimit`] at any block that ends past `max_output` bytes of output.
    #[must_use]
    pub fn max_output(mut self, max_output: u64) -> Self {
        self.walker.max_output = max_output;
        self
    }

    /// Moves `count` bytes forward without seeking; the blocks passed are read but not decoded.
    /// Returns the new position, or the length of the output if that is less.
    ///
    /// # Errors
    /// As for reading. After a stall, the same call or any read finishes the move.
    pub fn skip(&mut self, count: u64) -> io::Result<u64> {
        if self.unfinished_skip != Some(count) {
            self.position = self.position.saturating_add(count);
        }
        if let Err(error) = self.fill_buf() {
            self.unfinished_skip = self.failure.is_none().then_some(count);
            return Err(error);
        }
        Ok(self.position.min(self.walker.passed().output_length))
    }

    /// What the current block holds from the position on.
    fn buffered(&self) -> &[u8] {
        let start = self
            .position
            .checked_sub(self.block_start)
            .and_then(|start| usize::try_from(start).ok());
        start.and_then(|start| self.block.get(start..)).unwrap_or_default()
    }

    /// Decodes the block that holds the position, if there is one.
    fn advance(&mut self) -> Result<(), Error> {
        if let Some(hop_to) = self.unfinished_hop {
            hop_to(self, self.position)?;
            self.unfinished_hop = None;
        }
        while self.buffered().is_empty()
            && let Some(entry) = self.walker.next_entry()?
        {
            self.block.clear();
            self.walker.read_body(&entry, &mut self.body)?;
            if entry.output_end() > self.position || entry.output_start == self.position {
                self.block_start = entry.output_start;
                self.blocks.append(&entry, self.body.bytes(), &mut self.block)?;
            }
        }
        self.unfinished_skip = None;
        Ok(())
    }

    /// Remembers `error`, unless it is only a stall.
    fn fail(&mut self, error: Error) -> io::Error {
        if error.is_stall() {
            return error.into();
        }
        let is_final = matches!(error, Error::Read(_) | Error::OutOfMemory);
        let error = io::Error::from(error);
        self.failure = Some(Failure { kind: error.kind(), message: error.to_string(), is_final });
        error
    }
}

impl Failure {
    fn again(&self) -> io::Error {
        io::Error::new(self.kind, self.message.clone())
    }
}

impl<R: Read> BufRead for Decoder<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if let Some(failure) = &self.failure {
            return Err(failure.again());
        }
        self.advance().map_err(|error| self.fail(error))?;
        Ok(self.buffered())
    }

    fn consume(&mut self, count: usize) {
        self.position = self.position.saturating_add(count as u64);
    }
}

impl<R: Read> Read for Decoder<R> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(bytes)?;
        self.consume(count);
        Ok(count)
    }
}

impl<R: Read + Seek> Decoder<R> {
    /// Stops at the block that holds `target`, or at the end. Returns the output's length so far.
    fn hop_to(&mut self, target: u64) -> Result<u64, Error> {
        let known =
            self.checkpoints.partition_point(|checkpoint| checkpoint.output_length <= target);
        let checkpoint = self.checkpoints[known - 1];
        self.block.clear();
        // Going on from where the walker is lets a hop that stalls again and again still arrive.
        let reached = self.walker.passed().output_length;
        if self.failure.is_some() || !(checkpoint.output_length..=target).contains(&reached) {
            self.walker.resume_at(checkpoint)?;
            self.failure = None;
        }
        while let Some(entry) = self.walker.next_entry()? {
            if entry.output_end() > target {
                self.walker.seek_to_body(&entry)?;
                break;
            }
            self.walker.seek_over_body(&entry)?;
            let furthest = self.checkpoints[self.checkpoints.len() - 1];
            if entry.output_end() >= furthest.output_length + MAX_BLOCK as u64 {
                self.checkpoints.push(self.walker.passed());
            }
        }
        Ok(self.walker.passed().output_length)
    }
}

impl<R: Read + Seek> Seek for Decoder<R> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        if let Some(failure) = self.failure.as_ref().filter(|failure| failure.is_final) {
            return Err(failure.again());
        }
        self.unfinished_skip = None;
        let target = match to {
            SeekFrom::Start(target) => Some(target),
            SeekFrom::Current(distance) => self.position.checked_add_signed(distance),
            SeekFrom::End(distance) => {
                self.unfinished_hop = Some(Self::hop_to);
                let length = self.hop_to(u64::MAX).map_err(|error| self.fail(error))?;
                length.checked_add_signed(distance)
            }
        };
        // Even a refused seek must end where it began, and finding the end has moved the input.
        let before = self.position;
        self.position = target.unwrap_or(before);
        if self.buffered().is_empty() || self.failure.is_some() {
            self.unfinished_hop = match self.hop_to(self.position) {
                Ok(_) => None,
                // The position is settled, so the rest of the way can be left to the next read.
                Err(error) if error.is_stall() && self.failure.is_none() => Some(Self::hop_to),
                Err(error) => {
                    self.position = before;
                    return Err(self.fail(error));
                }
            };
        }
        target.ok_or_else(|| {
            io::Error::new(ErrorKind::InvalidInput, "seek to a negative or overflowing position")
        })
    }

    fn stream_position(&mut self) -> io::Result<u64> {
        Ok(self.position)
    }
}

impl<R> std::fmt::Debug for Decoder<R> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Decoder").field("position", &self.position).finish_non_exhaustive()
    }
}
