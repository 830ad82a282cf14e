//! Hands out the values of one column, a batch at a time.

use std::ops::Range;

use super::indices::Indices;
use super::list::{List, PRINTED_ROOM};
use super::{BATCH, grow};
use crate::columns::layout::{COLUMN_STRANDS, Column, MAX_WORDS};
use crate::error::{Fault, reserve};
use crate::kernel::holes::NARROW;
use crate::kernel::pictures::MAX_PICTURE;
use crate::kernel::text::{Span, padded};
use crate::kernel::{Kernel, vectorised};

pub struct Feed {
    /// Whether many of its values seem too long for a narrow move.
    pub is_wide: bool,
    kernel: Kernel,
    source: Source,
}

enum Source {
    /// Its numbers are printed to the same `room` in the arena, batch after batch.
    List {
        list: List,
        room: usize,
    },
    Words {
        words: Vec<Span>,
        indices: Indices,
    },
}

impl Feed {
    /// `room_for_words` is how many bytes the words of this column and of later ones may have.
    pub fn new(
        kernel: Kernel,
        mark: u8,
        column: &Column,
        [indices, list @ ..]: &[Range<usize>; COLUMN_STRANDS],
        arena: &mut Vec<u8>,
        room_for_words: &mut usize,
    ) -> Result<Self, Fault> {
        let mut list = List::new(mark, column.numbers, list.clone(), arena)?;
        let mut ready = [Span::default(); BATCH];
        let Some(indexing) = column.indexing else {
            Fault::unless_within("size of idle indices", indices.len(), 0..=0)?;
            let room = grow(arena, column.numbers.map_or(0, |_| PRINTED_ROOM))?;
            return Ok(Self {
                is_wide: list.seems_wide(),
                kernel,
                source: Source::List { list, room },
            });
        };
        let (indices, mut words) =
            (Indices::new(indexing, indices.clone(), "word index")?, Vec::new());
        while !list.is_used_up() {
            let room = grow(arena, column.numbers.map_or(0, |_| PRINTED_ROOM))?;
            let count = list.next_batch(kernel, arena, room, &mut ready)?;
            let (batch, mut end) = (&mut ready[..count], room);
            // Printed words are moved together, and the rest of their room is given back.
            for word in batch.iter_mut().filter(|word| word.start() >= room) {
                let wide: [u8; MAX_PICTURE] = padded(arena, word.start());
                arena[end..end + MAX_PICTURE].copy_from_slice(&wide);
                (word.start, end) = (end as u32, end + word.length());
            }
            arena.truncate(end);
            // These limits keep a decoder's memory in proportion to the block.
            let size = batch.iter().map(|word| word.length()).sum();
            *room_for_words -= Fault::unless_within("size of words", size, 0..=*room_for_words)?;
            let most = MAX_WORDS.min(indices.count());
            Fault::unless_within("count of words", words.len() + count, 0..=most)?;
            reserve(&mut words, count)?;
            words.extend_from_slice(batch);
        }
        // The common words mostly come first.
        let is_wide = words.iter().take(16).any(|word| word.length() > NARROW);
        Ok(Self { is_wide, kernel, source: Source::Words { words, indices } })
    }

    pub fn is_used_up(&self) -> bool {
        match &self.source {
            Source::List { list, .. } => list.is_used_up(),
            Source::Words { indices, .. } => indices.count() == 0,
        }
    }

    /// Fills the start of `batch` with the next values, and returns their count.
    pub fn next_batch(
        &mut self,
        arena: &mut [u8],
        batch: &mut [Span; BATCH],
    ) -> Result<usize, Fault> {
        match &mut self.source {
            Source::List { list, room } => list.next_batch(self.kernel, arena, *room, batch),
            Source::Words { words, indices } => vectorised(
                self.kernel,
                #[inline(always)]
                || indices.look_up(arena, words, batch),
            ),
        }
    }
}
