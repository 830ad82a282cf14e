//! Decompression behind `Read`, and behind `Seek` where the input can seek.

use std::io::{self, BufRead, BufReader, ErrorKind, Read, Seek, SeekFrom};

use super::buffer::Buffer;
use super::checkpoints::Checkpoints;
use super::earlier::Fetched;
use super::pipeline::Pipeline;
use super::pipeline::batch::Batch;
use super::reader::BlockReader;
use super::walker::{Checkpoint, Entry, Walker};
use crate::error::Error;
use crate::far::Window;

/// Decompresses what it reads, on the calling thread unless it is given [`threads`](Self::threads).
/// It gives out only checked bytes.
///
/// If the input can seek, so can the decoder: it hops from header to header, and decodes only
/// the blocks that are read from. In a stream written with [`Options::long`](crate::Options::long) it
/// keeps a window until it first seeks. From then on it goes back for the blocks that are copied
/// from, which takes little memory and more time.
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
    earlier: Earlier<R>,
    batch: Batch,
    /// Empty, or the block or batch that was decoded last, so that reading can go on after it.
    block: Vec<u8>,
    block_start: u64,
    /// Of the next byte to give out.
    position: u64,
    checkpoints: Checkpoints,
    /// Set while a stall keeps the walker from the position. Reads must finish the hop, and they
    /// cannot name the function for it, since they do not know that the reader can seek.
    unfinished_hop: Option<Hop<R>>,
    /// The count of a `skip` that stalled, which has moved the position already.
    unfinished_skip: Option<u64>,
    failure: Option<Failure>,
}

type Hop<R> = fn(&mut Decoder<R>, u64) -> Result<u64, Error>;

/// Where far copies come from.
enum Earlier<R> {
    Window(Window),
    /// With the function that finishes a detour, which a read cannot name either.
    Fetched(Box<Fetcher>, fn(&mut Decoder<R>) -> Result<(), Error>),
}

#[derive(Default)]
struct Fetcher {
    sources: Fetched,
    detour: Option<Detour>,
    source_body: Buffer,
}

/// The way to a block's sources and back. It outlasts a stall.
struct Detour {
    /// Its body has been read.
    block: Entry,
    after_block: Checkpoint,
    /// Where the sources that are still to be read start in the output.
    missing: Vec<u64>,
    /// Whether the walker has reached the last of those.
    has_arrived: bool,
}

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
            earlier: Earlier::Window(Window::default()),
            batch: Batch::default(),
            block: Vec::new(),
            block_start: 0,
            position: 0,
            checkpoints: Checkpoints::default(),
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

    /// Uses up to `threads` threads to read in order; 0 means one for each core. Several read up to four
    /// blocks ahead each, and wait for those. No thread outlives a call. After a seek, a stream with
    /// far copies gets only one.
    #[must_use]
    pub fn threads(mut self, threads: usize) -> Self {
        self.batch.set_threads(Pipeline::new(threads).threads);
        self
    }

    /// Moves `count` bytes forward without seeking; the blocks passed are read, but decoded only if
    /// far copies may need them.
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
        while self.buffered().is_empty() {
            if let Earlier::Fetched(fetcher, finish_detour) = &self.earlier
                && fetcher.detour.is_some()
            {
                finish_detour(self)?;
            } else if let Some(error) = self.batch.failure.take() {
                return Err(error);
            } else if self.decode_batch()? {
                self.batch.grow();
            } else if let Some(entry) = self.walker.next_entry()? {
                self.block.clear();
                self.walker.read_body(&entry, &mut self.body)?;
                self.take_block(entry)?;
                self.batch.grow();
            } else {
                break;
            }
        }
        self.unfinished_skip = None;
        Ok(())
    }

    /// Decodes several blocks from the position on, if threads can. Returns whether it did.
    fn decode_batch(&mut self) -> Result<bool, Error> {
        let gathered = self.gather_batch();
        let Some(start) = self.batch.start() else { return gathered.map(|()| false) };
        match gathered {
            Err(error) if error.is_stall() => return Err(error),
            gathered => self.batch.failure = gathered.err(),
        }
        self.block_start = start;
        match &mut self.earlier {
            Earlier::Window(window) => self.batch.decode(window, &mut self.block),
            Earlier::Fetched(..) => self.batch.decode(&mut Window::default(), &mut self.block),
        }
        Ok(true)
    }

    fn gather_batch(&mut self) -> Result<(), Error> {
        while self.batch.has_room()
            && let Some(entry) = self.walker.next_entry()?
            && entry.output_end() > self.position
            && (entry.window.is_none() || matches!(self.earlier, Earlier::Window(_)))
        {
            self.block.clear();
            self.walker.read_body(&entry, &mut self.body)?;
            self.batch.push(entry, &mut self.body);
        }
        Ok(())
    }

    /// Decodes the block whose body has just been read, or passes it, or sets out for its sources.
    fn take_block(&mut self, entry: Entry) -> Result<(), Error> {
        let (blocks, body) = (&mut self.blocks, self.body.bytes());
        let is_wanted = entry.output_end() > self.position || entry.output_start == self.position;
        self.block_start = entry.output_start;
        match &mut self.earlier {
            Earlier::Window(window) if is_wanted => {
                blocks.append(&entry, body, window, &mut self.block)
            }
            // No block ends past the last position, so a skip to there needs no window.
            Earlier::Window(window) if self.position < u64::MAX => {
                blocks.pass(&entry, body, window)
            }
            Earlier::Fetched(fetcher, _) if is_wanted => {
                let missing = fetcher.sources.missing(blocks, &entry, body)?;
                if missing.is_empty() {
                    return blocks.append(&entry, body, &mut fetcher.sources, &mut self.block);
                }
                let after_block = self.walker.passed();
                fetcher.detour =
                    Some(Detour { block: entry, after_block, missing, has_arrived: false });
                Ok(())
            }
            _ => Ok(()),
        }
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
        match &mut self.earlier {
            Earlier::Fetched(fetcher, _) => fetcher.detour = None,
            window => *window = Earlier::Fetched(Box::default(), Self::finish_detour),
        }
        self.block.clear();
        let failed_ahead = self.batch.reset();
        if let Some(error @ Error::Read(_)) = failed_ahead {
            // Where the reader is now is unknown.
            return Err(error);
        }
        if self.failure.is_some() || failed_ahead.is_some() {
            self.walker.resume_at(self.checkpoints.before(target))?;
            self.failure = None;
        }
        self.checkpoints.hop(&mut self.walker, target)
    }

    /// Reads the sources that a block lacks, comes back, and decodes it.
    fn finish_detour(&mut self) -> Result<(), Error> {
        let Earlier::Fetched(fetcher, _) = &mut self.earlier else { return Ok(()) };
        let Fetcher { sources, detour: Some(detour), source_body } = &mut **fetcher else {
            return Ok(());
        };
        while let Some(&start) = detour.missing.last() {
            if !detour.has_arrived {
                self.checkpoints.hop(&mut self.walker, start)?;
                detour.has_arrived = true;
            }
            if let Some(source) = self.walker.next_entry()? {
                self.walker.read_body(&source, source_body)?;
                sources.add(&mut self.blocks, &source, source_body.bytes())?;
            }
            detour.missing.pop();
            detour.has_arrived = false;
        }
        self.walker.resume_at(detour.after_block)?;
        let decoded =
            self.blocks.append(&detour.block, self.body.bytes(), sources, &mut self.block);
        fetcher.detour = None;
        decoded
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
