//! The heap and the integers together, after McCloskey, "Practical Shape Analysis", ch. 3 and 4.
//!
//! Each disjunct of the [shape domain](crate::shape) gets a difference-bound matrix whose dimensions
//! are quantified over its nodes: a field of all objects in a class, a class's size, the integers in
//! a class of array indices. It proves counters, array contents, index invariants and reference
//! counts, at a cost quadratic in the dimensions for every step. A relation among three unknown
//! integers is beyond it.
//!
//! `pair` combines any two sides, which trade facts through predicates; `zones` is the integer side.

mod pair;
#[cfg(test)]
mod tests;
mod zones;

use std::rc::Rc;

use crate::domain::ProgramDomain;
use crate::lang::Program;
use crate::shape::{Abstraction, Heap, ShapeDomain};
use pair::Pair;
use zones::QuantifiedZones;

/// The combination of the shape domain with quantified zones, for a program.
pub fn domain(program: Rc<Program>, abstraction: Abstraction) -> impl ProgramDomain {
    ShapeDomain::<Pair<Heap, QuantifiedZones>>::new(program, abstraction)
}
