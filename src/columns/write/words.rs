//! Numbers the distinct values of a column, in the order that they are first seen.

use super::strand::Strand;
use crate::columns::layout::{Indexing, MAX_WORDS};
use crate::kernel::text::{Span, first_bytes, padded};
use crate::kernel::{Kernel, vectorised};
use crate::sampling::spread_over;

/// A lookup that misses its first slot costs a mispredicted branch, so most slots are left empty.
const SLOTS_A_WORD: usize = 8;
const LEAST_SLOTS: usize = 2048;
/// Past this, the table would leave the cache, and it is allowed to fill up to a quarter.
const MOST_SLOTS: usize = 4 * MAX_WORDS;
/// Only values that were chosen to collide need more. They get no dictionary, and so cannot make the
/// encoder slow.
const MOST_PROBES: usize = 64;
/// After each so many values, it is judged whether the words will be too many.
const VERDICT_EVERY: usize = 512;
/// With fewer words, their first uses cost too little to matter.
const LEAST_COUNTED_NEW: usize = 24;
/// Odd numbers with no pattern in their bits.
const MIXERS: [u64; 2] = [0x9e37_79b9_7f4a_7c15, 0xd6e8_feb8_6659_fd93];

pub struct Words {
    /// Where each word first occurs.
    pub firsts: Vec<Span>,
    /// The word of each value. If there are none, each word occurs once.
    pub indices: Vec<u16>,
    /// Whether the words are in the order of their first uses.
    pub are_as_seen: bool,
}

impl Words {
    /// `None` if there are more than `most`, or seem to be.
    pub fn of(kernel: Kernel, text: &[u8], values: &[Span], most: usize) -> Option<Self> {
        let longest = spread_over(0..values.len(), 32).map(|at| values[at].length).max()?;
        let most = most.clamp(1, MAX_WORDS - 1);
        vectorised(
            kernel,
            #[inline(always)]
            || match longest {
                ..8 => Table::<1, 8>::number(text, values, most),
                8..16 => Table::<2, 16>::number(text, values, most),
                16..32 => Table::<4, 32>::number(text, values, most),
                _ => Table::<8, 64>::number(text, values, most),
            },
        )
    }

    pub fn all_new(values: Vec<Span>) -> Self {
        Self { firsts: values, indices: Vec::new(), are_as_seen: true }
    }

    /// `order` lists the words' present numbers in their new order.
    pub fn reorder(&mut self, order: &[u16]) {
        let mut ranks = vec![0; order.len()];
        (0..=u16::MAX).zip(order).for_each(|(rank, &word)| ranks[usize::from(word)] = rank);
        self.indices.iter_mut().for_each(|index| *index = ranks[usize::from(*index)]);
        self.firsts = order.iter().map(|&word| self.firsts[usize::from(word)]).collect();
        self.are_as_seen = false;
    }

    pub fn into_strand(mut self, period: usize) -> (Indexing, Strand) {
        let count = self.firsts.len();
        let way = |indices: &[u16], greatest: usize, zero_is_new: bool| {
            let indexing = Indexing { is_wide: greatest > u8::MAX.into(), zero_is_new };
            (
                indexing,
                Strand {
                    has_indices: true,
                    ..Strand::of_numbers(indices, indexing.width(), period)
                },
            )
        };
        if self.indices.is_empty() {
            return way(&vec![0; count], 0, true);
        }
        let plain = way(&self.indices, count - 1, false);
        if !self.are_as_seen || count < LEAST_COUNTED_NEW.max(self.indices.len() / 64) {
            return plain;
        }
        let mut seen = 0;
        for index in &mut self.indices {
            let is_new = *index == seen;
            (*index, seen) = (if is_new { 0 } else { *index + 1 }, seen + u16::from(is_new));
        }
        std::cmp::min_by_key(plain, way(&self.indices, count, true), |way| way.1.bits)
    }
}

/// A hash table whose keys have `N` words, which are `BYTES` bytes. A shorter value is its own key,
/// with its length in the last byte. A longer one is known by a hash, and must then be compared.
struct Table<const N: usize, const BYTES: usize> {
    /// A word's number plus one, or 0 if the slot is empty. The length is a power of two.
    slots: Vec<u16>,
    /// The first is that of no value, so that an empty slot needs no test of its own.
    keys: Vec<[u64; N]>,
    firsts: Vec<Span>,
}

impl<const N: usize, const BYTES: usize> Table<N, BYTES> {
    #[inline(always)]
    fn number(text: &[u8], values: &[Span], most: usize) -> Option<Words> {
        let (slots, keys) = (vec![0; LEAST_SLOTS], vec![[u64::MAX; N]]);
        let (mut table, mut indices) = (Self { slots, keys, firsts: Vec::new() }, Vec::new());
        for values in values.chunks(VERDICT_EVERY) {
            let mut found = [0; VERDICT_EVERY];
            let mut done = 0;
            loop {
                done += table.find_known(text, &values[done..], &mut found[done..]);
                let Some(&value) = values.get(done) else { break };
                (found[done], done) = (table.find_or_add(text, value, most)?, done + 1);
            }
            indices.extend_from_slice(&found[..values.len()]);
            // Among n values drawn from w words, about n² / 2w repeat an earlier one.
            let words = table.firsts.len() as u64;
            if words * words > 2 * most as u64 * (indices.len() as u64 - words + 1) {
                return None;
            }
        }
        Some(Words { firsts: table.firsts, indices, are_as_seen: true })
    }

    /// Goes on for as long as each value is in its first slot, and returns how many were.
    #[inline(always)]
    fn find_known(&self, text: &[u8], values: &[Span], found: &mut [u16]) -> usize {
        let (slots, keys) = (&self.slots[..], &self.keys[..]);
        assert!(!slots.is_empty());
        for (done, (&value, found)) in values.iter().zip(found).enumerate() {
            let key = Self::key_of(text, value);
            let word = slots[Self::hash(&key) & (slots.len() - 1)];
            if !Self::are_equal(&keys[usize::from(word)], &key)
                || !self.is_long_word(word, text, value)
            {
                return done;
            }
            *found = word - 1;
        }
        values.len()
    }

    #[inline(always)]
    fn find_or_add(&mut self, text: &[u8], value: Span, most: usize) -> Option<u16> {
        let key = Self::key_of(text, value);
        let slot = self.slot_where(&key, |word| {
            Self::are_equal(&self.keys[usize::from(word)], &key)
                && self.is_long_word(word, text, value)
        })?;
        if self.slots[slot] > 0 {
            return Some(self.slots[slot] - 1);
        } else if self.firsts.len() == most {
            return None;
        }
        self.keys.push(key);
        self.firsts.push(value);
        self.slots[slot] = self.firsts.len() as u16;
        if self.firsts.len() * SLOTS_A_WORD > self.slots.len() && self.slots.len() < MOST_SLOTS {
            self.slots = vec![0; MOST_SLOTS.min(4 * self.slots.len())];
            for word in 1..self.keys.len() {
                let slot = self.slot_where(&self.keys[word], |_| false)?;
                self.slots[slot] = word as u16;
            }
        }
        Some(self.firsts.len() as u16 - 1)
    }

    /// The first of `key`'s slots that is empty or has the word.
    #[inline(always)]
    fn slot_where(&self, key: &[u64; N], is_it: impl Fn(u16) -> bool) -> Option<usize> {
        let first = Self::hash(key);
        let mut slots = (first..first + MOST_PROBES).map(|slot| slot & (self.slots.len() - 1));
        slots.find(|&slot| self.slots[slot] == 0 || is_it(self.slots[slot]))
    }

    /// Whether `value` is the word whose key it has. Only a long one may not be.
    #[inline(always)]
    fn is_long_word(&self, word: u16, text: &[u8], value: Span) -> bool {
        value.length() < BYTES || self.firsts[usize::from(word) - 1].of(text) == value.of(text)
    }

    #[inline(always)]
    fn key_of(text: &[u8], value: Span) -> [u64; N] {
        let mut key = [0; N];
        if value.length() < BYTES {
            let (bytes, mask) =
                (padded::<BYTES>(text, value.start()), first_bytes::<BYTES>(value.length()));
            for (word, (bytes, mask)) in
                key.iter_mut().zip(bytes.as_chunks().0.iter().zip(mask.as_chunks().0))
            {
                *word = u64::from_le_bytes(*bytes) & u64::from_le_bytes(*mask);
            }
            key[N - 1] |= u64::from(value.length) << 56;
        } else {
            key[N - 1] = hash_of_long(value.of(text)) >> 8 | (BYTES as u64) << 56;
        }
        key
    }

    #[inline(always)]
    fn are_equal(a: &[u64; N], b: &[u64; N]) -> bool {
        a.iter().zip(b).fold(0, |any, (a, b)| any | a ^ b) == 0
    }

    #[inline(always)]
    fn hash(key: &[u64; N]) -> usize {
        let turned = key.iter().zip(0..).map(|(word, place)| word.rotate_left(11 * place));
        (folded_product(turned.fold(0, u64::wrapping_add), MIXERS[0]) >> 24) as u32 as usize
    }
}

/// Each bit of it depends on all bits of both.
#[inline(always)]
pub fn folded_product(a: u64, b: u64) -> u64 {
    let product = u128::from(a) * u128::from(b);
    product as u64 ^ (product >> 64) as u64
}

/// For eight bytes or more.
#[inline(always)]
fn hash_of_long(bytes: &[u8]) -> u64 {
    let words = bytes.as_chunks().0.iter().chain(bytes.last_chunk());
    let mixed = words.map(|&word| folded_product(u64::from_le_bytes(word), MIXERS[1]));
    mixed.fold(bytes.len() as u64, |hash, word| hash.rotate_left(5).wrapping_add(word))
}
