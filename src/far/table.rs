//! Remembers where among the own bytes each anchor was last seen.

use super::anchors::{Anchor, SPACING};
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
    fn new(block: u64, place: u32) -> Self {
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

    /// Must come before a chunk's `anchors` are looked up or entered.
    pub fn make_room(&mut self, anchors: usize) -> Result<(), Fault> {
        self.pages.grow_to(self.most * size_of::<Slot>())?;
        let wanted = Self::SLOTS_AN_ANCHOR * self.entered.saturating_add(anchors).min(self.most);
        let old = self.length;
        self.length = wanted.next_power_of_two().clamp(old, self.most);
        let slots = &mut bytemuck::cast_slice_mut::<_, Slot>(&mut self.pages)[..self.length];
        // Every entry moves up, so from the top down none lands on one that has yet to move.
        for index in (0..if slots.len() > old { old } else { 0 }).rev() {
            let slot = std::mem::take(&mut slots[index]);
            let home = index_of(slot[0], slots);
            slots[std::hint::select_unpredictable(slot[0] == 0, index, home)] = slot;
        }
        Ok(())
    }

    /// What the slot of each anchor holds, which may be another hash.
    pub fn look_up(&self, anchors: &[Anchor]) -> Vec<(u32, Sighting)> {
        let slots = &bytemuck::cast_slice::<_, Slot>(&self.pages)[..self.length];
        // With no branch between them, the reads wait for memory side by side.
        let found = anchors.iter().map(|anchor| slots[index_of(anchor.hash, slots)]);
        found.map(|[hash, sighting]| (hash, Sighting(sighting))).collect()
    }

    /// Remembers anchors of the block with this number.
    pub fn enter(&mut self, block: u64, anchors: &[Anchor]) {
        let slots = &mut bytemuck::cast_slice_mut::<_, Slot>(&mut self.pages)[..self.length];
        for &Anchor { hash, place, .. } in anchors {
            slots[index_of(hash, slots)] = [hash, Sighting::new(block, place).0];
        }
        self.entered = self.entered.saturating_add(anchors.len());
    }
}

fn index_of(hash: u32, slots: &[Slot]) -> usize {
    ((u64::from(hash) * slots.len() as u64) >> 32) as usize
}
