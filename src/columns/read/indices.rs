//! Reads a strand of indices, of words or of templates.

use std::ops::Range;

use super::BATCH;
use crate::columns::layout::Indexing;
use crate::error::Fault;
use crate::kernel::text::Span;

pub struct Indices {
    indexing: Indexing,
    /// What is left of the strand.
    bytes: Range<usize>,
    /// How many zeros there have been.
    new_ones: usize,
    name: &'static str,
}

impl Indices {
    pub fn new(indexing: Indexing, bytes: Range<usize>, name: &'static str) -> Result<Self, Fault> {
        if !bytes.len().is_multiple_of(indexing.width()) {
            return Err(Fault::Unended(name));
        }
        Ok(Self { indexing, bytes, new_ones: 0, name })
    }

    /// How many are left.
    pub fn count(&self) -> usize {
        self.bytes.len() / self.indexing.width()
    }

    /// Fills the start of `batch` with what the next indices pick from `list`, and returns their count.
    #[inline(always)]
    pub fn look_up(
        &mut self,
        arena: &[u8],
        list: &[Span],
        batch: &mut [Span; BATCH],
    ) -> Result<usize, Fault> {
        let count = self.count().min(BATCH);
        let bytes = &arena[self.bytes.start..][..count * self.indexing.width()];
        self.bytes.start += bytes.len();
        let narrow = bytes.iter().map(|&byte| byte.into());
        let wide = bytes.as_chunks().0.iter().map(|&pair| u16::from_le_bytes(pair).into());
        let mut new_ones = self.new_ones;
        let mut from_one = |index: usize| {
            new_ones += usize::from(index == 0);
            std::hint::select_unpredictable(index == 0, new_ones, index) - 1
        };
        let picked = match self.indexing {
            Indexing { is_wide: false, zero_is_new: false } => pick(narrow, list, batch),
            Indexing { is_wide: true, zero_is_new: false } => pick(wide, list, batch),
            Indexing { is_wide: false, .. } => pick(narrow.map(&mut from_one), list, batch),
            Indexing { is_wide: true, .. } => pick(wide.map(&mut from_one), list, batch),
        };
        self.new_ones = new_ones;
        let past_end = |index| Fault::PastList { what: self.name, index, count: list.len() };
        picked.map(|()| count).map_err(past_end)
    }
}

/// The error is the first index that `list` does not have.
#[inline(always)]
fn pick(
    indices: impl Iterator<Item = usize>,
    list: &[Span],
    picked: &mut [Span],
) -> Result<(), usize> {
    for (picked, index) in picked.iter_mut().zip(indices) {
        *picked = *list.get(index).ok_or(index)?;
    }
    Ok(())
}
