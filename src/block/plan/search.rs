//! Chooses a transform for each part of a chunk, from a sample of its content.
//!
//! The chunk is divided into cells, and each nominated transform is priced in each cell. The
//! cheapest path through those prices, with a toll for every change, gives the regions. Each
//! boundary is then looked for more closely in the two cells beside it.

use std::ops::Range;

use super::estimate::BIT;
use super::nominate::nominees;
use super::sample::{Sample, WINDOW};
use crate::block::transform::Transform;
use crate::kernel::Kernel;
use crate::kernel::planes::Step;

/// A stretch of a chunk that becomes one block. It starts at a multiple of eight, so that a
/// transform's lead is the same from its start as from the chunk's.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Region {
    pub range: Range<usize>,
    pub transform: Option<Transform>,
}

impl Region {
    pub fn whole(chunk: &[u8], transform: Option<Transform>) -> Self {
        Self { range: 0..chunk.len(), transform }
    }
}

pub struct Choice {
    pub regions: Vec<Region>,
    /// Whether transforms promise little, and only in some cells, as in a program with a few tables
    /// of addresses. A sample cannot tell whether that beats no transform at all.
    pub is_close_call: bool,
}

/// Too few bytes to judge, or to pay for more than one table.
const LEAST_CHUNK: usize = 4 * WINDOW;
/// A guess at the size of one plane's table.
const TABLE_BYTES: u64 = 48;
/// The parts that the two cells beside a boundary are divided into.
const BOUNDARY_CELLS: usize = 16;

pub struct Search<'a> {
    kernel: Kernel,
    chunk: &'a [u8],
    sample: Option<Sample>,
    /// No transform comes first, and so wins ties.
    candidates: Vec<Option<Transform>>,
}

impl<'a> Search<'a> {
    /// Looks at about 2% of a full chunk.
    pub fn quick(kernel: Kernel, chunk: &'a [u8]) -> Self {
        let cells = (chunk.len() >> 16).max(1);
        Self::new(kernel, chunk, cells, (chunk.len() >> 9).min(18 / cells).max(6), 7)
    }

    /// Looks at about 30%, and considers more transforms.
    pub fn thorough(kernel: Kernel, chunk: &'a [u8]) -> Self {
        Self::new(kernel, chunk, (chunk.len() >> 14).max(1), 24, 12)
    }

    fn new(
        kernel: Kernel,
        chunk: &'a [u8],
        cells: usize,
        windows_per_cell: usize,
        most_nominees: usize,
    ) -> Self {
        let sample = (chunk.len() >= LEAST_CHUNK)
            .then(|| Sample::take(kernel, chunk, 0..chunk.len(), cells, windows_per_cell));
        let nominees = sample.iter().flat_map(nominees).take(most_nominees);
        let candidates = std::iter::once(None).chain(nominees.map(Some)).collect();
        Self { kernel, chunk, sample, candidates }
    }

    pub fn candidates(&self) -> impl Iterator<Item = Option<Transform>> + '_ {
        self.candidates.iter().copied()
    }

    pub fn choose(&self) -> Choice {
        let Some(sample) = self.sample.as_ref().filter(|_| self.candidates.len() > 1) else {
            let regions = vec![Region::whole(self.chunk, None)];
            return Choice { regions, is_close_call: false };
        };
        let prices: Vec<Vec<u64>> =
            self.candidates().map(|candidate| prices(sample, candidate)).collect();
        let path = self.cheapest_path(sample, &prices);
        let cell_prices = || {
            path.iter().enumerate().map(|(cell, &choice)| (prices[choice][cell], prices[0][cell]))
        };
        let (chosen, untransformed) =
            cell_prices().fold((0, 0), |sums, cell| (sums.0 + cell.0, sums.1 + cell.1));
        let is_close_call = chosen < untransformed
            && 8 * chosen > 7 * untransformed
            && cell_prices().any(|(chosen, untransformed)| chosen >= untransformed);

        let mut regions: Vec<Region> = Vec::new();
        for (cell, choice) in sample.cells.iter().zip(path) {
            let mut region = Region { range: cell.clone(), transform: self.candidates[choice] };
            if let Some(previous) = regions.last_mut() {
                if previous.transform == region.transform {
                    previous.range.end = cell.end;
                    continue;
                }
                let around =
                    cell.start.saturating_sub(sample.cells[0].len()).max(previous.range.start)
                        ..cell.end;
                region.range.start = self.boundary(around, previous.transform, region.transform);
                previous.range.end = region.range.start;
            }
            regions.push(region);
        }
        Choice { regions, is_close_call }
    }

    /// A candidate for each cell, by Viterbi's algorithm.
    fn cheapest_path(&self, sample: &Sample, prices: &[Vec<u64>]) -> Vec<usize> {
        let tables = |choice: usize| {
            self.candidates[choice].map_or(1, |it| it.layout.planes() as u64) * TABLE_BYTES
        };
        // Covers a new block's header and lanes, and the noise in one cell's price.
        let toll = 64 + sample.cells[0].len() as u64 / 24;
        let cheapest =
            |totals: &[u64]| (0..totals.len()).min_by_key(|&choice| totals[choice]).unwrap_or(0);

        let mut totals: Vec<u64> = (0..prices.len()).map(tables).collect();
        let mut came_from = Vec::with_capacity(sample.cells.len() * prices.len());
        for cell in 0..sample.cells.len() {
            let leader = cheapest(&totals);
            let lead_total = totals[leader];
            for (choice, (total, prices)) in totals.iter_mut().zip(prices).enumerate() {
                let switched = lead_total + toll + tables(choice);
                came_from.push(if switched < *total { leader } else { choice });
                *total = switched.min(*total) + prices[cell];
            }
        }
        let mut path = vec![cheapest(&totals); sample.cells.len()];
        for cell in (1..path.len()).rev() {
            path[cell - 1] = came_from[cell * prices.len() + path[cell]];
        }
        path
    }

    /// Where, strictly inside `around`, to change from one transform to the other.
    fn boundary(
        &self,
        around: Range<usize>,
        before: Option<Transform>,
        after: Option<Transform>,
    ) -> usize {
        let sample = Sample::take(self.kernel, self.chunk, around, BOUNDARY_CELLS, 4);
        let (before, after) = (prices(&sample, before), prices(&sample, after));
        let total = |&at: &usize| before[..at].iter().chain(&after[at..]).sum::<u64>();
        sample.cells[(1..BOUNDARY_CELLS).min_by_key(total).unwrap_or(1)].start
    }
}

/// The bytes that each cell would take, plus a handicap against the sample's noise.
fn prices(sample: &Sample, transform: Option<Transform>) -> Vec<u64> {
    let planes = transform.map_or(1, |transform| transform.layout.planes());
    // In thousandths of the cell. The simpler choice wins unless the other is clearly better.
    // Rotating gains floats too little to measure surely, so it has the benefit of the doubt.
    let thousandths = transform.map_or(0, |transform| {
        planes as u64 + if transform.layout.step() == Step::Rotate { 8 } else { 12 }
    });
    let handicap = 8 * BIT * thousandths / 1000;
    let price = |(bits, cell): (&[u64], &Range<usize>)| {
        (bits.iter().sum::<u64>() / planes as u64 + handicap) * cell.len() as u64 / (8 * BIT)
    };
    sample.plane_bits(transform).chunks(planes).zip(&sample.cells).map(price).collect()
}
