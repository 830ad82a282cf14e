//! One block: its header, its plan, and how it is encoded and decoded.
//!
//! `docs/format.md` specifies the bytes.

mod body;
#[cfg(test)]
mod choice_tests;
mod decode;
mod encode;
#[cfg(test)]
mod forgery_tests;
mod header;
mod link;
mod number;
mod plan;
mod report;
mod segment;
mod sparse;
mod spelling;
#[cfg(test)]
mod tests;
mod write;

pub use decode::BlockDecoder;
pub use encode::{BlockEncoder, Chunk};
pub use header::{Header, MARKER, MAX_BODY, MAX_HEADER, Place};
pub use link::Linker;
#[cfg(any(test, fuzzing))]
pub use plan::Cutting;
pub use report::{Contents, FieldInfo, FieldMap, SegmentInfo, SegmentKind};

/// The most original bytes in a block, and the size of the chunks that input is cut into.
pub const MAX_BLOCK: usize = 1 << 20;
/// What a stream has besides its blocks: the magic and the version.
pub const STREAM_START_BYTES: usize = 5;
/// The CRC-32 that ends a block's body.
const CHECKSUM_BYTES: usize = 4;

/// Two recipes can give the same bytes, so the checksum takes in the recipe's `spelling` too. Then
/// no flipped bit goes unnoticed.
fn checksum(spelling: &[u8], original: &[u8]) -> u32 {
    let mut crc = crc32fast::Hasher::new();
    crc.update(spelling);
    crc.update(original);
    crc.finalize()
}

/// The main buffer of a block is given this many times the room that it needs, and the rest is never
/// touched. glibc keeps freed memory only up to twice its largest piece. Without this, each call
/// would get all its buffers afresh from the system, which can take as long as the coding.
const SPARE_ROOM: usize = 3;
