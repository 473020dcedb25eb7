//! Shape analysis in three-valued logic, after McCloskey, "Practical Shape Analysis", ch. 2.
//!
//! A state is a disjunction of three-valued structures, whose nodes summarise objects that
//! agree on some predicates. The predicates come from the program's hints and from how it uses its
//! fields. It proves memory safety of lists, trees and their mixtures, at a cost that grows with the
//! number of ways in which variables can alias. It knows nothing of integers:
//! [`combined`](crate::combined) adds them.
//!
//! The disjunction and the meaning of statements are generic over the *side* that does the reasoning.
//! Here that is the heap side alone.

mod calls;
mod case;
mod disjunction;
mod domain;
mod heap;
mod invariant;
mod known;
mod leaks;
#[doc(hidden)]
pub mod logic;
pub(crate) mod model;
mod naming;
mod side;
mod steps;
#[cfg(test)]
pub(crate) mod tests;
mod update;

use std::rc::Rc;

use case::Case;
pub(crate) use case::Halt;
pub(crate) use domain::ShapeDomain;
pub(crate) use heap::Heap;
pub(crate) use side::{OnSplit, Side, Whereabouts};

use crate::domain::ProgramDomain;
use crate::lang::Program;

/// When two structures are merged into one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Abstraction {
    /// When their nodes have the same canonical names, as in TVLA. No node of objects is ever empty.
    EqualNames,
    /// When the names of one are among those of the other (§2.6.2).
    Subsets,
}

/// The shape domain for a program.
pub fn domain(program: Rc<Program>, abstraction: Abstraction) -> impl ProgramDomain {
    ShapeDomain::<Heap>::new(program, abstraction)
}

/// The predicates with which [`domain`] analyses a program; `None` if it has too many types.
#[doc(hidden)]
pub fn vocabulary(program: Rc<Program>) -> Option<logic::Vocabulary> {
    domain::model_for::<Heap>(program).map(|model| model.vocabulary().clone())
}
