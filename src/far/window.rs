//! The own bytes of a stream's latest blocks, which are those that far copies may take.

use std::collections::VecDeque;
use std::ops::Range;

use super::own::OwnBytes;
use super::pages::Pages;
use crate::block::MAX_BLOCK;
use crate::error::Fault;

/// How much a window holds: a power of two.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct WindowSize {
    log: u8,
}

impl WindowSize {
    const LEAST: Self = Self { log: 20 };
    pub const MOST: Self = Self { log: 27 };
    /// The high half of the byte that stands for a size is its logarithm, less this.
    const LOG_BIAS: u8 = 12;

    /// The size nearest to 2^`log` bytes.
    pub fn nearest(log: u32) -> Self {
        Self { log: log.clamp(Self::LEAST.log.into(), Self::MOST.log.into()) as u8 }
    }

    pub const fn bytes(self) -> usize {
        1 << self.log
    }

    /// Each block is kept in one piece, so up to a block's worth at the end goes unused.
    fn ring_length(self) -> usize {
        self.bytes() + MAX_BLOCK
    }

    /// What follows a stream's magic. No check covers it, so its low half is the high one inverted:
    /// then no flipped bit gives another size.
    pub fn to_byte(self) -> u8 {
        let high = self.log - Self::LOG_BIAS;
        high << 4 | !high & 15
    }

    pub fn from_byte(byte: u8) -> Option<Self> {
        Some(Self::nearest(((byte >> 4) + Self::LOG_BIAS).into())).filter(|it| it.to_byte() == byte)
    }
}

/// However little a block has of its own, it counts for this much. That bounds the number of blocks.
const LEAST_WEIGHT: usize = 32 << 10;
pub const MAX_BLOCKS: usize = WindowSize::MOST.bytes() / LEAST_WEIGHT;

/// Only a stream with more own bytes than this asks the system for its whole window.
const FIRST_RING: usize = 4 << 20;

/// It takes memory only as blocks come, and never more than its size and one block.
#[derive(Default)]
pub struct Window {
    ring: Pages,
    /// The oldest first.
    blocks: VecDeque<Kept>,
    /// Of all the blocks.
    weight: usize,
}

struct Kept {
    offset: u64,
    in_ring: Range<usize>,
    copies: usize,
    /// How much of the window it counts for.
    weight: usize,
}

impl Window {
    /// The own bytes of the block that starts at `offset` in the stream's original.
    pub fn at(&self, offset: u64) -> Option<OwnBytes<'_>> {
        let index = self.blocks.binary_search_by_key(&offset, |block| block.offset).ok()?;
        Some(self.own_bytes(&self.blocks[index]))
    }

    /// The offset and own bytes of the block that has `age` newer ones.
    pub fn aged(&self, age: usize) -> Option<(u64, OwnBytes<'_>)> {
        let block = self.blocks.iter().nth_back(age)?;
        Some((block.offset, self.own_bytes(block)))
    }

    pub fn block_count(&self) -> usize {
        self.blocks.len()
    }

    fn own_bytes(&self, block: &Kept) -> OwnBytes<'_> {
        OwnBytes { record: &self.ring[block.in_ring.clone()], copies: block.copies }
    }

    pub fn clear(&mut self) {
        self.blocks.clear();
        self.weight = 0;
    }

    /// Where in the ring the next block goes.
    fn place_for(&self, size: WindowSize, own: OwnBytes<'_>) -> Range<usize> {
        let start = self.blocks.back().map_or(0, |newest| newest.in_ring.end);
        let start = if start + own.record.len() > size.ring_length() { 0 } else { start };
        start..start + own.record.len()
    }

    /// Must come before [`Self::keep`].
    pub fn make_room(&mut self, size: WindowSize, own: OwnBytes<'_>) -> Result<(), Fault> {
        let is_small = self.place_for(size, own).end <= FIRST_RING;
        self.ring.grow_to(size.ring_length().min(if is_small { FIRST_RING } else { usize::MAX }))
    }

    /// Adds the block at `offset`, and drops the oldest ones that `size` then has no room for. It
    /// counts for `weight`, which is at least the length of its record.
    pub fn keep(&mut self, size: WindowSize, offset: u64, own: OwnBytes<'_>, weight: usize) {
        let (in_ring, weight) = (self.place_for(size, own), weight.max(LEAST_WEIGHT));
        self.ring[in_ring.clone()].copy_from_slice(own.record);
        self.blocks.push_back(Kept { offset, in_ring, copies: own.copies, weight });
        self.weight += weight;
        while self.weight > size.bytes()
            && let Some(oldest) = self.blocks.pop_front()
        {
            self.weight -= oldest.weight;
        }
    }

    /// Lowers the weight of the block that has `age` newer ones, if it is still there.
    pub fn lighten(&mut self, age: usize, weight: usize) {
        if let Some(block) = self.blocks.iter_mut().nth_back(age) {
            let weight = weight.max(LEAST_WEIGHT);
            self.weight -= std::mem::replace(&mut block.weight, weight) - weight;
        }
    }
}
