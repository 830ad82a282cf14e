//! From a reader to a writer, on several threads.

use std::io::{BufReader, Read, Write};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::STREAM_START;
use super::buffer::{Buffer, read_fully};
use super::walker::{Entry, Walker};
use super::workers::{self, Source};
use crate::block::{BlockDecoder, BlockEncoder, Chunk, Linker, MAX_BLOCK};
use crate::error::Error;
use crate::kernel;
use crate::options::Options;

/// Compresses or decompresses a whole reader into a writer, on several threads.
///
/// Memory is a few MiB for each thread, whatever the input's size. The calling thread is one of
/// them, and the others start only as the input turns out to need them.
///
/// The reader and the writer must block: any error of theirs but `Interrupted` ends the work. For
/// ends that stall, use [`Encoder`](crate::Encoder) and [`Decoder`](crate::Decoder).
///
/// ```
/// use hufz::{Options, Pipeline};
///
/// let original = b"0123456789".repeat(300_000);
/// let (mut compressed, mut restored) = (Vec::new(), Vec::new());
/// let pipeline = Pipeline::new(2);
/// pipeline.compress(&original[..], &mut compressed, &Options::fast())?;
/// let summary = pipeline.decompress(&compressed[..], &mut restored)?;
/// assert_eq!(summary.original_bytes, 3_000_000);
/// assert_eq!(restored, original);
/// # Ok::<(), hufz::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Pipeline {
    threads: usize,
    max_output: u64,
    on_failure: Arc<dyn Fn() + Send + Sync>,
}

/// What a [`Pipeline`] did.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// The size of the data as it is.
    pub original_bytes: u64,
    /// Its size compressed.
    pub compressed_bytes: u64,
    /// The tables for which the chosen length algorithm ran out of steps and fell back.
    pub fallbacks: u64,
}

impl Pipeline {
    /// The most threads that a pipeline uses.
    pub const MAX_THREADS: usize = 256;

    /// Uses up to `threads` threads; 0 means one for each core.
    pub fn new(threads: usize) -> Self {
        let threads = match threads {
            0 => std::thread::available_parallelism().map_or(1, usize::from),
            threads => threads,
        };
        Self {
            threads: threads.min(Self::MAX_THREADS),
            max_output: u64::MAX,
            on_failure: Arc::new(|| ()),
        }
    }

    /// Makes decompression fail with [`Error::OutputLimit`] rather than write more than this.
    pub fn max_output(self, max_output: u64) -> Self {
        Self { max_output, ..self }
    }

    /// Calls `callback` once, as soon as the work has failed or the reader or writer has panicked.
    /// The call returns only when every thread has stopped, so use this to wake a reader that may
    /// be blocked on a pipe or socket.
    pub fn on_failure(self, callback: impl Fn() + Send + Sync + 'static) -> Self {
        Self { on_failure: Arc::new(callback), ..self }
    }

    /// Writes the same bytes as [`compress_into`](crate::compress_into), and flushes the writer.
    ///
    /// # Errors
    /// The reader or the writer fails.
    pub fn compress(
        &self,
        reader: impl Read + Send,
        mut writer: impl Write + Send,
        options: &Options,
    ) -> Result<Summary, Error> {
        let fallbacks = &AtomicU64::new(0);
        let new_coder = || {
            let mut encoder = BlockEncoder::new(kernel::selected(), options);
            move |(offset, last): (u64, bool), bytes: &[u8], output: &mut Vec<u8>| {
                if offset == 0 {
                    output.extend_from_slice(&STREAM_START);
                }
                encoder.encode(Chunk { bytes, offset, last }, output);
                fallbacks.fetch_add(encoder.take_fallbacks(), Ordering::Relaxed);
                Ok(())
            }
        };
        let source = Chunks { reader, peeked: Vec::new(), ended: false, bytes_read: 0 };
        let (mut linker, mut before_blocks) = (Linker::default(), STREAM_START.len());
        let write = |output: &mut [u8]| {
            linker.link(&mut output[std::mem::take(&mut before_blocks)..]);
            writer.write_all(output)
        };
        let (source, compressed_bytes) =
            workers::run(source, new_coder, write, self.threads, &*self.on_failure)?;
        self.flush(&mut writer)?;
        Ok(Summary {
            original_bytes: source.bytes_read,
            compressed_bytes,
            fallbacks: fallbacks.load(Ordering::Relaxed),
        })
    }

    /// Writes each block as soon as it and all before it have passed their checks, and flushes
    /// the writer at the end.
    ///
    /// # Errors
    /// The input is cut, damaged or not hufz's, the output passes the limit, or I/O fails.
    pub fn decompress(
        &self,
        reader: impl Read + Send,
        mut writer: impl Write + Send,
    ) -> Result<Summary, Error> {
        let new_coder = || {
            let mut decoder = BlockDecoder::new(kernel::selected());
            move |entry: Entry, body: &[u8], output: &mut Vec<u8>| {
                entry.decode(&mut decoder, body, output)
            }
        };
        let source = Bodies { walker: Walker::buffered(reader, self.max_output), has_more: false };
        let write = |output: &mut [u8]| writer.write_all(output);
        let (source, original_bytes) =
            workers::run(source, new_coder, write, self.threads, &*self.on_failure)?;
        self.flush(&mut writer)?;
        Ok(Summary {
            original_bytes,
            compressed_bytes: source.walker.progress().position,
            fallbacks: 0,
        })
    }

    fn flush(&self, writer: &mut impl Write) -> Result<(), Error> {
        let outcome = catch_unwind(AssertUnwindSafe(|| writer.flush()));
        if !matches!(outcome, Ok(Ok(()))) {
            (self.on_failure)();
        }
        outcome.unwrap_or_else(|panic| resume_unwind(panic)).map_err(Error::Write)
    }
}

impl std::fmt::Debug for Pipeline {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Pipeline").field("threads", &self.threads).finish_non_exhaustive()
    }
}

/// Cuts a reader into chunks.
struct Chunks<R> {
    reader: R,
    /// The byte read to learn that the last chunk was not the last.
    peeked: Vec<u8>,
    ended: bool,
    bytes_read: u64,
}

impl<R: Read + Send> Source for Chunks<R> {
    /// The chunk's offset, and whether it is the last.
    type Job = (u64, bool);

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
        Ok(Some((offset, self.ended)))
    }

    fn has_more(&self) -> bool {
        !self.ended
    }
}

/// Cuts a reader into blocks.
struct Bodies<R> {
    walker: Walker<BufReader<R>>,
    has_more: bool,
}

impl<R: Read + Send> Source for Bodies<R> {
    type Job = Entry;

    fn read(&mut self, input: &mut Buffer) -> Result<Option<Entry>, Error> {
        let Some(entry) = self.walker.next_entry()? else { return Ok(None) };
        self.walker.read_body(&entry, input)?;
        // Handing small blocks between threads would take longer than decoding them.
        self.has_more = entry.header.original_length >= MAX_BLOCK / 16
            && (entry.index > 0 || !entry.header.last);
        Ok(Some(entry))
    }

    fn has_more(&self) -> bool {
        self.has_more
    }
}
