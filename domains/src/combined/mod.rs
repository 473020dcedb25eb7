//! The heap and the integers together, after chapters 3 and 4 of Bill McCloskey's thesis, *Practical
//! Shape Analysis* (2010), which the modules below cite by its author.
//!
//! **Idea.** Each disjunct of the [shape domain](crate::shape) gets a difference-bound matrix whose
//! dimensions are quantified over its classes: a field of all objects in a class, a class's size,
//! the integers in a class of array indices. The two sides share the classes and the predicates, and
//! tell each other what they learn by making a predicate definite or a class empty.
//!
//! **Invariant.** One embedding of the memory satisfies both the structure and every bound.
//!
//! **Why it is sound.** Each side only draws consequences of what holds under that embedding, and
//! both follow every split and merge of a class.
//!
//! **Example.** A list has the classes `a`, its head, and `b`, the rest, which may be empty, and the
//! matrix says `length - #b = 1`. After the guard `length > 1` the integer side finds `#b ≥ 1`, and
//! marks `b` as present. The heap side knows that the head reaches `b`, so `next[a]` is not `null`.
//!
//! It proves counters, array contents, index invariants and reference counts, at a cost quadratic in
//! the dimensions for every step. A relation among three unknown integers is beyond it.
//!
//! `pair` combines any two sides, `zones` is the integer side, and `declare` chooses its predicates.

mod declare;
mod pair;
#[cfg(test)]
mod tests;
mod zones;

use std::rc::Rc;

use crate::domain::{Compiled, ProgramDomain};
use crate::lang::Program;
use crate::shape::{Abstraction, Heap, ShapeDomain};
use pair::Pair;
use zones::QuantifiedZones;

/// The combination of the shape domain with quantified zones, for a program.
pub fn domain(program: Rc<Program>, abstraction: Abstraction) -> impl ProgramDomain {
    Compiled::new(ShapeDomain::<Pair<Heap, QuantifiedZones>>::new(program, abstraction))
}
