//! Finds a chunk's far copies. This is the one step of compressing that takes the chunks in order.

use std::collections::BTreeMap;
use std::ops::Range;

use super::anchors::{Anchor, HASHED};
use super::list::CopyList;
use super::own::OwnBuffer;
use super::search::{Hit, search};
use super::table::Table;
use super::window::{Window, WindowSize};
use crate::choose::Chunk;
use crate::error::Fault;

/// A chunk may turn out smaller without its copies, and then takes more of a reader's window. So it
/// counts in full until this many more have come, and by then it must have been encoded. That also
/// limits how many threads can work at once.
const SETTLED_AFTER: u64 = 32;

/// Copies must take one part in this many of what is new in a chunk. Fewer would save little, and
/// still tie the block to others.
const LEAST_SHARE: usize = 128;

/// What one stream's earlier chunks hold.
pub struct Finder {
    size: WindowSize,
    window: Window,
    table: Table,
    /// The number of the next chunk.
    next: u64,
    /// The weights that chunks have turned out to have, by their numbers.
    settled: BTreeMap<u64, usize>,
}

impl Finder {
    pub fn new(size: WindowSize) -> Self {
        let (window, settled) = Default::default();
        Self { size, window, table: Table::new(size), next: 0, settled }
    }

    /// Whether it can take the chunk with this number yet.
    pub fn is_ready_for(&self, number: u64) -> bool {
        let due = number.checked_sub(SETTLED_AFTER);
        self.next == number && due.is_none_or(|due| self.settled.contains_key(&due))
    }

    /// Takes note of how much of a reader's window a chunk takes.
    pub fn settle(&mut self, number: u64, weight: usize) {
        self.settled.insert(number, weight);
    }

    /// Fills `list`, all but its checks, and `own`. Later chunks may then copy from this one. After
    /// a failure it can be called again.
    pub fn find(
        &mut self,
        chunk: Chunk<'_>,
        anchors: &[Anchor],
        list: &mut CopyList,
        own: &mut OwnBuffer,
    ) -> Result<Novelty, Fault> {
        self.table.make_room(anchors.len())?;
        list.clear();
        search(chunk.bytes, &self.window, &self.hits(anchors), list);
        let novelty = Novelty::of(anchors, list);
        if LEAST_SHARE * novelty.copied < novelty.own {
            list.clear();
        }
        own.gather(list, chunk.bytes)?;

        if !chunk.last {
            self.window.make_room(self.size, own.get())?;
            if let Some(weight) = self.settled.remove(&self.next.wrapping_sub(SETTLED_AFTER)) {
                self.window.lighten(SETTLED_AFTER as usize - 1, weight);
            }
            self.window.keep(self.size, chunk.offset, own.get(), chunk.bytes.len());
            for anchors in within(anchors, list.own_stretches(chunk.bytes.len())) {
                self.table.enter(self.next, anchors);
            }
        }
        self.next += 1;
        Ok(novelty)
    }

    fn hits(&self, anchors: &[Anchor]) -> Vec<Hit> {
        let slots = self.table.look_up(anchors);
        let seen = anchors.iter().zip(slots).filter(|(anchor, (hash, _))| anchor.hash == *hash);
        let hits =
            seen.map(|(&anchor, (_, it))| Hit { anchor, age: it.age(self.next), from: it.place() });
        hits.filter(|hit| hit.age < self.window.block_count()).collect()
    }
}

/// How many different anchors a chunk has, which is a measure of what it costs to code.
#[derive(Clone, Copy, Default)]
pub struct Novelty {
    /// Those that first occur wholly inside a copy.
    pub copied: usize,
    pub own: usize,
}

impl Novelty {
    fn of(anchors: &[Anchor], list: &CopyList) -> Self {
        let insides =
            list.copies.iter().map(|it| it.start..(it.place().end + 1).saturating_sub(HASHED));
        let copied = within(anchors, insides).flatten().filter(|it| it.is_new()).count();
        Self { copied, own: anchors.iter().filter(|it| it.is_new()).count() - copied }
    }
}

/// The anchors whose places are in each of `stretches`. Both are in order.
fn within(
    mut anchors: &[Anchor],
    stretches: impl Iterator<Item = Range<usize>>,
) -> impl Iterator<Item = &[Anchor]> {
    stretches.map(move |stretch| {
        let mut take_before = |end: usize| {
            let count = anchors.iter().take_while(|it| (it.place as usize) < end).count();
            anchors.split_off(..count).unwrap_or_default()
        };
        take_before(stretch.start);
        take_before(stretch.end)
    })
}
