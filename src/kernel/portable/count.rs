//! Counts bytes one at a time.

use crate::code::table::Histogram;

/// An increment waits for the last one to the same counter, so neighbours use separate tables.
const TABLES: usize = 8;
/// Keeps a byte's counters from lying a multiple of 4 KiB apart, where CPUs confuse addresses.
const PADDING: usize = 16;

#[inline(always)]
pub fn count(bytes: &[u8]) -> Histogram {
    let mut counter = Counter::new();
    counter.add(bytes);
    counter.total()
}

pub struct Counter([[u32; 256 + PADDING]; TABLES]);

impl Counter {
    #[inline(always)]
    pub fn new() -> Self {
        Self([[0; 256 + PADDING]; TABLES])
    }

    #[inline(always)]
    pub fn add(&mut self, bytes: &[u8]) {
        let (groups, rest) = bytes.as_chunks::<{ 2 * TABLES }>();
        for group in groups {
            for (place, &byte) in group.iter().enumerate() {
                self.0[place % TABLES][usize::from(byte)] += 1;
            }
        }
        rest.iter().for_each(|&byte| self.add_many(byte, 1));
    }

    #[inline(always)]
    pub fn add_many(&mut self, byte: u8, count: u32) {
        self.0[0][usize::from(byte)] += count;
    }

    #[inline(always)]
    pub fn total(&self) -> Histogram {
        let mut histogram = [0; 256];
        for table in &self.0 {
            histogram.iter_mut().zip(table).for_each(|(total, count)| *total += count);
        }
        histogram
    }
}

#[inline(always)]
pub fn count_unseen(bytes: &[u8], seen: &Histogram) -> Histogram {
    // Looking a byte up needs no store, and so is quicker than counting it.
    let is_unseen = seen.map(|count| u8::from(count == 0));
    count_unseen_in(bytes, seen, |group: &[u8; 32]| {
        group.iter().fold(0, |any, &byte| any | is_unseen[usize::from(byte)]) != 0
    })
}

/// Counts the bytes that are not in `seen`, skipping each group that `has_unseen` says has none.
#[inline(always)]
pub fn count_unseen_in<const GROUP: usize>(
    bytes: &[u8],
    seen: &Histogram,
    has_unseen: impl Fn(&[u8; GROUP]) -> bool,
) -> Histogram {
    let mut counts = [0; 256];
    let (groups, rest) = bytes.as_chunks();
    for group in groups {
        if has_unseen(group) {
            group.iter().for_each(|&byte| counts[usize::from(byte)] += 1);
        }
    }
    rest.iter().for_each(|&byte| counts[usize::from(byte)] += 1);
    std::array::from_fn(|byte| if seen[byte] == 0 { counts[byte] } else { 0 })
}
