//! Counts bytes one at a time.

use crate::code::table::Histogram;

/// An increment waits for the last one to the same counter, so neighbours use separate tables.
const TABLES: usize = 8;
/// Keeps a byte's counters from lying a multiple of 4 KiB apart, where CPUs confuse addresses.
const PADDING: usize = 16;

#[inline(always)]
pub fn count(bytes: &[u8]) -> Histogram {
    let mut tables = [[0u32; 256 + PADDING]; TABLES];
    let (groups, rest) = bytes.as_chunks::<{ 2 * TABLES }>();
    for group in groups {
        for (place, &byte) in group.iter().enumerate() {
            tables[place % TABLES][usize::from(byte)] += 1;
        }
    }
    let mut histogram = [0; 256];
    for table in &tables {
        histogram.iter_mut().zip(table).for_each(|(total, count)| *total += count);
    }
    rest.iter().for_each(|&byte| histogram[usize::from(byte)] += 1);
    histogram
}
