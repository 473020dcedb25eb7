//! Herbrand equalities: those that hold whatever the operators mean.
//!
//! | domain | finds | cost |
//! | --- | --- | --- |
//! | [`Partitions`] | equalities within a working set of terms, in each procedure | exponential if exact |
//! | [`TermGraphs`] | every equality up to the program's size, in each procedure | polynomial |
//! | [`WeakestPreconditions`](crate::analysis::weakest_preconditions::WeakestPreconditions) | equalities through recursion | polynomial |

pub(crate) mod equalities;
mod graph;
mod partition;
pub(crate) mod symbol;
#[doc(hidden)]
pub mod templates;
#[cfg(test)]
mod tests;

pub use graph::{TermGraph, TermGraphs};
pub use partition::{Partition, Partitions};
#[doc(hidden)]
pub use symbol::Symbol;
