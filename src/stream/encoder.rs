//! Compression behind `Write`.

use std::io::{self, Write};

use super::pipeline::{Pipeline, batch};
use super::writer::{StreamWriter, Workspace};
use crate::block::MAX_BLOCK;
use crate::choose::Chunk;
use crate::error::invites_retry;
use crate::kernel;
use crate::options::Options;

/// Compresses what is written to it, on the calling thread unless it is given [`threads`](Self::threads).
///
/// Call [`finish`](Self::finish) at the end. An encoder that is just dropped leaves a stream that
/// reads as cut short, so half-written data is never taken for whole.
///
/// The bytes are those of [`compress_into`](crate::compress_into), however the writes are cut,
/// unless `flush` is called: that ends a block early, so that all written so far can be decoded.
///
/// If the writer fails or stalls, the call has taken none of its bytes and can be made again. The
/// encoder holds at most two blocks meanwhile, or eight for each of several threads. End such a stream with [`try_finish`](Self::try_finish).
///
/// ```
/// use std::io::Write;
///
/// let mut encoder = hufz::Encoder::new(Vec::new(), &hufz::Options::default());
/// encoder.write_all(b"a stream of any length")?;
/// let compressed = encoder.finish()?;
/// assert_eq!(compressed, hufz::compress(b"a stream of any length"));
/// # Ok::<(), std::io::Error>(())
/// ```
pub struct Encoder<W> {
    writer: W,
    stream: StreamWriter,
    /// One for each thread.
    workspaces: Vec<Workspace>,
    /// Of `chunk`: how many came before it, and where it is in the original.
    number: u64,
    offset: u64,
    /// With threads, this gathers several chunks.
    chunk: Vec<u8>,
    /// Compressed bytes, of which `sent` have been written. A failed write can be tried again.
    compressed: Vec<u8>,
    sent: usize,
    /// Whether the last block has been encoded.
    is_ended: bool,
}

impl<W> Encoder<W> {
    /// The writer.
    pub fn get_ref(&self) -> &W {
        &self.writer
    }

    /// The writer. Writing to it before the stream is finished damages the stream.
    pub fn get_mut(&mut self) -> &mut W {
        &mut self.writer
    }

    /// Gives the writer back, and writes nothing more. As with dropping the encoder, the stream is
    /// whole only if [`try_finish`](Self::try_finish) has succeeded.
    pub fn into_inner(self) -> W {
        self.writer
    }
}

impl<W: Write> Encoder<W> {
    /// Starts a stream.
    pub fn new(writer: W, options: &Options) -> Self {
        let stream = StreamWriter::new(kernel::selected(), options);
        Self {
            writer,
            workspaces: vec![stream.workspace()],
            stream,
            number: 0,
            offset: 0,
            chunk: Vec::new(),
            compressed: Vec::new(),
            sent: 0,
            is_ended: false,
        }
    }

    /// Uses up to `threads` threads; 0 means one for each core. Several gather 4 MiB each before they
    /// code it. The bytes stay the same, and no thread outlives a call.
    #[must_use]
    pub fn threads(mut self, threads: usize) -> Self {
        self.workspaces.resize_with(Pipeline::new(threads).threads, || self.stream.workspace());
        self
    }

    /// Ends the stream, flushes the writer and returns it.
    ///
    /// # Errors
    /// The writer fails. If it stalls, there is no encoder left to try again with, so the error
    /// is wrapped in one of the kind `Other`.
    pub fn finish(mut self) -> io::Result<W> {
        match self.try_finish() {
            Err(error) if invites_retry(&error) => Err(io::Error::other(error)),
            finished => finished.map(|()| self.writer),
        }
    }

    /// As [`finish`](Self::finish), but it keeps the encoder, so it can be called again after a
    /// failure. Nothing can be written after the first call.
    ///
    /// # Errors
    /// The writer fails.
    pub fn try_finish(&mut self) -> io::Result<()> {
        if !self.is_ended {
            self.encode_chunk(true)?;
        }
        self.flush()
    }

    fn encode_chunk(&mut self, last: bool) -> io::Result<()> {
        let chunk = Chunk { bytes: &self.chunk, offset: self.offset, last };
        let (count, output) = (self.chunk.len().div_ceil(MAX_BLOCK), &mut self.compressed);
        if count > 1 {
            batch::encode(&self.stream, &mut self.workspaces, self.number, chunk, output)?;
        } else {
            self.stream.write(&mut self.workspaces[0], self.number, chunk, output)?;
        }
        (self.number, self.is_ended) = (self.number + count as u64, last);
        self.offset += self.chunk.len() as u64;
        self.chunk.clear();
        Ok(())
    }

    /// Writes out the chunk so far, after anything that an earlier failure left unsent.
    fn send(&mut self) -> io::Result<()> {
        if !self.chunk.is_empty() {
            // Blocks must not pile up behind a writer that takes none.
            self.send_compressed()?;
            self.encode_chunk(false)?;
        }
        self.send_compressed()
    }

    fn send_compressed(&mut self) -> io::Result<()> {
        while self.sent < self.compressed.len() {
            match self.writer.write(&self.compressed[self.sent..]) {
                Ok(0) => return Err(io::ErrorKind::WriteZero.into()),
                Ok(count) => self.sent += count,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        self.compressed.clear();
        self.sent = 0;
        Ok(())
    }
}

impl<W: Write> Write for Encoder<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.is_ended {
            return Err(io::Error::other("the hufz stream is finished, and takes no more bytes"));
        }
        // A full chunk waits for more input, since until then it may be the last.
        let full = MAX_BLOCK * batch::blocks_for(self.workspaces.len());
        if self.chunk.len() >= full && !bytes.is_empty() {
            self.send()?;
        }
        let count = bytes.len().min(full.saturating_sub(self.chunk.len()));
        self.chunk.extend_from_slice(&bytes[..count]);
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.send()?;
        self.writer.flush()
    }
}

impl<W> std::fmt::Debug for Encoder<W> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Encoder").finish_non_exhaustive()
    }
}
