//! Lists the earlier places that start as a given place does, the nearest first.

use super::compare::{Hasher, word};

/// Enough that few places share a chain by chance.
const MOST_HEAD_BITS: u32 = 18;

pub struct Chains {
    hasher: Hasher,
    /// The last place of each hash, or 0.
    heads: Vec<u32>,
    /// For each place so far, the one before it with the same hash, or 0.
    earlier: Vec<u32>,
}

impl Chains {
    /// For places whose first `hashed` bytes are equal, in a block of `length`.
    pub fn new(hashed: usize, length: usize) -> Self {
        let heads = vec![0; length.next_power_of_two().min(1 << MOST_HEAD_BITS)];
        Self { hasher: Hasher::of(hashed), heads, earlier: Vec::with_capacity(length) }
    }

    /// Takes in the places before `end`, each of which must have eight bytes.
    pub fn extend(&mut self, block: &[u8], end: usize) {
        let mask = self.heads.len() - 1;
        self.earlier.extend((self.earlier.len()..end).map(|at| {
            let hash = self.hasher.hash(word(block, at)) >> (u64::BITS - MOST_HEAD_BITS);
            std::mem::replace(&mut self.heads[hash as usize & mask], at as u32)
        }));
    }

    #[inline(always)]
    pub fn before(&self, at: usize) -> impl Iterator<Item = usize> {
        let earlier = |&at: &usize| Some(self.earlier[at] as usize).filter(|&at| at > 0);
        std::iter::successors(earlier(&at), earlier)
    }
}
