//! Saves what a damaged input still holds.
//!
//! It takes three passes: find every header that passes its check, decide which of them belong to
//! the input and not to a hufz file stored inside it, and decode those.

mod scan;
mod select;
#[cfg(test)]
mod tests;

use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;

use super::buffer::Buffer;
use crate::block::BlockDecoder;
use crate::error::{Error, Fault};
use crate::kernel;

/// What [`recover`] could and could not save.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Recovery {
    /// The length of the output, zeros included.
    pub output_bytes: u64,
    /// The stretches of the output that are lost, and were written as zeros.
    pub lost: Vec<Range<u64>>,
    /// Places in the output where an unknown number of bytes is missing, because the last block
    /// of a stream was not found. Whatever follows comes from the next stream.
    pub lost_ends: Vec<u64>,
}

impl Recovery {
    /// Whether the output is the whole original.
    #[must_use]
    pub fn is_complete(&self) -> bool {
        self.lost.is_empty() && self.lost_ends.is_empty()
    }
}

/// Writes every intact block of `reader` at its place in the original, with zeros for the rest.
///
/// ```
/// let original: Vec<u8> = b"three blocks of text ".repeat(140_000);
/// let mut compressed = hufz::compress(&original);
/// compressed[100] ^= 1;
///
/// let mut saved = Vec::new();
/// let recovery = hufz::recover(std::io::Cursor::new(compressed), &mut saved, u64::MAX)?;
/// assert_eq!(recovery.lost, [0..1 << 20]);
/// assert_eq!(saved[1 << 20..], original[1 << 20..]);
/// # Ok::<(), hufz::Error>(())
/// ```
///
/// # Errors
/// I/O fails, the output would pass `max_output` bytes, or the input is not hufz's or is a newer
/// hufz's. Damage is no error: the result describes it.
pub fn recover(
    mut reader: impl Read + Seek,
    writer: impl Write,
    max_output: u64,
) -> Result<Recovery, Error> {
    let base = reader.stream_position().map_err(Error::Read)?;
    let scan = scan::scan(&mut reader)?;
    let mut output = Output { writer, max_output, recovery: Recovery::default() };
    let (mut decoder, mut body, mut block) =
        (BlockDecoder::new(kernel::selected()), Buffer::default(), Vec::new());

    for stream in select::streams(&scan) {
        let stream_start = output.recovery.output_bytes;
        let in_output = |offset: u64| stream_start.saturating_add(offset);
        for found in &stream {
            let start = in_output(found.header.offset());
            if start < output.recovery.output_bytes {
                continue;
            }
            reader
                .seek(SeekFrom::Start(base + found.position + found.header.length() as u64))
                .map_err(Error::Read)?;
            body.fill(&mut reader, found.header.body_length)?;
            block.clear();
            match decoder.decode(&found.header, body.bytes(), &mut block) {
                Ok(()) => output.write_at(start, &block)?,
                Err(Fault::OutOfMemory) => return Err(Error::OutOfMemory),
                // A later copy of the block may still fill its place.
                Err(_) => {}
            }
        }
        // A header that outlived its body still tells how long the stream was.
        let known_length = stream.iter().map(|found| found.end_offset()).max().unwrap_or(0);
        output.write_at(in_output(known_length), &[])?;
        if !stream.iter().any(|found| found.header.last) {
            output.recovery.lost_ends.push(output.recovery.output_bytes);
        }
    }
    output.writer.flush().map_err(Error::Write)?;
    Ok(output.recovery)
}

struct Output<W> {
    writer: W,
    max_output: u64,
    recovery: Recovery,
}

impl<W: Write> Output<W> {
    /// Writes zeros up to `start`, notes them as lost, and writes `bytes`.
    fn write_at(&mut self, start: u64, bytes: &[u8]) -> Result<(), Error> {
        let end = start.checked_add(bytes.len() as u64).filter(|&end| end <= self.max_output);
        let end = end.ok_or(Error::OutputLimit { limit: self.max_output })?;
        let gap = self.recovery.output_bytes..start;
        if !gap.is_empty() {
            io::copy(&mut io::repeat(0).take(gap.end - gap.start), &mut self.writer)
                .map_err(Error::Write)?;
            match self.recovery.lost.last_mut() {
                Some(previous) if previous.end == gap.start => previous.end = gap.end,
                _ => self.recovery.lost.push(gap),
            }
        }
        self.recovery.output_bytes = end;
        self.writer.write_all(bytes).map_err(Error::Write)
    }
}
