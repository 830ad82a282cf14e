//! Finds where a plane's statistics change.
//!
//! Long runs are cut out first. What lies between them is counted in small pieces, and
//! neighbours are joined, the most rewarding first, for as long as sharing a table saves bytes.

use std::ops::Range;

use crate::code::estimate::coded_bytes;
use crate::code::table::Histogram;
use crate::kernel::{Kernel, vectorised};

pub struct Piece {
    pub histogram: Histogram,
    pub length: usize,
}

/// How closely segments follow the data.
#[derive(Clone, Copy)]
pub struct Grain {
    pub piece_length: usize,
    /// Even at one bit a byte, a run this long pays for the extra table after it.
    pub least_run: usize,
    /// The bytes that a table must save to be worth its time, and the doubt in the estimate.
    least_saving: usize,
}

impl Grain {
    /// About 32 pieces to a block, since each costs a microsecond or so to weigh and join.
    /// Short planes need short pieces to be divided at all.
    pub fn coarse(block_length: usize, planes: usize) -> Self {
        let least = if planes == 1 { 16 << 10 } else { 8 << 10 };
        let piece_length = (block_length / 32).next_power_of_two().clamp(least, 32 << 10);
        Self { piece_length, least_run: 2 << 10, least_saving: 64 }
    }

    /// Pieces so small that a table of their own seldom pays.
    pub fn fine(block_length: usize) -> Self {
        let piece_length = (block_length / 128).next_power_of_two().clamp(1 << 10, 4 << 10);
        Self { piece_length, least_run: 1 << 10, least_saving: 0 }
    }
}

/// Appends the segments of `plane` to `pieces`.
pub fn follow(kernel: Kernel, plane: &[u8], grain: Grain, pieces: &mut Vec<Piece>) {
    let mut start = 0;
    while start < plane.len() {
        let run = next_run(plane, start, grain.least_run).unwrap_or(plane.len()..plane.len());
        let first = pieces.len();
        let stretch = plane[start..run.start].chunks(grain.piece_length);
        pieces.extend(stretch.map(|piece| Piece::of(kernel, piece)));
        join_neighbours(kernel, pieces, first, grain.least_saving);
        if !run.is_empty() {
            let mut histogram = [0; 256];
            histogram[usize::from(plane[run.start])] = run.len() as u32;
            pieces.push(Piece { histogram, length: run.len() });
        }
        start = run.end;
    }
}

/// The first run of `least` or more equal bytes from `start` on.
pub fn next_run(plane: &[u8], start: usize, least: usize) -> Option<Range<usize>> {
    // Any such run covers two probes, so most of the plane is never looked at.
    let spacing = least / 2 - 8;
    (start..plane.len().saturating_sub(spacing)).step_by(spacing).find_map(|probe| {
        let byte = plane[probe];
        let between = plane[probe..probe + spacing].as_chunks::<32>().0;
        if plane[probe + spacing] != byte || between.iter().any(|&word| word != [byte; 32]) {
            return None;
        }
        let earlier = &plane[start..probe];
        let words =
            earlier.as_rchunks().1.iter().rev().take_while(|&&word| word == [byte; 32]).count();
        let rest = earlier[..earlier.len() - 32 * words].iter().rev();
        let before = 32 * words + rest.take_while(|&&other| other == byte).count();
        let words =
            plane[probe..].as_chunks().0.iter().take_while(|&&word| word == [byte; 32]).count();
        let after = 32 * words
            + plane[probe + 32 * words..].iter().take_while(|&&other| other == byte).count();
        (before + after >= least).then_some(probe - before..probe + after)
    })
}

impl Piece {
    pub fn of(kernel: Kernel, bytes: &[u8]) -> Self {
        /// For fewer bytes, a kernel takes longer to clear and add up its tables than to count.
        const LEAST_FOR_A_KERNEL: usize = 768;

        let mut piece = Self { histogram: [0; 256], length: bytes.len() };
        match bytes.len() {
            LEAST_FOR_A_KERNEL.. => piece.histogram = kernel.count(bytes),
            _ => bytes.iter().for_each(|&byte| piece.histogram[usize::from(byte)] += 1),
        }
        piece
    }

    fn joined(&self, next: &Self) -> Self {
        let histogram = std::array::from_fn(|byte| self.histogram[byte] + next.histogram[byte]);
        Self { histogram, length: self.length + next.length }
    }

    /// Coded or raw, whichever is smaller.
    fn cost(&self, kernel: Kernel) -> isize {
        self.coded_bytes(kernel).min(self.length) as isize
    }

    pub fn coded_bytes(&self, kernel: Kernel) -> usize {
        vectorised(
            kernel,
            #[inline(always)]
            || coded_bytes(&self.histogram),
        )
    }
}

/// A piece that has not been joined to the one before it.
struct Survivor {
    index: usize,
    cost: isize,
    /// What it would cost joined with the next survivor.
    joined_cost: isize,
}

/// Joins among `pieces[first..]`.
fn join_neighbours(kernel: Kernel, pieces: &mut Vec<Piece>, first: usize, least_saving: usize) {
    if pieces.len() - first < 2 {
        return;
    }
    let mut survivors: Vec<Survivor> = (first..pieces.len())
        .map(|index| Survivor { index, cost: pieces[index].cost(kernel), joined_cost: 0 })
        .collect();
    let reprice = |survivors: &mut [Survivor], pieces: &[Piece], at: usize| {
        if let Some([left, right, ..]) = survivors.get_mut(at..) {
            left.joined_cost = pieces[left.index].joined(&pieces[right.index]).cost(kernel);
        }
    };
    (0..survivors.len()).for_each(|at| reprice(&mut survivors, pieces, at));
    loop {
        let losses =
            survivors.windows(2).map(|pair| pair[0].joined_cost - pair[0].cost - pair[1].cost);
        let Some((_, at)) =
            losses.zip(0..).min().filter(|&(loss, _)| loss <= least_saving as isize)
        else {
            break;
        };
        let right = survivors.remove(at + 1);
        let left = &mut survivors[at];
        pieces[left.index] = pieces[left.index].joined(&pieces[right.index]);
        left.cost = left.joined_cost;
        reprice(&mut survivors, pieces, at);
        reprice(&mut survivors, pieces, at.wrapping_sub(1));
    }
    for (place, survivor) in (first..).zip(&survivors) {
        pieces.swap(place, survivor.index);
    }
    pieces.truncate(first + survivors.len());
}
