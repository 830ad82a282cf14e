//! Planes of bytes to a list of segments and a payload, and back.
//!
//! A *segment* is a stretch of a plane that is stored in one way: coded with a Huffman table, raw,
//! as a run of one byte, or sparse. Nothing here knows what the planes stand for.

mod list;
mod plan;
mod read;
mod sparse;
mod write;

pub use list::{Coding, MAX_SEGMENTS, Segment, bitmap_length};
pub use plan::{Coded, Cutting, Grain, Planner, Policy};
pub use read::{SegmentReader, Stored};
pub use sparse::take;
pub use write::write_stored;

/// The main buffer of a block is given this many times the room that it needs, and the rest is never
/// touched. glibc keeps freed memory only up to twice its largest piece. Without this, each call
/// would get all its buffers afresh from the system, which can take as long as the coding.
pub const SPARE_ROOM: usize = 3;
