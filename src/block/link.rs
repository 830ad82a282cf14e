//! Ties each block to the content of all blocks before it.
//!
//! Two versions of a file can have blocks of the same size at the same offsets. A link is a hash
//! of the checksums so far, so a block from one version is refused in the other. Threads encode
//! blocks in any order, and the links are filled in as the blocks are written.

use super::header::{CHECKSUM_BYTES, Header, Place};

/// The link of a block, from the one before it (or 0) and the checksum that ends its body.
fn link_after(link_before: u32, body: &[u8]) -> u32 {
    let mut hasher = crc32fast::Hasher::new();
    hasher.update(&link_before.to_le_bytes());
    hasher.update(body.last_chunk().unwrap_or(&[0; CHECKSUM_BYTES]));
    hasher.finalize()
}

impl Header {
    /// Whether this block continues the one whose link was `link_before`.
    pub fn follows(&self, link_before: u32, body: &[u8]) -> bool {
        self.place.is_none_or(|place| place.link == link_after(link_before, body))
    }
}

/// Fills in the links and the id of one stream.
#[derive(Default)]
pub struct Linker {
    previous: Option<Place>,
}

impl Linker {
    /// Takes the stream's next blocks, just as the encoder wrote them.
    pub fn link(&mut self, mut blocks: &mut [u8]) {
        while let Some(mut header) = Header::at_start_of(blocks) {
            let (block, rest) = blocks.split_at_mut(header.block_length());
            let (header_bytes, body) = block.split_at_mut(header.length());
            if let Some(place) = &mut header.place {
                place.link = link_after(self.previous.map_or(0, |previous| previous.link), body);
                place.stream_id = self.previous.map_or(place.link, |previous| previous.stream_id);
                self.previous = Some(*place);
                header.write(header_bytes);
            }
            blocks = rest;
        }
    }
}
