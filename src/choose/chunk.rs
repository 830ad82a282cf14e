//! The pieces that input is cut into.

use std::ops::Range;

use crate::block::{Form, Header, Place};

/// A piece of a stream's input, of at most [`crate::block::MAX_BLOCK`] bytes.
#[derive(Clone, Copy)]
pub struct Chunk<'a> {
    pub bytes: &'a [u8],
    /// Of its first byte, in the stream's original.
    pub offset: u64,
    pub last: bool,
}

impl Chunk<'_> {
    /// What a block's header owes to its place in the chunk. The writer and the linker do the rest.
    pub fn header_for(&self, range: &Range<usize>) -> Header {
        let offset = self.offset + range.start as u64;
        let last = self.last && range.end == self.bytes.len();
        Header {
            original_length: range.len(),
            body_length: 0,
            last,
            place: (offset > 0 || !last).then_some(Place { offset, stream_id: 0, link: 0 }),
            form: Form::Plain,
        }
    }
}
