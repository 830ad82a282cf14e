//! Blocks to and from memory, `Read` and `Write`: in order, on threads, by range, or after damage.

mod buffer;
mod checkpoints;
mod decoder;
mod earlier;
mod encoder;
mod memory;
mod pipeline;
mod reader;
mod recover;
#[cfg(test)]
mod resuming_tests;
#[cfg(test)]
mod tests;
#[cfg(test)]
mod threads_tests;
mod turns;
mod walker;
mod writer;

pub(crate) use buffer::Buffer;
pub use decoder::Decoder;
pub use encoder::Encoder;
pub use memory::{
    compress, compress_bound, compress_into, decompress, decompress_at_most, decompress_into,
    decompress_single_stream, original_size,
};
#[cfg(any(test, fuzzing))]
pub(crate) use memory::{compress_with, decompress_with};
pub use pipeline::{Pipeline, RangeReader, Summary};
pub(crate) use reader::BlockReader;
pub use recover::{Recovery, recover};
pub(crate) use walker::{Entry, Walker};
#[cfg(any(test, fuzzing))]
pub(crate) use writer::StreamWriter;

/// The first bytes of every hufz stream.
pub const MAGIC: [u8; 4] = *b"\x89HUF";
/// The newest version of the format that this library writes and reads. Each block is written in
/// the oldest version that can hold it.
pub const FORMAT_VERSION: u8 = 4;
/// The byte after the magic, unless the stream has a window. Then that byte gives its size.
const STREAM_VERSION: u8 = 1;

pub(crate) const STREAM_START: [u8; crate::block::STREAM_START_BYTES] =
    [MAGIC[0], MAGIC[1], MAGIC[2], MAGIC[3], STREAM_VERSION];
