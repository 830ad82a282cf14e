//! Remembers where among the own bytes each anchor was last seen.

use super::anchors::SPACING;
use super::pages::Pages;
use super::window::{MAX_BLOCKS, WindowSize};
use crate::block::MAX_BLOCK;
use crate::error::Fault;

/// A place in a block. Blocks are numbered round and round, so an old sighting may name a new
/// block. That costs a comparison, and nothing more.
#[derive(Clone, Copy)]
pub struct Sighting(u32);

const _: () = assert!(MAX_BLOCKS as u64 * MAX_BLOCK as u64 <= 1 << 32);

impl Sighting {
    pub fn new(block: u64, place: u32) -> Self {
        Self((block % MAX_BLOCKS as u64) as u32 * MAX_BLOCK as u32 + place)
    }

    pub fn place(self) -> usize {
        self.0 as usize % MAX_BLOCK
    }

    /// How many blocks lie between its block and the one numbered `block`.
    pub fn age(self, block: u64) -> usize {
        (block.wrapping_sub(u64::from(self.0) / MAX_BLOCK as u64 + 1) % MAX_BLOCKS as u64) as usize
    }
}

/// A hash and its sighting. A hash of 0 is no entry.
type Slot = [u32; 2];

/// It grows with the input, so that a small one takes little memory and stays in the cache.
pub struct Table {
    /// The slots. Each hash goes where its top bits say.
    pages: Pages,
    /// How many are in use: a power of two.
    length: usize,
    /// As many as a full window has anchors.
    most: usize,
    entered: usize,
}

impl Table {
    /// A new anchor replaces whatever has its slot, so with fewer more are forgotten.
    const SLOTS_AN_ANCHOR: usize = 4;

    pub fn new(window: WindowSize) -> Self {
        Self { pages: Pages::default(), length: 0, most: window.bytes() / SPACING, entered: 0 }
    }

    fn index(&self, hash: u32) -> usize {
        ((u64::from(hash) * self.length as u64) >> 32) as usize
    }

    fn slots(&mut self) -> &mut [Slot] {
        bytemuck::cast_slice_mut(&mut self.pages)
    }

    /// Must come before a chunk's `anchors` are looked up or entered.
    pub fn make_room(&mut self, anchors: usize) -> Result<(), Fault> {
        self.pages.grow_to(self.most * size_of::<Slot>())?;
        let wanted = Self::SLOTS_AN_ANCHOR * self.entered.saturating_add(anchors).min(self.most);
        let old = self.length;
        self.length = wanted.next_power_of_two().clamp(old, self.most);
        // Every entry moves up, so from the top down none lands on one that has yet to move.
        for index in (0..if self.length > old { old } else { 0 }).rev() {
            let slot = std::mem::take(&mut self.slots()[index]);
            let index = std::hint::select_unpredictable(slot[0] == 0, index, self.index(slot[0]));
            self.slots()[index] = slot;
        }
        Ok(())
    }

    /// What the slot of `hash` holds, which may be another.
    pub fn slot(&self, hash: u32) -> (u32, Sighting) {
        let [hash, sighting] = bytemuck::cast_slice::<_, Slot>(&self.pages)[self.index(hash)];
        (hash, Sighting(sighting))
    }

    pub fn enter(&mut self, hash: u32, sighting: Sighting) {
        let index = self.index(hash);
        self.slots()[index] = [hash, sighting.0];
        self.entered = self.entered.saturating_add(1);
    }
}
