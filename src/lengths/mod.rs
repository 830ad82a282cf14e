//! Weights in, optimal code lengths out.
//!
//! Five algorithms do the same job. They share one tie rule, so they return the very same
//! lengths: nodes are ordered by value, a leaf comes before an internal node of equal value, and
//! equal leaves keep their input order. A weight's place in that order is its *rank*.
//!
//! ```
//! use hufz::lengths::{Algorithm, Builder};
//!
//! let weights = [1, 1, 2, 4, 8];
//! let built = Builder::new(Algorithm::Heap).build(&weights)?;
//! assert_eq!(built.lengths, [4, 4, 3, 2, 1]);
//!
//! let limited = Builder::default().max_length(3).build(&weights)?;
//! assert_eq!(limited.lengths, [3, 3, 3, 3, 1]);
//! # Ok::<(), hufz::lengths::Error>(())
//! ```

mod belal_elmasry;
mod cuts;
mod heap;
mod levels;
mod package_merge;
mod ranking;
mod splitting;
mod steps;
mod store;
mod tally;
#[cfg(test)]
mod tests;
mod two_queue;

use std::cell::{Cell, LazyCell, RefCell};

use belal_elmasry::FencedStore;
use ranking::Ranking;
use splitting::Tuning;
pub use steps::{Level, Merge, Node};
use store::{PlainStore, PresortedStore};
use tally::{Tally, Uncounted, Watcher};

/// A way to compute optimal code lengths. The choice changes the time taken, never the result.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Algorithm {
    /// Huffman's algorithm: a priority queue, and the tree as an array of parents.
    Heap,
    /// Sort, then build the tree in place in linear time.
    #[default]
    TwoQueue,
    /// Belal and Elmasry's level-by-level method.
    Levels,
    /// Belal and Elmasry's output-sensitive method, with no sort and no tree.
    Splitting,
    /// Belal and Elmasry's O(k·n) method, for n weights with k distinct lengths.
    BelalElmasry,
}

impl Algorithm {
    /// Every algorithm.
    pub const ALL: &[Self] =
        &[Self::Heap, Self::TwoQueue, Self::Levels, Self::Splitting, Self::BelalElmasry];

    /// The name that `--algorithm` takes.
    pub fn name(self) -> &'static str {
        match self {
            Self::Heap => "heap",
            Self::TwoQueue => "two-queue",
            Self::Levels => "levels",
            Self::Splitting => "splitting",
            Self::BelalElmasry => "belal-elmasry",
        }
    }
}

/// Why no lengths could be built.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A weight is zero. Such a symbol needs no code, so leave it out.
    #[error("the weight at index {index} is zero")]
    #[non_exhaustive]
    ZeroWeight {
        /// Its place in the input.
        index: usize,
    },
    /// The weights add up to more than `u64::MAX`.
    #[error("the weights add up to more than {}", u64::MAX)]
    TotalOverflows,
    /// The weights were declared presorted, but do not ascend.
    #[error("the weight at index {index} is less than the one before it")]
    #[non_exhaustive]
    NotSorted {
        /// The first place where the order breaks.
        index: usize,
    },
    /// There are more symbols than codes of the longest allowed length.
    #[error("{symbols} symbols do not fit in codes of at most {max_length} bits")]
    #[non_exhaustive]
    LimitTooSmall {
        /// The number of weights.
        symbols: usize,
        /// The limit that was asked for.
        max_length: u8,
    },
}

/// The lengths for a list of weights, and how they came about.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Built {
    /// One length for each weight, in input order. A lone weight gets length 0.
    pub lengths: Vec<u8>,
    /// Whether the algorithm ran out of steps and [`Algorithm::Levels`] did the work instead.
    pub fell_back: bool,
    /// Comparisons of weights or their sums, if [`Builder::count_comparisons`] asked for them.
    /// Checking the input, limiting the lengths and putting them in input order are left out.
    pub comparisons: Option<u64>,
    /// Whether the optimal code was too long for [`Builder::max_length`]. The steps then lead to
    /// that code, and not to these lengths.
    pub limited: bool,
    /// The steps of [`Algorithm::Heap`] or [`Algorithm::TwoQueue`], with [`Builder::record_steps`].
    pub merges: Vec<Merge>,
    /// The steps of the other algorithms. After a fall-back, they are those of the one that finished.
    pub levels: Vec<Level>,
}

impl Built {
    fn new(lengths: Vec<u8>) -> Self {
        let (merges, levels) = Default::default();
        Self { lengths, fell_back: false, comparisons: None, limited: false, merges, levels }
    }
}

/// Settings for building code lengths.
#[derive(Clone, Copy, Debug, Default)]
#[must_use]
pub struct Builder {
    algorithm: Algorithm,
    presorted: bool,
    max_length: Option<u8>,
    count_comparisons: bool,
    record_steps: bool,
    tuning: Tuning,
}

impl Builder {
    /// Builds with `algorithm`, and with no limit on the lengths.
    pub fn new(algorithm: Algorithm) -> Self {
        Self { algorithm, ..Self::default() }
    }

    /// Declares that the weights ascend, which saves sorting or selecting. Others are refused.
    pub fn presorted(self, presorted: bool) -> Self {
        Self { presorted, ..self }
    }

    /// Gives the cheapest code among those with no length over `bits`.
    pub fn max_length(self, bits: u8) -> Self {
        Self { max_length: Some(bits), ..self }
    }

    /// Fills in [`Built::comparisons`], at some cost in speed.
    pub fn count_comparisons(self, count_comparisons: bool) -> Self {
        Self { count_comparisons, ..self }
    }

    /// Fills in [`Built::merges`] or [`Built::levels`], whichever the algorithm makes.
    ///
    /// ```
    /// let built = hufz::lengths::Builder::default().record_steps(true).build(&[5, 1, 2])?;
    /// let sums: Vec<u64> = built.merges.iter().map(|merge| merge.weight()).collect();
    /// assert_eq!(sums, [3, 8]);
    /// # Ok::<(), hufz::lengths::Error>(())
    /// ```
    pub fn record_steps(self, record_steps: bool) -> Self {
        Self { record_steps, ..self }
    }

    /// Returns the lengths that minimise the sum of weight × length.
    ///
    /// # Errors
    /// A weight is zero, the total overflows, presorted weights do not ascend, or the symbols
    /// do not fit under the length limit.
    pub fn build(&self, weights: &[u64]) -> Result<Built, Error> {
        self.check(weights)?;
        if !self.count_comparisons && !self.record_steps {
            return Ok(self.build_valid(weights));
        }
        let watcher =
            Watcher { comparisons: Cell::new(0), steps: self.record_steps.then(RefCell::default) };
        let built = self.run(weights, &watcher);
        let steps = watcher.steps.unwrap_or_default().into_inner();
        Ok(Built {
            comparisons: self.count_comparisons.then_some(watcher.comparisons.get()),
            merges: steps.merges,
            levels: steps.levels,
            ..built
        })
    }

    /// [`Self::build`], for weights that are known to pass its checks.
    pub(crate) fn build_valid(&self, weights: &[u64]) -> Built {
        self.run(weights, Uncounted)
    }

    fn check(&self, weights: &[u64]) -> Result<(), Error> {
        let mut total: u64 = 0;
        for (index, &weight) in weights.iter().enumerate() {
            if weight == 0 {
                return Err(Error::ZeroWeight { index });
            }
            total = total.checked_add(weight).ok_or(Error::TotalOverflows)?;
        }
        if self.presorted
            && let Some(before) = weights.windows(2).position(|pair| pair[0] > pair[1])
        {
            return Err(Error::NotSorted { index: before + 1 });
        }
        let symbols = weights.len();
        match self.max_length {
            Some(max_length) if u32::from(max_length) < ceil_log2(symbols) => {
                Err(Error::LimitTooSmall { symbols, max_length })
            }
            _ => Ok(()),
        }
    }

    fn run(&self, weights: &[u64], tally: impl Tally) -> Built {
        if weights.len() < 2 {
            return Built::new(vec![0; weights.len()]);
        }
        // Sorted once, and only if some step needs it.
        let ranking = LazyCell::new(|| Ranking::new(weights, self.presorted, tally));
        let by_levels = || ranking.in_input_order(levels::lengths(ranking.weights(), tally));
        let found = match self.algorithm {
            Algorithm::Heap => Some(heap::lengths(weights, tally)),
            Algorithm::TwoQueue => {
                let lengths = two_queue::lengths(ranking.weights(), tally);
                tally.record(|steps| ranking.number_leaves_by_input(&mut steps.merges));
                Some(ranking.in_input_order(lengths))
            }
            Algorithm::Levels => Some(by_levels()),
            Algorithm::Splitting | Algorithm::BelalElmasry => self.without_sorting(weights, tally),
        };
        let fell_back = found.is_none();
        let lengths = found.unwrap_or_else(|| {
            tally.record(|steps| steps.levels.clear());
            by_levels()
        });
        let built = Built { fell_back, ..Built::new(lengths) };
        match self.max_length {
            Some(limit) if built.lengths.iter().any(|&length| length > limit) => {
                let lengths = package_merge::lengths(ranking.weights(), limit);
                Built { lengths: ranking.in_input_order(lengths), limited: true, ..built }
            }
            _ => built,
        }
    }

    /// Returns `None` when the step budget runs out.
    fn without_sorting(&self, weights: &[u64], tally: impl Tally) -> Option<Vec<u8>> {
        let fenced = self.algorithm == Algorithm::BelalElmasry;
        let mut tuning = self.tuning;
        if fenced {
            tuning.step_budget = tuning.step_budget.min(belal_elmasry::step_budget(weights.len()));
        }
        if self.presorted {
            splitting::lengths(weights, PresortedStore::new(weights, tally), tuning, tally)
        } else if fenced {
            splitting::lengths(weights, FencedStore::new(weights, tally), tuning, tally)
        } else {
            splitting::lengths(weights, PlainStore::new(weights, tally), tuning, tally)
        }
    }
}

fn ceil_log2(count: usize) -> u32 {
    count.next_power_of_two().ilog2()
}
