//! Reading a wanted number of bytes from a reader that may give fewer at a time.

use std::io::{ErrorKind, Read};

use crate::error::Error;

/// Fills `bytes` unless the reader ends first, and returns how many it filled.
pub fn read_fully(reader: &mut impl Read, bytes: &mut [u8]) -> Result<usize, Error> {
    let mut filled = 0;
    read_on(reader, bytes, &mut filled).map(|()| filled)
}

/// Fills `bytes` from `filled` on, unless the reader ends first. `filled` is right even after an
/// error, so that a reader that has only stalled can be asked again.
pub fn read_on(reader: &mut impl Read, bytes: &mut [u8], filled: &mut usize) -> Result<(), Error> {
    while *filled < bytes.len() {
        match reader.read(&mut bytes[*filled..]) {
            Ok(0) => break,
            Ok(count) => *filled += count,
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) => return Err(Error::Read(error)),
        }
    }
    Ok(())
}

/// A reusable buffer. It grows only as bytes arrive, and no part of it is zeroed twice.
#[derive(Default)]
pub struct Buffer {
    storage: Vec<u8>,
    filled: usize,
}

impl Buffer {
    const FIRST_SIZE: usize = 64 << 10;

    pub fn bytes(&self) -> &[u8] {
        &self.storage[..self.filled]
    }

    /// Replaces the contents with the reader's next `wanted` bytes, or as many as it has.
    pub fn fill(&mut self, reader: &mut impl Read, wanted: usize) -> Result<(), Error> {
        self.clear();
        self.fill_on(reader, wanted)
    }

    pub fn clear(&mut self) {
        self.filled = 0;
    }

    /// Adds to the contents until they are `wanted` bytes, or the reader ends.
    pub fn fill_on(&mut self, reader: &mut impl Read, wanted: usize) -> Result<(), Error> {
        while self.filled < wanted {
            if self.filled == self.storage.len() {
                let size = (4 * self.filled).max(Self::FIRST_SIZE).min(wanted);
                self.storage
                    .try_reserve_exact(size - self.filled)
                    .map_err(|_| Error::OutOfMemory)?;
                self.storage.resize(size, 0);
            }
            let end = wanted.min(self.storage.len());
            read_on(reader, &mut self.storage[..end], &mut self.filled)?;
            if self.filled < end {
                break;
            }
        }
        Ok(())
    }
}
