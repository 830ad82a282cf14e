//! Remembers where each hash of a few bytes was last seen.

use super::compare::Hasher;

/// The bits of a hash that can choose a slot.
const SLOT_BITS: u32 = 17;

/// A power of two of slots. Each holds a place, plus more bits of its hash. Taking those away again
/// gives the place if the hashes agree, and otherwise nearly always a number far past the block. That
/// tells false candidates without a look at their bytes.
#[derive(Default)]
pub struct Slots(Vec<u32>);

impl Slots {
    /// Forgets all, and leaves about `count` slots.
    pub fn reset(&mut self, count: usize) {
        self.0.clear();
        self.0.resize(count.next_power_of_two().min(1 << SLOT_BITS), 0);
    }

    /// For places that are known by their first `hashed` bytes.
    #[inline(always)]
    pub fn by(&mut self, hashed: usize) -> LastSeen<'_> {
        // Knowing this, the compiler checks no index.
        assert!(!self.0.is_empty());
        LastSeen { slots: &mut self.0, hasher: Hasher::of(hashed) }
    }
}

pub struct LastSeen<'a> {
    slots: &'a mut [u32],
    hasher: Hasher,
}

impl LastSeen<'_> {
    /// Remembers that `word` is at `at`. Returns where it seems to have been last, or else a number
    /// that is most likely past the block.
    #[inline(always)]
    pub fn insert(&mut self, word: u64, at: usize) -> usize {
        let hash = self.hasher.hash(word);
        let slot = (hash >> (u64::BITS - SLOT_BITS)) as usize & (self.slots.len() - 1);
        let check = (hash >> (u32::BITS - SLOT_BITS)) as u32;
        let last = std::mem::replace(&mut self.slots[slot], check.wrapping_add(at as u32));
        last.wrapping_sub(check) as usize
    }
}
