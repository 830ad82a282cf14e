//! Picks the places of a chunk that are looked up, and remembered.
//!
//! An *anchor* is a place whose next few bytes hash to a certain value. That depends on content
//! alone, so a stretch has the same anchors wherever it lies.

use crate::kernel::{Kernel, vectorised};

/// About one place in this many is an anchor. Halving it doubles the search and the table.
pub const SPACING: usize = 64;
/// The bytes that tell whether a place is an anchor.
const TESTED: usize = 8;
/// The bytes that an anchor's hash covers.
pub const HASHED: usize = 32;
/// Anchors are never closer. A pattern could otherwise make one of every other place. With this, 16 bits number those of a chunk.
const LEAST_GAP: usize = 16;

#[derive(Clone, Copy)]
pub struct Anchor {
    pub place: u32,
    pub hash: u32,
    pub occurrence: Occurrence,
}

/// Which of the chunk's anchors with its hash it is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Occurrence {
    Only,
    First,
    Later,
}

impl Anchor {
    pub fn is_new(self) -> bool {
        self.occurrence != Occurrence::Later
    }
}

#[derive(Default)]
pub struct Anchors {
    pub list: Vec<Anchor>,
    /// For each few bits of a hash, the index of the last new anchor that has them.
    seen: Vec<u16>,
}

impl Anchors {
    const SEEN_BITS: u32 = 16;
    /// The places that are tested at a time. Their marks stay in the fastest cache.
    const TILE: usize = 4096;

    pub fn find(&mut self, kernel: Kernel, chunk: &[u8]) {
        self.list.clear();
        self.seen.clear();
        self.seen.resize(1 << Self::SEEN_BITS, 0);
        let (place_count, mut next) = (chunk.len().saturating_sub(HASHED - 1), 0);
        let (mut marks, mut places) = ([0; Self::TILE], [0; Self::TILE + 4]);
        for first in (0..place_count).step_by(Self::TILE) {
            let count = vectorised(
                kernel,
                #[inline(always)]
                || {
                    let (tested, rest) = marks.split_at_mut(Self::TILE.min(place_count - first));
                    mark(&chunk[first..], tested);
                    rest.fill(0);
                    list_marks(&marks, &mut places)
                },
            );
            for place in places[..count].iter().map(|&place| first + usize::from(place)) {
                if place >= next {
                    self.add(place as u32, hash(&chunk[place..]));
                    next = place + LEAST_GAP;
                }
            }
        }
    }

    fn add(&mut self, place: u32, hash: u32) {
        let slot = &mut self.seen[(hash >> (32 - Self::SEEN_BITS)) as usize];
        let occurrence = match self.list.get_mut(usize::from(*slot)) {
            Some(first) if first.hash == hash => {
                first.occurrence = Occurrence::First;
                Occurrence::Later
            }
            _ => {
                *slot = self.list.len() as u16;
                Occurrence::Only
            }
        };
        self.list.push(Anchor { place, hash, occurrence });
    }
}

/// Sets each of `marks` to 1 if that place of `bytes` is an anchor, or else to 0.
#[inline(always)]
fn mark(bytes: &[u8], marks: &mut [u8]) {
    /// The sums that are taken are not those of a run of zeros, of spaces or of ones.
    const FIRST_TAKEN: u8 = 0x45;

    let shifted: [&[u8]; TESTED] = std::array::from_fn(|step| &bytes[step..][..marks.len()]);
    for place in 0..marks.len() {
        let sum = shifted.iter().fold(0u8, |sum, it| sum.wrapping_add(sum) ^ it[place]);
        marks[place] = u8::from(usize::from(sum.wrapping_sub(FIRST_TAKEN)) < 256 / SPACING);
    }
}

/// Fills the start of `places` with the indices of the marks that are 1, and returns their count.
#[inline(always)]
fn list_marks(marks: &[u8], places: &mut [u16]) -> usize {
    /// Multiplying by this gathers the lowest bit of each byte in the top byte.
    const GATHER: u64 = 0x0102_0408_1020_4080;

    let mut count = 0;
    for (group, first) in marks.as_chunks::<64>().0.iter().zip((0..).step_by(64)) {
        let eights = group.as_chunks().0.iter().map(|&eight| u64::from_le_bytes(eight));
        let mut bits =
            eights.fold(0u64, |bits, it| bits >> 8 | it.wrapping_mul(GATHER) & 0xff << 56);
        let end = count + bits.count_ones() as usize;
        // Writing four, whether there are so many or not, spares the CPU a guess at how many.
        loop {
            for place in &mut places[count..count + 4] {
                *place = first + bits.trailing_zeros() as u16;
                bits &= bits.wrapping_sub(1);
            }
            count += 4;
            if bits == 0 {
                break;
            }
        }
        count = end;
    }
    count
}

fn hash(bytes: &[u8]) -> u32 {
    /// An odd number with no pattern in its bits.
    const MIXER: u64 = 0x9e37_79b9_7f4a_7c15;

    let words = bytes[..HASHED].as_chunks().0.iter().map(|&word| u64::from_le_bytes(word));
    (words.fold(0u64, |hash, word| (hash.rotate_left(32) ^ word).wrapping_mul(MIXER)) >> 32) as u32
}
