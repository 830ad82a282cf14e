//! Lets threads use something one after another, in the order of their blocks.

use std::sync::{Condvar, Mutex, PoisonError};

use super::pipeline::lock;
use crate::error::Error;

#[derive(Default)]
pub struct Turns<T> {
    /// And whether the turns are called off.
    shared: Mutex<(T, bool)>,
    changed: Condvar,
}

impl<T> Turns<T> {
    pub fn new(shared: T) -> Self {
        Self { shared: Mutex::new((shared, false)), changed: Condvar::new() }
    }

    pub fn into_inner(self) -> T {
        self.shared.into_inner().unwrap_or_else(PoisonError::into_inner).0
    }

    /// Waits until `is_due`, and runs `step`. Fails instead if the turns are called off.
    pub fn take<R>(
        &self,
        is_due: impl Fn(&T) -> bool,
        step: impl FnOnce(&mut T) -> Result<R, Error>,
    ) -> Result<R, Error> {
        let must_wait = |(shared, is_off): &mut (T, bool)| !*is_off && !is_due(shared);
        let waited = self.changed.wait_while(lock(&self.shared), must_wait);
        let result = match &mut *waited.unwrap_or_else(PoisonError::into_inner) {
            (_, true) => Err(Error::Stopped),
            (shared, false) => step(shared),
        };
        self.changed.notify_all();
        result
    }

    /// Runs `step` out of turn.
    pub fn change(&self, step: impl FnOnce(&mut T)) {
        step(&mut lock(&self.shared).0);
        self.changed.notify_all();
    }

    /// For when the work has failed, since a turn that others wait for may then never be taken.
    pub fn call_off(&self) {
        lock(&self.shared).1 = true;
        self.changed.notify_all();
    }
}
