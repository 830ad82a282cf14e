//! Saves what a damaged input still holds.
//!
//! It takes three passes: find every header that passes its check, decide which of them belong to
//! the input and not to a hufz file stored inside it, and decode those.

mod input;
mod scan;
mod select;
#[cfg(test)]
mod tests;

use std::io::{Read, Seek, Write};
use std::ops::Range;

use super::STREAM_START;
use super::earlier::Fetched;
use crate::block::{MAX_BLOCK, MAX_HEADER};
use crate::error::Error;
use input::Input;
use scan::FoundHeader;
use select::Selection;

/// What [`recover`] could and could not save.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Recovery {
    /// The length of the output, zeros included.
    pub output_bytes: u64,
    /// The stretches of the output that are lost, and were written as zeros.
    pub lost: Vec<Range<u64>>,
    /// Places in the output where an unknown number of bytes is missing, because the last block
    /// of a stream was not found, or a part of the input belongs to no stream.
    pub unknown_gaps: Vec<u64>,
    /// Places in the input where a stream starts that was left out, because it could not be told
    /// from a hufz file stored inside a lost block.
    pub passed_over: Vec<u64>,
}

impl Recovery {
    /// Whether the output is the whole original.
    #[must_use]
    pub fn is_complete(&self) -> bool {
        self.lost.is_empty() && self.unknown_gaps.is_empty() && self.passed_over.is_empty()
    }
}

/// Writes every intact block of `reader` at its place in the original, with zeros for the rest.
/// A far copy is saved if the block that it copies from is intact too.
///
/// ```
/// let original: Vec<u8> = b"three blocks of text ".repeat(140_000);
/// let mut compressed = hufz::compress(&original);
/// compressed[50] ^= 1;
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
    let mut input = Input::new(reader, base);
    let Selection { own, passed_over } = select::select(&scan, |found| input.raw_end(found))?;
    let mut output =
        Output { writer, max_output, recovery: Recovery { passed_over, ..Recovery::default() } };

    // Bytes between two streams may have been a stream, unless a damaged one accounts for them.
    let (mut rest, mut accounted_until) = (&own[..], Some(0));
    while let Some(first) = rest.first() {
        let stream;
        (stream, rest) = rest.split_at(select::stream_length(rest));
        let start = if accounted_until == Some(0) {
            first.position.saturating_sub(STREAM_START.len() as u64)
        } else {
            first.padding_start
        };
        if first.header.offset() == 0 && accounted_until.is_some_and(|end| start > end) {
            output.note_unknown_gap();
        }
        let has_end = save_stream(stream, rest.first().copied(), &mut input, &mut output)?;
        accounted_until = has_end.then(|| stream[stream.len() - 1].end());
    }
    if own.is_empty() || accounted_until.is_some_and(|end| scan.padding_start > end) {
        output.note_unknown_gap();
    }
    output.writer.flush().map_err(Error::Write)?;
    Ok(output.recovery)
}

/// Writes the blocks of one stream, which `next` follows. Returns whether its length is known.
fn save_stream(
    stream: &[&FoundHeader],
    next: Option<&FoundHeader>,
    input: &mut Input<impl Read + Seek>,
    output: &mut Output<impl Write>,
) -> Result<bool, Error> {
    let followers = stream.iter().copied().skip(1).map(Some).chain([next]);
    // A body that has another header within its bounds is cut, and need not even be read.
    let is_whole = |(found, next): &(&FoundHeader, Option<&FoundHeader>)| {
        next.is_none_or(|next| next.position >= found.end())
    };
    let mut blocks: Vec<_> =
        stream.iter().copied().zip(followers).filter(is_whole).map(|(found, _)| found).collect();
    let has_gap = |pair: &[&FoundHeader]| pair[1].position > pair[0].end() + MAX_HEADER as u64;
    blocks.sort_by_key(|found| found.header.offset());
    input.sources = Fetched::default();

    let (stream_start, losses_before) = (output.recovery.output_bytes, output.recovery.lost.len());
    // Where the last block written ends in the stream, and its link.
    let (mut written_until, mut link, mut block) = (0, 0, Vec::new());
    for found in &blocks {
        let offset = found.header.offset();
        let entry = found.entry((offset == written_until).then_some(link));
        if offset >= written_until
            && let Some(lost) = input.decode(&entry, &blocks, &mut block)?
        {
            let mut saved_from = 0;
            for gap in lost.into_iter().chain(std::iter::once(block.len()..block.len())) {
                let start = stream_start.saturating_add(offset).saturating_add(saved_from as u64);
                output.write_at(start, &block[saved_from..gap.start])?;
                saved_from = gap.end;
            }
            (written_until, link) =
                (found.end_offset(), found.header.place.map_or(0, |place| place.link));
        }
    }
    // A header that outlived its body still tells how long the stream was.
    let known_length = stream.iter().map(|found| found.end_offset()).max().unwrap_or(0);
    output.write_at(stream_start.saturating_add(known_length), &[])?;

    // Junk amid a stream that seems whole may be the end of one copy and the start of another.
    let hides_a_loss =
        output.recovery.lost.len() == losses_before && stream.windows(2).any(has_gap);
    let has_end = stream.iter().any(|found| found.header.last);
    if hides_a_loss || !has_end {
        output.note_unknown_gap();
    }
    Ok(has_end)
}

struct Output<W> {
    writer: W,
    max_output: u64,
    recovery: Recovery,
}

impl<W: Write> Output<W> {
    fn note_unknown_gap(&mut self) {
        self.recovery.unknown_gaps.push(self.recovery.output_bytes);
    }

    /// Writes zeros up to `start`, notes them as lost, and writes `bytes`.
    fn write_at(&mut self, start: u64, bytes: &[u8]) -> Result<(), Error> {
        let end = start.checked_add(bytes.len() as u64).filter(|&end| end <= self.max_output);
        let end = end.ok_or(Error::OutputLimit { limit: self.max_output })?;
        let gap = self.recovery.output_bytes..start;
        if !gap.is_empty() {
            // In large writes, so that a writer can see a long run and leave a hole for it.
            let zeros = vec![0; (gap.end - gap.start).min(MAX_BLOCK as u64) as usize];
            for at in gap.clone().step_by(zeros.len()) {
                let count = (gap.end - at).min(zeros.len() as u64) as usize;
                self.writer.write_all(&zeros[..count]).map_err(Error::Write)?;
            }
            match self.recovery.lost.last_mut() {
                Some(previous) if previous.end == gap.start => previous.end = gap.end,
                _ => {
                    self.recovery.lost.try_reserve(1).map_err(|_| Error::OutOfMemory)?;
                    self.recovery.lost.push(gap);
                }
            }
        }
        self.recovery.output_bytes = end;
        self.writer.write_all(bytes).map_err(Error::Write)
    }
}
