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
//! the dimensions for every step.
//!
//! `pair` combines any two sides. `zones` is the integer side, to which `linear` can add equations
//! among three or more quantities. `declare` chooses its predicates, and `infer` finds hints.

mod declare;
mod infer;
mod linear;
mod pair;
#[cfg(test)]
mod tests;
mod zones;

use std::rc::Rc;

use crate::domain::{Compiled, ProgramDomain};
use crate::lang::Program;
use crate::shape::model::Options;
use crate::shape::{Abstraction, Heap, ShapeDomain};
pub use infer::Inferring;
use linear::Integers;
use pair::Pair;

/// The combination of the shape domain with quantified zones, for a program.
pub fn domain(program: Rc<Program>, abstraction: Abstraction) -> impl ProgramDomain {
    Compiled::new(ShapeDomain::<Pair<Heap, Integers>>::new(program, abstraction))
}

/// [`domain`] with linear equations among variables, counts and the sizes of classes.
pub fn linear(program: Rc<Program>) -> impl ProgramDomain {
    with(program, Options { has_equations: true, ..Options::default() })
}

/// [`linear`], merging nothing in the first turns of a loop. It follows short structures exactly.
pub fn unrolled(program: Rc<Program>) -> impl ProgramDomain {
    with(program, Options { has_equations: true, unrolls: true, ..Options::default() })
}

fn with(program: Rc<Program>, options: Options) -> Compiled {
    Compiled::new(ShapeDomain::<Pair<Heap, Integers>>::with(program, Abstraction::Subsets, options))
}
