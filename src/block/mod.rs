//! One block: its header, its model, and the layout of its body.
//!
//! `docs/format.md` specifies the bytes.

mod body;
#[cfg(test)]
mod column_forgery_tests;
mod decode;
#[cfg(test)]
mod forgery_tests;
mod form;
mod header;
mod link;
mod model;
mod recipe_bytes;
mod strands;
#[cfg(test)]
pub(crate) mod tests;
mod write;

pub use body::check_whole;
pub use decode::BlockDecoder;
pub use form::{Form, Tag};
pub use header::{
    CHECKSUM_BYTES, Header, MARKER, MAX_BLOCK, MAX_BODY, MAX_HEADER, Place, blocks_in,
};
pub use link::Linker;
pub use model::{Model, Plane, Role, Split};
pub use strands::{Strand, Strands};
pub use write::{BlockWriter, end_block};

/// What a stream has besides its blocks: the magic and the version.
pub const STREAM_START_BYTES: usize = 5;
