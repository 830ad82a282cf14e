//! Remembers where each hash of a few bytes was last seen.

use super::compare::Hasher;

/// The largest table that fits beside the data in the second cache. That speed costs about 1% in size.
const MOST_SLOT_BITS: u32 = 16;
/// An entry has a place in its low bits. The rest are more bits of the hash, which tell nearly all
/// false candidates without a look at their bytes.
const PLACE_BITS: u32 = 20;

pub struct LastSeen<'a> {
    /// A power of two of them.
    entries: &'a mut [u32],
    pub hasher: Hasher,
}

impl<'a> LastSeen<'a> {
    /// An empty table in `buffer`, for about so many `places`, each known by `hashed` bytes.
    #[inline(always)]
    pub fn new(buffer: &'a mut Vec<u32>, places: usize, hashed: usize) -> Self {
        buffer.clear();
        buffer.resize(places.next_power_of_two().min(1 << MOST_SLOT_BITS), 0);
        // Knowing this, the compiler checks no index.
        assert!(!buffer.is_empty());
        Self { entries: buffer, hasher: Hasher::of(hashed) }
    }

    /// Remembers that `word` is at `at`, which fits in [`PLACE_BITS`]. Returns how far back it seems
    /// to have been last, or else something that fails [`is_distance`].
    #[inline(always)]
    pub fn insert(&mut self, word: u64, at: usize) -> usize {
        let (slot, entry) = self.entry_for(word, at);
        entry.wrapping_sub(std::mem::replace(&mut self.entries[slot], entry)) as usize
    }

    /// The same, but it remembers nothing.
    #[inline(always)]
    pub fn look_up(&self, word: u64, at: usize) -> usize {
        let (slot, entry) = self.entry_for(word, at);
        entry.wrapping_sub(self.entries[slot]) as usize
    }

    #[inline(always)]
    fn entry_for(&self, word: u64, at: usize) -> (usize, u32) {
        let hash = self.hasher.hash(word);
        let slot = (hash >> (u64::BITS - MOST_SLOT_BITS)) as usize & (self.entries.len() - 1);
        (slot, (hash >> MOST_SLOT_BITS) as u32 >> PLACE_BITS << PLACE_BITS | at as u32)
    }
}

/// Whether a copy to `at` can come from that far back.
#[inline(always)]
pub fn is_distance(distance: usize, at: usize) -> bool {
    distance.wrapping_sub(1) < at
}
