//! Decodes the blocks of a stream, and checks their links. Every way of reading goes through here.

use super::earlier::{Earlier, Lookup};
use super::walker::Entry;
use crate::block::BlockDecoder;
use crate::error::{Error, Fault, reserve};
use crate::far::{FarDecoder, OwnBytes, Window};
use crate::kernel::{self, Filler, Kernel};

/// Holds the buffers that one thread reuses from block to block.
pub struct BlockReader {
    pub decoder: BlockDecoder,
    pub far: FarDecoder,
}

impl Default for BlockReader {
    fn default() -> Self {
        Self::new(kernel::selected())
    }
}

impl BlockReader {
    pub fn new(kernel: Kernel) -> Self {
        Self { decoder: BlockDecoder::new(kernel), far: FarDecoder::default() }
    }

    /// Appends the block's original bytes, or nothing if any check fails.
    pub fn append(
        &mut self,
        entry: &Entry,
        body: &[u8],
        earlier: &mut impl Earlier,
        output: &mut Vec<u8>,
    ) -> Result<(), Error> {
        let (start, length) = (output.len(), entry.header.original_length);
        reserve(output, length).map_err(|fault| entry.error(fault))?;
        Filler::append_to(output, length, |output| self.fill(entry, body, earlier, output))
            .inspect_err(|_| output.truncate(start))
    }

    /// Writes the block's original bytes to `output`, which is empty and has room for just them.
    /// If a check fails, what it holds is wrong.
    pub fn fill(
        &mut self,
        entry: &Entry,
        body: &[u8],
        earlier: &mut impl Earlier,
        output: &mut Filler<'_>,
    ) -> Result<(), Error> {
        let header = &entry.header;
        if header.form.is_far() {
            self.open(entry, body)?;
            let far = &self.far;
            far.spread(output);
            earlier.exchange(entry, far.own.get(), |lookup: Lookup<'_>| {
                let mut sources = far.list.sources.iter().enumerate();
                sources
                    .try_for_each(|(index, it)| far.paste(header, index, lookup(it.offset), output))
            })?;
            far.check(body, output).map_err(|fault| entry.error(fault))?;
        } else {
            self.decoder.fill(header, body, output).map_err(|fault| entry.error(fault))?;
            if entry.window.is_some() {
                earlier.exchange(entry, OwnBytes::whole(output), |_| Ok(()))?;
            }
        }
        if entry.is_linked(body) { Ok(()) } else { Err(entry.error(Fault::OtherVersion)) }
    }

    /// Keeps the own bytes of a block that is not wanted itself. Damage to it counts only once they are.
    pub fn pass(&mut self, entry: &Entry, body: &[u8], window: &mut Window) -> Result<(), Error> {
        if entry.window.is_none() {
            return Ok(());
        }
        let own = match self.open(entry, body) {
            Ok(()) => self.far.own.get(),
            Err(Error::OutOfMemory) => return Err(Error::OutOfMemory),
            Err(_) => OwnBytes::whole(&[]),
        };
        window.exchange(entry, own, |_| Ok(()))
    }

    /// Decodes what needs no other block: the list of far copies, and the own bytes.
    pub fn open(&mut self, entry: &Entry, body: &[u8]) -> Result<(), Error> {
        self.far.open(&mut self.decoder, &entry.header, body).map_err(|fault| entry.error(fault))
    }

    /// Where each block that it copies from starts in the output.
    pub fn sources(&mut self, entry: &Entry, body: &[u8]) -> Result<Vec<u64>, Error> {
        let opened = self.far.open_list(&mut self.decoder, &entry.header, body);
        opened.map_err(|fault| entry.error(fault))?;
        Ok(self.far.list.sources.iter().map(|it| entry.stream_start() + it.offset).collect())
    }
}
