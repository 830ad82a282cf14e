//! One block: its header, its plan, and how it is encoded and decoded.
//!
//! `docs/format.md` specifies the bytes.

mod decode;
mod encode;
mod header;
mod link;
mod plan;
mod report;
mod segment;
#[cfg(test)]
mod tests;
mod transform;

pub use decode::BlockDecoder;
pub use encode::{BlockEncoder, Chunk};
pub use header::{Header, MARKER, MAX_BODY, MAX_HEADER, Place};
pub use link::Linker;
pub use report::{Contents, SegmentInfo, SegmentKind};
#[cfg(test)]
pub use {plan::Cutting, plan::Region, transform::Transform};

/// The most original bytes in a block, and the size of the chunks that input is cut into.
pub const MAX_BLOCK: usize = 1 << 20;
/// What a stream has besides its blocks: the magic and the version.
pub const STREAM_START_BYTES: usize = 5;
/// The CRC-32 of the original bytes, which ends a block's body.
const CHECKSUM_BYTES: usize = 4;
