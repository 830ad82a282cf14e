//! Hashes and compares the bytes of a block.

use crate::kernel::{STRIDE, equal_in_two};

/// The eight bytes from `at` on, the first lowest.
#[inline(always)]
pub fn word(bytes: &[u8], at: usize) -> u64 {
    u64::from_le_bytes(bytes[at..at + 8].try_into().expect("it is that long"))
}

/// How many places have a whole [`word`] from there on.
pub fn places_with_a_word(bytes: &[u8]) -> usize {
    (bytes.len() + 1).saturating_sub(size_of::<u64>())
}

/// Hashes the first few bytes of a word. The top bits of a hash are the best mixed.
#[derive(Clone, Copy)]
pub struct Hasher(u64);

impl Hasher {
    /// An odd number with no pattern in its bits.
    const MIXER: u64 = 0x9e37_79b1_85eb_ca87;

    /// For `length` bytes, up to eight. The others are multiplied out of the word.
    pub const fn of(length: usize) -> Self {
        Self(Self::MIXER << (64 - 8 * length))
    }

    #[inline(always)]
    pub fn hash(self, word: u64) -> u64 {
        word.wrapping_mul(self.0)
    }
}

/// How many bytes from `at` on equal those `distance` before them.
#[inline(always)]
pub fn full_match(bytes: &[u8], at: usize, distance: usize) -> usize {
    let (here, there) = (&bytes[at..], &bytes[at - distance..bytes.len() - distance]);
    let mut length = 0;
    for (here, there) in in_twos(here).iter().zip(in_twos(there)) {
        match equal_in_two(here, there) {
            equal if equal < 2 * STRIDE => return length + equal,
            _ => length += 2 * STRIDE,
        }
    }
    length + here[length..].iter().zip(&there[length..]).take_while(|(a, b)| a == b).count()
}

#[inline(always)]
fn in_twos(bytes: &[u8]) -> &[[[u8; STRIDE]; 2]] {
    bytes.as_chunks().0.as_chunks().0
}

/// How far back a match at `at` reaches, as far as `earliest`.
#[inline(always)]
pub fn match_start(bytes: &[u8], mut at: usize, distance: usize, earliest: usize) -> usize {
    while at >= distance + 8 {
        let differences = word(bytes, at - 8) ^ word(bytes, at - 8 - distance);
        let equal = (differences.leading_zeros() as usize / 8).min(at - earliest);
        at -= equal;
        if equal < 8 {
            return at;
        }
    }
    while at > earliest.max(distance) && bytes[at - 1] == bytes[at - 1 - distance] {
        at -= 1;
    }
    at
}
