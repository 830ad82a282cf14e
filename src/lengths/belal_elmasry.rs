//! Belal and Elmasry's O(k·n) method: the splitting method on a store that remembers partitions.
//!
//! A *fence* is a rank at which the weights are known to be partitioned. A question about a rank
//! only splits the block between the two fences around it, so blocks shrink geometrically and
//! later questions are nearly free. The paper splits every block in every round; splitting only
//! those that are asked about keeps its bound.

use std::collections::BTreeMap;
use std::ops::Range;

use super::store::{PlainStore, Store};
use super::tally::Tally;

/// Blocks up to this size are sorted outright.
const SMALL_BLOCK: usize = 32;

/// Steps grow as C^k·√n, so this runs out only where k = Ω(log n), and sorting is O(k·n) there.
pub fn step_budget(weights: usize) -> u64 {
    (weights as u64 / u64::from(weights.ilog2())).max(1024)
}

#[derive(Clone, Copy, Default)]
struct Fence {
    total_before: u64,
    /// Whether the block that starts here is sorted.
    sorted: bool,
}

pub struct FencedStore<T> {
    plain: PlainStore<T>,
    fences: BTreeMap<usize, Fence>,
}

impl<T: Tally> FencedStore<T> {
    pub fn new(weights: &[u64], tally: T) -> Self {
        Self { plain: PlainStore::new(weights, tally), fences: [(0, Fence::default())].into() }
    }

    fn fence_at_or_before(&self, rank: usize) -> (usize, Fence) {
        let found = self.fences.range(..=rank).next_back();
        found.map(|(&rank, &fence)| (rank, fence)).unwrap_or_default()
    }

    /// `rank` is at a fence, inside a sorted block, or where the weights were just partitioned.
    fn total_before(&self, rank: usize) -> u64 {
        let (start, fence) = self.fence_at_or_before(rank);
        fence.total_before + self.plain.sum(start..rank)
    }

    fn add_fence(&mut self, rank: usize) {
        let total_before = self.total_before(rank);
        self.fences.entry(rank).or_insert(Fence { total_before, sorted: false });
    }
}

impl<T: Tally> Store for FencedStore<T> {
    fn at(&mut self, within: Range<usize>, rank: usize) -> u64 {
        loop {
            let (start, fence) = self.fence_at_or_before(rank);
            let end = self.fences.range(rank + 1..).next().map_or(within.end, |(&end, _)| end);
            if fence.sorted || end - start == 1 {
                return self.plain.weights()[rank];
            }
            if end - start <= SMALL_BLOCK {
                self.plain.sort(start..end);
                self.fences.insert(start, Fence { sorted: true, ..fence });
            } else {
                // A split too near an end would leave the block almost as large as it was.
                let margin = (end - start) / 16;
                let pivot = rank.clamp(start + margin, end - 1 - margin);
                self.plain.at(start..end, pivot);
                self.add_fence(pivot);
                self.add_fence(pivot + 1);
            }
        }
    }

    fn sum(&self, ranks: Range<usize>) -> u64 {
        self.total_before(ranks.end) - self.total_before(ranks.start)
    }

    fn two_lightest(&self, placed: usize) -> Vec<u64> {
        self.plain.two_lightest(placed)
    }

    fn take(&mut self, placed: usize, bound: u64) -> usize {
        let end = self.plain.take(placed, bound);
        self.add_fence(end);
        end
    }

    fn weights(&self) -> &[u64] {
        self.plain.weights()
    }
}
