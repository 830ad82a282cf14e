//! Counts comparisons of weights, at no cost when nobody asks.

use std::cell::Cell;
use std::cmp::Ordering;

/// Every comparison of two weights or sums goes through one of these.
pub trait Tally: Copy {
    fn compare<T: Ord>(self, left: T, right: T) -> Ordering;

    #[inline(always)]
    fn less(self, left: u64, right: u64) -> bool {
        self.compare(left, right).is_lt()
    }

    #[inline(always)]
    fn at_most(self, left: u64, right: u64) -> bool {
        self.compare(left, right).is_le()
    }
}

#[derive(Clone, Copy)]
pub struct Uncounted;

impl Tally for Uncounted {
    #[inline(always)]
    fn compare<T: Ord>(self, left: T, right: T) -> Ordering {
        left.cmp(&right)
    }
}

#[derive(Default)]
pub struct Counted(Cell<u64>);

impl Counted {
    pub fn total(&self) -> u64 {
        self.0.get()
    }
}

impl Tally for &Counted {
    fn compare<T: Ord>(self, left: T, right: T) -> Ordering {
        self.0.set(self.0.get() + 1);
        left.cmp(&right)
    }
}
