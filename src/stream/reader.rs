//! Decodes the blocks of a stream, and checks their links. Every way of reading goes through here.

use super::walker::Entry;
use crate::block::BlockDecoder;
use crate::error::{Error, Fault, reserve};
use crate::kernel::{self, Filler, Kernel};

/// Holds the buffers that one thread reuses from block to block.
pub struct BlockReader {
    pub decoder: BlockDecoder,
}

impl Default for BlockReader {
    fn default() -> Self {
        Self::new(kernel::selected())
    }
}

impl BlockReader {
    pub fn new(kernel: Kernel) -> Self {
        Self { decoder: BlockDecoder::new(kernel) }
    }

    /// Appends the block's original bytes, or nothing if any check fails.
    pub fn append(
        &mut self,
        entry: &Entry,
        body: &[u8],
        output: &mut Vec<u8>,
    ) -> Result<(), Error> {
        let (start, length) = (output.len(), entry.header.original_length);
        reserve(output, length).map_err(|fault| entry.error(fault))?;
        Filler::append_to(output, length, |output| self.fill(entry, body, output))
            .inspect_err(|_| output.truncate(start))
    }

    /// Writes the block's original bytes to `output`, which is empty and has room for just them.
    /// If a check fails, what it holds is wrong.
    pub fn fill(
        &mut self,
        entry: &Entry,
        body: &[u8],
        output: &mut Filler<'_>,
    ) -> Result<(), Error> {
        self.decoder.fill(&entry.header, body, output).map_err(|fault| entry.error(fault))?;
        match entry.link_before {
            Some(link) if !entry.header.follows(link, body) => {
                Err(entry.error(Fault::OtherVersion))
            }
            _ => Ok(()),
        }
    }
}
