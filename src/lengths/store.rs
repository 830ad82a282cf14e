//! Access to weights by rank, without sorting them.

use std::ops::Range;

use super::tally::Tally;

/// The only way that the splitting method reaches its weights. Ranges are of ranks, and their
/// ends are always places where an earlier call left the weights partitioned.
pub trait Store {
    /// The weight of `rank`, which lies in `within`. Leaves the weights partitioned around it.
    fn at(&mut self, within: Range<usize>, rank: usize) -> u64;

    fn sum(&self, ranks: Range<usize>) -> u64;

    /// The two lightest weights from rank `placed` on, lightest first; one if only one is left.
    fn two_lightest(&self, placed: usize) -> Vec<u64>;

    /// Brings the weights below `bound` to the front of the unplaced ones, and returns their end.
    fn take(&mut self, placed: usize, bound: u64) -> usize;

    /// The weights, as partitioned so far.
    fn weights(&self) -> &[u64];
}

/// Unsorted weights, selected afresh for every question.
pub struct PlainStore<T> {
    weights: Vec<u64>,
    tally: T,
}

impl<T: Tally> PlainStore<T> {
    pub fn new(weights: &[u64], tally: T) -> Self {
        Self { weights: weights.to_vec(), tally }
    }

    pub fn sort(&mut self, ranks: Range<usize>) {
        self.weights[ranks].sort_unstable_by(|a, b| self.tally.compare(*a, *b));
    }
}

impl<T: Tally> Store for PlainStore<T> {
    fn at(&mut self, within: Range<usize>, rank: usize) -> u64 {
        let place = rank - within.start;
        *self.weights[within].select_nth_unstable_by(place, |a, b| self.tally.compare(*a, *b)).1
    }

    fn sum(&self, ranks: Range<usize>) -> u64 {
        self.weights[ranks].iter().sum()
    }

    fn two_lightest(&self, placed: usize) -> Vec<u64> {
        let unplaced = &self.weights[placed..];
        let (mut first, mut second) = (unplaced[0], u64::MAX);
        for &weight in &unplaced[1..] {
            if self.tally.less(weight, second) {
                // Rare on shuffled input: most weights cost the one comparison above.
                (first, second) =
                    if self.tally.less(weight, first) { (weight, first) } else { (first, weight) };
            }
        }
        [first, second][..unplaced.len().min(2)].to_vec()
    }

    fn take(&mut self, placed: usize, bound: u64) -> usize {
        let mut end = placed;
        for next in placed..self.weights.len() {
            // Swapping every time keeps the loop free of unpredictable branches.
            let admitted = self.tally.less(self.weights[next], bound);
            self.weights.swap(end, next);
            end += usize::from(admitted);
        }
        end
    }

    fn weights(&self) -> &[u64] {
        &self.weights
    }
}

/// Ascending weights, with their running totals.
pub struct PresortedStore<'a, T> {
    weights: &'a [u64],
    totals_before: Vec<u64>,
    tally: T,
}

impl<'a, T: Tally> PresortedStore<'a, T> {
    pub fn new(weights: &'a [u64], tally: T) -> Self {
        let mut total = 0;
        let running = weights.iter().map(|weight| {
            total += weight;
            total
        });
        Self { weights, totals_before: std::iter::once(0).chain(running).collect(), tally }
    }
}

impl<T: Tally> Store for PresortedStore<'_, T> {
    fn at(&mut self, _within: Range<usize>, rank: usize) -> u64 {
        self.weights[rank]
    }

    fn sum(&self, ranks: Range<usize>) -> u64 {
        self.totals_before[ranks.end] - self.totals_before[ranks.start]
    }

    fn two_lightest(&self, placed: usize) -> Vec<u64> {
        self.weights[placed..].iter().copied().take(2).collect()
    }

    fn take(&mut self, placed: usize, bound: u64) -> usize {
        placed + self.weights[placed..].partition_point(|&weight| self.tally.less(weight, bound))
    }

    fn weights(&self) -> &[u64] {
        self.weights
    }
}
