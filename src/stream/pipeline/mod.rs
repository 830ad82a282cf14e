//! Compressing and decompressing on several threads.

pub(super) mod batch;
mod ranges;
mod sources;
#[cfg(test)]
mod tests;
mod workers;

use std::io::{self, Read, Write};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::earlier::SharedWindow;
use super::memory::chunks_of;
use super::reader::BlockReader;
use super::walker::{Entry, Walker};
use super::writer::StreamWriter;
use crate::block::MAX_BLOCK;
use crate::choose::Chunk;
use crate::error::Error;
use crate::kernel::{self, Filler};
use crate::options::Options;
pub use ranges::RangeReader;
use sources::{ChunkJob, PlacedBlock, ReadBlocks, ReadChunks, SliceBlocks, SliceChunks};
use workers::Source;
pub(super) use workers::lock;

/// Compresses or decompresses on several threads: from a reader to a writer, or slice to slice.
///
/// Memory does not depend on the input's size: each thread takes from 5 MiB to, at the best level,
/// about 20. The calling thread is one of them, and the others start only as the input turns out to
/// need them. A stream written with [`Options::long`] adds its window, which all threads share.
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
    pub(super) threads: usize,
    max_output: u64,
    on_failure: Arc<dyn Fn() + Send + Sync>,
    should_stop: Arc<dyn Fn() -> bool + Send + Sync>,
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
            should_stop: Arc::new(|| false),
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

    /// Has each thread ask `condition` before each block. Once it is true, the work fails with
    /// [`Error::Stopped`].
    pub fn stop_when(self, condition: impl Fn() -> bool + Send + Sync + 'static) -> Self {
        Self { should_stop: Arc::new(condition), ..self }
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
        let summary = self.compress_chunks(ReadChunks::new(reader), &mut writer, options)?;
        self.flush(&mut writer).map(|()| summary)
    }

    /// Compresses to the start of `output`, and returns how many bytes that filled.
    /// [`compress_bound`](crate::compress_bound) bytes are always enough.
    ///
    /// ```
    /// let (original, pipeline) = (vec![7; 3_000_000], hufz::Pipeline::new(0));
    /// let mut compressed = vec![0; hufz::compress_bound(original.len())];
    /// let length = pipeline.compress_slice(&original, &mut compressed, &hufz::Options::default())?;
    ///
    /// let mut restored = vec![0; original.len()];
    /// pipeline.decompress_slice(&compressed[..length], &mut restored)?;
    /// assert_eq!(restored, original);
    /// # Ok::<(), hufz::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::OutputLimit`] if `output` is too small.
    pub fn compress_slice(
        &self,
        input: &[u8],
        output: &mut [u8],
        options: &Options,
    ) -> Result<usize, Error> {
        let limit = output.len() as u64;
        match self.compress_chunks(SliceChunks(chunks_of(input)), output, options) {
            Ok(summary) => Ok(summary.compressed_bytes as usize),
            Err(Error::Write(_)) => Err(Error::OutputLimit { limit }),
            Err(error) => Err(error),
        }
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
        let window = &SharedWindow::default();
        let new_coder = || {
            let (mut blocks, mut window) = (BlockReader::default(), window);
            move |entry: Entry, body: &[u8], output: &mut Vec<u8>| {
                blocks.append(&entry, body, &mut window, output)
            }
        };
        let source =
            ReadBlocks { walker: Walker::buffered(reader, self.max_output), has_more: false };
        let (source, original_bytes) =
            self.run(source, new_coder, |output| writer.write_all(output), || window.call_off())?;
        self.flush(&mut writer)?;
        Ok(Summary {
            original_bytes,
            compressed_bytes: source.walker.passed().position,
            fallbacks: 0,
        })
    }

    /// Decodes each block straight into its place in `output`, and returns how many bytes that
    /// filled. [`original_size`](crate::original_size) tells that beforehand.
    ///
    /// # Errors
    /// The input is cut, damaged or not hufz's; or [`Error::OutputLimit`] if `output` is too small.
    /// After an error, `output` may hold bytes that failed their check.
    pub fn decompress_slice(&self, input: &[u8], output: &mut [u8]) -> Result<usize, Error> {
        let window = &SharedWindow::default();
        let new_coder = || {
            let (mut blocks, mut window) = (BlockReader::default(), window);
            move |block: PlacedBlock<'_>, _: &[u8], _: &mut Vec<u8>| {
                blocks.fill(&block.entry, block.body, &mut window, &mut Filler::over(block.room))
            }
        };
        let walker = Walker::new(input, self.max_output.min(output.len() as u64));
        let source = SliceBlocks { walker, unclaimed_output: output, has_more: false };
        let (source, _) = self.run(source, new_coder, |_| Ok(()), || window.call_off())?;
        Ok(source.walker.passed().output_length as usize)
    }

    fn compress_chunks<'a>(
        &self,
        chunks: impl Source<Job = ChunkJob<'a>>,
        mut writer: impl Write + Send,
        options: &Options,
    ) -> Result<Summary, Error> {
        let (original_bytes, fallbacks) = (&AtomicU64::new(0), &AtomicU64::new(0));
        let stream = &StreamWriter::new(kernel::selected(), options);
        let new_coder = || {
            let mut workspace = stream.workspace();
            move |job: ChunkJob<'a>, read: &[u8], output: &mut Vec<u8>| {
                let (offset, bytes) = (job.offset, job.borrowed.unwrap_or(read));
                let chunk = Chunk { bytes, offset, last: job.last };
                stream.encode(&mut workspace, offset / MAX_BLOCK as u64, chunk, output)?;
                original_bytes.fetch_add(bytes.len() as u64, Ordering::Relaxed);
                fallbacks.fetch_add(workspace.encoder.take_fallbacks(), Ordering::Relaxed);
                Ok(())
            }
        };
        let write = |output: &mut [u8]| {
            stream.link(output);
            writer.write_all(output)
        };
        let (_, compressed_bytes) = self.run(chunks, new_coder, write, || stream.call_off())?;
        Ok(Summary {
            original_bytes: original_bytes.load(Ordering::Relaxed),
            compressed_bytes,
            fallbacks: fallbacks.load(Ordering::Relaxed),
        })
    }

    /// As [`workers::run`], with this pipeline's settings. After a failure, `call_off` must wake any
    /// coder that waits for another.
    fn run<S: Source, C>(
        &self,
        source: S,
        new_coder: impl Fn() -> C + Sync,
        write: impl FnMut(&mut [u8]) -> io::Result<()> + Send,
        call_off: impl Fn() + Sync,
    ) -> Result<(S, u64), Error>
    where
        C: FnMut(S::Job, &[u8], &mut Vec<u8>) -> Result<(), Error>,
    {
        let new_stoppable_coder = || {
            let mut code = new_coder();
            move |job: S::Job, input: &[u8], output: &mut Vec<u8>| {
                if (self.should_stop)() { Err(Error::Stopped) } else { code(job, input, output) }
            }
        };
        let on_failure = || {
            call_off();
            (self.on_failure)();
        };
        workers::run(source, new_stoppable_coder, write, self.threads, &on_failure)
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
