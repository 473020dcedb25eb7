//! Herbrand equalities: those that hold whatever the operators mean.
//!
//! | domain | finds | cost |
//! | --- | --- | --- |
//! | [`Partitions`] | equalities within a working set of terms, in each procedure | exponential if exact |
//! | [`TermGraphs`] | every equality up to the program's size, in each procedure | polynomial |
//! | [`WeakestPreconditions`] | equalities through recursion | polynomial |

mod equalities;
mod graph;
mod partition;
mod symbol;
#[doc(hidden)]
pub mod templates;
#[cfg(test)]
mod tests;
pub mod weakest_preconditions;

pub use graph::{TermGraph, TermGraphs};
pub use partition::{Partition, Partitions};
#[doc(hidden)]
pub use symbol::Symbol;
pub use weakest_preconditions::WeakestPreconditions;
