//! Widens commands one at a time.

use std::hint::select_unpredictable;

use crate::kernel::commands::*;

#[inline(always)]
pub fn widen(commands: &[u8], sides: &Sides<'_>, batch: &mut Batch) -> [usize; SIDE_PLANES] {
    // By width. Those of no bytes are 0.
    let mut distances = [[0; BATCH]; 4];
    let taken = taken_by(commands);
    for (width, distances) in distances.iter_mut().enumerate().skip(1) {
        let planes = &sides[distances_of(width)..][..width];
        for (plane, shift) in planes.iter().zip([0, 8, 16]) {
            let bytes = &plane[..taken[distances_of(width)]];
            distances.iter_mut().zip(bytes).for_each(|(to, &byte)| *to |= u32::from(byte) << shift);
        }
    }
    // The four places in `distances` share a register, with 16 bits each.
    let (mut counts_at, mut lengths_at, mut distances_at) = (0, 0, 0u64);
    let mut last = batch.last_distance;
    for (index, &command) in commands.iter().enumerate().take(BATCH) {
        let (count, length) = (command >> COUNT_SHIFT, command & LENGTH_ASIDE);
        let (has_count, has_length) = (count == COUNT_ASIDE, length == LENGTH_ASIDE);
        let aside = (sides[COUNTS][counts_at % BATCH], sides[LENGTHS][lengths_at % BATCH]);
        batch.counts[index] = select_unpredictable(has_count, aside.0, count);
        batch.lengths[index] =
            select_unpredictable(has_length, aside.1, length + LEAST_LENGTH as u8);
        counts_at += usize::from(has_count);
        lengths_at += usize::from(has_length);

        let width = usize::from(command >> WIDTH_SHIFT & 3);
        let stored = distances[width][(distances_at >> (16 * width)) as usize % BATCH];
        last = select_unpredictable(stored == 0, last, stored);
        batch.distances[index] = last;
        distances_at += 1 << (16 * width);
    }
    batch.last_distance = last;
    taken
}

#[inline(always)]
fn taken_by(commands: &[u8]) -> [usize; SIDE_PLANES] {
    let having = |mask: u8, bits: u8| {
        usize::from(commands.iter().map(|command| u16::from(command & mask == bits)).sum::<u16>())
    };
    let [one, two, three] = [1, 2, 3].map(|width| having(3 << WIDTH_SHIFT, width << WIDTH_SHIFT));
    let counts = having(COUNT_ASIDE << COUNT_SHIFT, COUNT_ASIDE << COUNT_SHIFT);
    [counts, having(LENGTH_ASIDE, LENGTH_ASIDE), one, two, two, three, three, three]
}
