//! Hands out the values of one column, hole by hole.

use std::ops::Range;

use super::indices::Indices;
use super::list::{List, PRINTED_ROOM};
use super::{BATCH, grow};
use crate::columns::layout::{COLUMN_STRANDS, Column, MAX_WORDS};
use crate::error::{Fault, reserve};
use crate::kernel::text::Span;
use crate::kernel::{Kernel, vectorised};

pub struct Feed {
    /// The values from this one on are ready, and not yet handed out.
    next: usize,
    ready: [Span; BATCH],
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
            return Ok(Self { next: BATCH, ready, kernel, source: Source::List { list, room } });
        };
        let (indices, mut words) =
            (Indices::new(indexing, indices.clone(), "word index")?, Vec::new());
        while !list.is_used_up() {
            let room = grow(arena, column.numbers.map_or(0, |_| PRINTED_ROOM))?;
            let count = list.next_batch(kernel, arena, room, &mut ready)?;
            let batch = &ready[..count];
            arena.truncate(batch.iter().map(|word| word.end()).fold(room, usize::max));
            // These limits keep a decoder's memory in proportion to the block.
            let size = batch.iter().map(|word| word.length()).sum();
            *room_for_words -= Fault::unless_within("size of words", size, 0..=*room_for_words)?;
            let most = MAX_WORDS.min(indices.count());
            Fault::unless_within("count of words", words.len() + count, 0..=most)?;
            reserve(&mut words, count)?;
            words.extend_from_slice(batch);
        }
        Ok(Self { next: BATCH, ready, kernel, source: Source::Words { words, indices } })
    }

    /// About how many values it has.
    pub fn rough_count(&self) -> usize {
        match &self.source {
            Source::List { list, .. } => list.rough_count(),
            Source::Words { indices, .. } => indices.count(),
        }
    }

    pub fn is_used_up(&self) -> bool {
        self.next == BATCH
            && match &self.source {
                Source::List { list, .. } => list.is_used_up(),
                Source::Words { indices, .. } => indices.count() == 0,
            }
    }

    #[inline(always)]
    pub fn next(&mut self, arena: &mut [u8]) -> Result<Span, Fault> {
        loop {
            if let Some(&value) = self.ready.get(self.next) {
                self.next += 1;
                return Ok(value);
            }
            self.refill(arena)?;
        }
    }

    #[cold]
    #[inline(never)]
    fn refill(&mut self, arena: &mut [u8]) -> Result<(), Fault> {
        let count = match &mut self.source {
            Source::List { list, room } => {
                list.next_batch(self.kernel, arena, *room, &mut self.ready)?
            }
            Source::Words { words, indices } => vectorised(
                self.kernel,
                #[inline(always)]
                || indices.look_up(arena, words, &mut self.ready),
            )?,
        };
        self.next = BATCH - count;
        match count {
            0 => return Err(Fault::ColumnUse("fewer values than its templates have holes")),
            BATCH => {}
            _ => self.ready.copy_within(..count, self.next),
        }
        Ok(())
    }
}
