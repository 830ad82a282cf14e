//! Whole slices in, whole vectors out, on the calling thread.

use std::alloc::{Layout, handle_alloc_error};

use super::reader::BlockReader;
use super::walker::Walker;
use super::writer::StreamWriter;
use crate::block::MAX_BLOCK;
use crate::choose::Chunk;
use crate::error::Error;
use crate::far::{Window, WindowSize};
use crate::kernel::{self, Kernel};
use crate::options::Options;

/// Compresses `input` with the default options.
///
/// ```
/// let text = "so much depends upon a red wheel barrow ".repeat(100);
/// let compressed = hufz::compress(text.as_bytes());
/// assert!(compressed.len() < text.len() * 6 / 10);
/// assert_eq!(hufz::decompress(&compressed)?, text.as_bytes());
/// # Ok::<(), hufz::Error>(())
/// ```
#[must_use]
pub fn compress(input: &[u8]) -> Vec<u8> {
    let mut output = Vec::new();
    compress_into(input, &mut output, &Options::default());
    output
}

/// The most bytes that compressing `length` bytes can give: 32 bytes and 0.01% more.
#[must_use]
pub fn compress_bound(length: usize) -> usize {
    length.saturating_add(length / 10_000 + 32)
}

/// Appends the compressed form of `input` to `output`. [`compress_bound`] limits its size.
///
/// ```
/// let mut buffer = Vec::new();
/// for message in ["first, ", "second"] {
///     hufz::compress_into(message.as_bytes(), &mut buffer, &hufz::Options::fast());
/// }
/// assert_eq!(hufz::decompress(&buffer)?, b"first, second");
/// # Ok::<(), hufz::Error>(())
/// ```
pub fn compress_into(input: &[u8], output: &mut Vec<u8>, options: &Options) {
    compress_with(kernel::selected(), input, output, options);
}

/// Decompresses one stream, or several one after another.
///
/// A small input can expand some 37,000 times. For input from others see [`decompress_at_most`].
///
/// # Errors
/// The input is cut, damaged or not hufz's, or memory runs out.
pub fn decompress(input: &[u8]) -> Result<Vec<u8>, Error> {
    decompress_at_most(input, u64::MAX)
}

/// Appends the decompressed form of `input` to `output`.
///
/// ```
/// let mut text = b"to be".to_vec();
/// hufz::decompress_into(&hufz::compress(b" or not"), &mut text)?;
/// assert_eq!(text, b"to be or not");
/// # Ok::<(), hufz::Error>(())
/// ```
///
/// # Errors
/// As for [`decompress`]. `output` then holds just what it held before.
pub fn decompress_into(input: &[u8], output: &mut Vec<u8>) -> Result<(), Error> {
    let start = output.len();
    decompress_with(kernel::selected(), input, output, u64::MAX)
        .inspect_err(|_| output.truncate(start))
}

/// As [`decompress`], but refuses to produce more than `max_output` bytes.
///
/// ```
/// let small = hufz::compress(&[0; 100_000]);
/// let result = hufz::decompress_at_most(&small, 1000);
/// assert!(matches!(result, Err(hufz::Error::OutputLimit { .. })));
/// ```
///
/// # Errors
/// As for [`decompress`], and [`Error::OutputLimit`].
pub fn decompress_at_most(input: &[u8], max_output: u64) -> Result<Vec<u8>, Error> {
    let mut output = Vec::new();
    decompress_with(kernel::selected(), input, &mut output, max_output)?;
    Ok(output)
}

/// Decompresses the stream that `input` starts with. Also returns what follows it, unexamined.
/// To limit the output, use [`Decoder::single_stream`](crate::Decoder::single_stream).
///
/// ```
/// let message = [hufz::compress(b"packed"), b"plain".to_vec()].concat();
/// let (original, rest) = hufz::decompress_single_stream(&message)?;
/// assert_eq!((&original[..], rest), (&b"packed"[..], &b"plain"[..]));
/// # Ok::<(), hufz::Error>(())
/// ```
///
/// # Errors
/// As for [`decompress`].
pub fn decompress_single_stream(input: &[u8]) -> Result<(Vec<u8>, &[u8]), Error> {
    let (mut walker, mut output) = (Walker::new(input, u64::MAX).single_stream(), Vec::new());
    decode_all(kernel::selected(), &mut walker, &mut output)?;
    Ok((output, walker.unread()))
}

/// How many bytes [`decompress`] would give, from the block headers alone. For a file, seek a
/// [`Decoder`](crate::Decoder) to its end, which also reads only headers.
///
/// ```
/// assert_eq!(hufz::original_size(&hufz::compress(&[7; 3_000_000]))?, 3_000_000);
/// # Ok::<(), hufz::Error>(())
/// ```
///
/// # Errors
/// The input is cut or not hufz's, or a header is damaged. Damage elsewhere goes unnoticed.
pub fn original_size(input: &[u8]) -> Result<u64, Error> {
    let mut walker = Walker::new(input, u64::MAX);
    while let Some(entry) = walker.next_entry()? {
        walker.borrow_body(&entry)?;
    }
    Ok(walker.passed().output_length)
}

pub fn compress_with(kernel: Kernel, input: &[u8], output: &mut Vec<u8>, options: &Options) {
    let stream = StreamWriter::new(kernel, options);
    let mut workspace = stream.workspace();
    for (chunk, number) in chunks_of(input).zip(0..) {
        if stream.write(&mut workspace, number, chunk, output).is_err() {
            // There is no memory for the window. That ends the process, as it would for `output`.
            handle_alloc_error(Layout::new::<[u8; WindowSize::MOST.bytes()]>());
        }
    }
}

/// Even no input makes one chunk.
pub(super) fn chunks_of(input: &[u8]) -> impl ExactSizeIterator<Item = Chunk<'_>> {
    (0..input.len().max(1)).step_by(MAX_BLOCK).map(|start| {
        let end = input.len().min(start + MAX_BLOCK);
        Chunk { bytes: &input[start..end], offset: start as u64, last: end == input.len() }
    })
}

pub fn decompress_with(
    kernel: Kernel,
    input: &[u8],
    output: &mut Vec<u8>,
    max_output: u64,
) -> Result<(), Error> {
    decode_all(kernel, &mut Walker::new(input, max_output), output)
}

fn decode_all(
    kernel: Kernel,
    walker: &mut Walker<&[u8]>,
    output: &mut Vec<u8>,
) -> Result<(), Error> {
    let (mut reader, mut window) = (BlockReader::new(kernel), Window::default());
    while let Some(entry) = walker.next_entry()? {
        reader.append(&entry, walker.borrow_body(&entry)?, &mut window, output)?;
    }
    Ok(())
}
