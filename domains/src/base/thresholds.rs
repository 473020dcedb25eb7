//! The stops that a widening makes on its way to infinity.

use crate::lang::Int;

/// A finite set of integers at which a growing bound may stop.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Thresholds(Vec<Int>);

impl Thresholds {
    /// No stops: the standard widening.
    pub const NONE: Thresholds = Thresholds(Vec::new());

    /// The least threshold that is at least `bound`.
    pub fn at_least(&self, bound: &Int) -> Option<&Int> {
        self.0.get(self.0.partition_point(|stop| stop < bound))
    }

    /// The greatest threshold that is at most `bound`.
    pub fn at_most(&self, bound: &Int) -> Option<&Int> {
        self.0[..self.0.partition_point(|stop| stop <= bound)].last()
    }

    /// All of them, ascending.
    pub fn as_slice(&self) -> &[Int] {
        &self.0
    }
}

impl FromIterator<Int> for Thresholds {
    fn from_iter<T: IntoIterator<Item = Int>>(values: T) -> Self {
        let mut values: Vec<Int> = values.into_iter().collect();
        values.sort();
        values.dedup();
        Thresholds(values)
    }
}
