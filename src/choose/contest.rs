//! Picks the offers that become a chunk's blocks.
//!
//! One rule picks: of all ways to cover the chunk with offers, take the one that costs least. An
//! offer costs its size plus its model's toll. Until it is written, its size is its *hope*.
//!
//! One rule settles a close call: write the offers that were picked, or first let their models look
//! closer, and pick again with what was learnt. This ends when only written offers are picked. So a
//! hope that is too low costs time, and only one that is too high costs bytes.

use std::ops::Range;

use super::cover::cheapest_cover;
use super::levels::Style;
use super::models::{Offer, Rival};
use super::planes::Workshop;

/// The offers for one chunk. Those that were written lie at the end of the output, in any order.
pub struct Contest<'a> {
    output: &'a mut Vec<u8>,
    /// Where the chunk's blocks will start in `output`.
    start: usize,
    chunk: &'a [u8],
    entries: Vec<Entry>,
    /// Where the smallest winners of any round are in `output`.
    winners: Vec<Range<usize>>,
}

struct Entry {
    offer: Offer,
    state: State,
}

enum State {
    Hopeful,
    Written(Range<usize>),
    /// Its model found nothing to work with.
    Withdrawn,
}

impl<'a> Contest<'a> {
    pub fn new(chunk: &'a [u8], output: &'a mut Vec<u8>) -> Self {
        let (start, entries, winners) = (output.len(), Vec::new(), Vec::new());
        Self { output, start, chunk, entries, winners }
    }

    /// Adds `offer`, unless the same has been made already.
    pub fn enter(&mut self, offer: Offer) {
        if !self.entries.iter().any(|entry| entry.offer.is_same_as(&offer)) {
            self.entries.push(Entry { offer, state: State::Hopeful });
        }
    }

    /// Adds each written offer again, to be written in a more careful `style`.
    pub fn enter_again(&mut self, style: Style) {
        for index in 0..self.entries.len() {
            if let Entry { offer, state: State::Written(block) } = &self.entries[index] {
                self.enter(offer.again(block.len(), style));
            }
        }
    }

    /// Ends a round. `write` appends an offer's block, or else nothing.
    pub fn settle(
        &mut self,
        workshop: &mut Workshop,
        mut write: impl FnMut(&Offer, &mut Workshop, &mut Vec<u8>),
    ) {
        let winners = loop {
            let (mut written, mut has_hopefuls) = (Vec::new(), false);
            let picked = cheapest_cover(self.chunk.len(), &self.entries, |entry| {
                let size = match &entry.state {
                    State::Hopeful => entry.offer.hope,
                    State::Written(block) => block.len(),
                    State::Withdrawn => return None,
                };
                Some((entry.offer.range.clone(), entry.offer.draft.cost(size)))
            });
            for index in picked {
                let rivals = self.entries.iter().filter(|it| matches!(it.state, State::Written(_)));
                let rival =
                    rivals.map(|it| it.offer.draft.as_rival()).fold(Rival::None, Rival::max);
                let (entry, start) = (&mut self.entries[index], self.output.len());
                if let State::Written(block) = &entry.state {
                    written.push(block.clone());
                    continue;
                }
                has_hopefuls = true;
                if !entry.offer.look_closer(self.chunk, rival, workshop) {
                    write(&entry.offer, workshop, self.output);
                    let block = start..self.output.len();
                    entry.state =
                        if block.is_empty() { State::Withdrawn } else { State::Written(block) };
                }
            }
            if !has_hopefuls {
                break written;
            }
        };
        self.entries.retain(|entry| !matches!(entry.state, State::Hopeful));
        // A toll can make larger blocks win, but a level with more rounds must never be larger.
        let size = |blocks: &[Range<usize>]| blocks.iter().map(Range::len).sum::<usize>();
        if self.winners.is_empty() || size(&winners) < size(&self.winners) {
            self.winners = winners;
        }
    }

    /// Leaves only the winners in the output.
    pub fn finish(self) {
        let Self { output, start, winners, .. } = self;
        // Moving a block forwards would overwrite a later one that was written before it.
        if !winners.is_sorted_by_key(|block| block.start) {
            let losers = start..output.len();
            winners.into_iter().for_each(|block| output.extend_from_within(block));
            output.drain(losers);
            return;
        }
        let mut end = start;
        for block in winners {
            if block.start > end {
                output.copy_within(block.clone(), end);
            }
            end += block.len();
        }
        output.truncate(end);
    }
}
