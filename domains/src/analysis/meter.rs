//! Counts the work of an analysis while it is done.

use std::cell::Cell;

use super::Counters;

#[derive(Default)]
pub(crate) struct Meter(Cell<Counters>);

impl Meter {
    /// Adds one to a counter, and returns its new value.
    pub fn count(&self, counter: fn(&mut Counters) -> &mut u64) -> u64 {
        let mut counters = self.0.get();
        *counter(&mut counters) += 1;
        self.0.set(counters);
        *counter(&mut counters)
    }

    pub fn counters(&self) -> Counters {
        self.0.get()
    }
}
