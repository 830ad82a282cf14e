//! Counts an algorithm's comparisons and records its steps, at no cost when nobody asks.

use std::cell::{Cell, RefCell};
use std::cmp::Ordering;

use super::steps::Steps;

/// Every comparison of two weights or sums goes through one of these.
pub trait Tally: Copy {
    fn compare<T: Ord>(self, left: T, right: T) -> Ordering;

    /// Calls `add` only if steps were asked for.
    #[inline(always)]
    fn record(self, _add: impl FnOnce(&mut Steps)) {}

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

pub struct Watcher {
    pub comparisons: Cell<u64>,
    pub steps: Option<RefCell<Steps>>,
}

impl Tally for &Watcher {
    fn compare<T: Ord>(self, left: T, right: T) -> Ordering {
        self.comparisons.set(self.comparisons.get() + 1);
        left.cmp(&right)
    }

    fn record(self, add: impl FnOnce(&mut Steps)) {
        if let Some(steps) = &self.steps {
            add(&mut steps.borrow_mut());
        }
    }
}
