//! The own bytes of a block, and where in the block each stretch of them belongs.

use std::ops::Range;

use super::list::CopyList;
use crate::error::{Fault, reserve};

/// Stands for one far copy: where it ends in the block, and how many own bytes come before it.
type Mark = [u8; 8];

/// All that later blocks need of a block. It is one string of bytes, so that a window can keep it in
/// one piece, and count all of it.
#[derive(Clone, Copy)]
pub struct OwnBytes<'a> {
    /// A mark for each copy, and then the own bytes.
    pub record: &'a [u8],
    pub copies: usize,
}

impl<'a> OwnBytes<'a> {
    /// Of a block that has no far copies.
    pub fn whole(original: &'a [u8]) -> Self {
        Self { record: original, copies: 0 }
    }

    pub fn bytes(self) -> &'a [u8] {
        &self.record[self.copies * size_of::<Mark>()..]
    }

    /// The first stretch of own bytes that ends after the block's byte `place`, and where it starts.
    pub fn stretch_from(self, place: usize) -> (usize, &'a [u8]) {
        let unpack = |mark: &Mark| {
            let both = u64::from_le_bytes(*mark);
            (both as u32 as usize, (both >> 32) as usize)
        };
        let (marks, bytes) = (&self.record.as_chunks().0[..self.copies], self.bytes());
        let stretch = |index: usize| {
            let (start, first) = index.checked_sub(1).map_or((0, 0), |it| unpack(&marks[it]));
            (start, &bytes[first..marks.get(index).map_or(bytes.len(), |mark| unpack(mark).1)])
        };
        let index = marks.partition_point(|mark| unpack(mark).0 <= place);
        match stretch(index) {
            (start, bytes) if start + bytes.len() <= place && index < marks.len() => {
                stretch(index + 1)
            }
            found => found,
        }
    }

    /// The block's bytes at `places`, if they are all in one stretch of own bytes.
    pub fn get(self, places: Range<usize>) -> Option<&'a [u8]> {
        let (start, stretch) = self.stretch_from(places.start);
        stretch.get(places.start.checked_sub(start)?..places.end - start)
    }
}

/// Where [`OwnBytes`] are gathered or decoded.
#[derive(Default)]
pub struct OwnBuffer {
    pub record: Vec<u8>,
    copies: usize,
}

impl OwnBuffer {
    /// Starts on a block of `length` bytes. Returns how many own bytes must be appended to the record.
    pub fn start(&mut self, list: &CopyList, length: usize) -> Result<usize, Fault> {
        self.record.clear();
        // A copy is longer than its mark, so this is room for all.
        reserve(&mut self.record, length)?;
        self.copies = list.copies.len();
        let mut copied = 0;
        for copy in &list.copies {
            let (end, own_before) = (copy.place().end as u64, (copy.start - copied) as u64);
            self.record.extend((end | own_before << 32).to_le_bytes());
            copied += copy.length;
        }
        Ok(length - copied)
    }

    /// Takes what `list` leaves of `original`.
    pub fn gather(&mut self, list: &CopyList, original: &[u8]) -> Result<(), Fault> {
        self.start(list, original.len())?;
        for stretch in list.own_stretches(original.len()) {
            self.record.extend_from_slice(&original[stretch]);
        }
        Ok(())
    }

    pub fn get(&self) -> OwnBytes<'_> {
        OwnBytes { record: &self.record, copies: self.copies }
    }
}
