//! Shape analysis in three-valued logic, after chapter 2 of Bill McCloskey's thesis, *Practical Shape
//! Analysis* (2010), which the modules below cite by its author.
//!
//! **Idea.** A heap is a logical structure: objects are individuals, a variable is a unary predicate
//! and a field a binary one. Further predicates are defined by formulas, such as "`head` reaches
//! it". Objects that agree on the unary *abstraction predicates* are merged into one class, the node
//! of a picture, and a predicate on which the members of a class disagree is ½ there. Finitely many
//! such structures stand for heaps of any size. A state is a disjunction of them.
//!
//! **Invariant.** Every memory that reaches a point *embeds* in a structure of the state there: its
//! objects can be sent to classes so that each predicate, evaluated from its definition, has a value
//! that the structure allows.
//!
//! **Why it is sound.** A statement is made of steps that each keep an embedding. *Focus* splits a
//! structure into cases that cover it. *Update* writes core predicates, and lets a defined one keep
//! its value only where its formula cannot have changed. *Sharpening* drops only values that
//! contradict a definition. *Blur* and join merge classes, and an embedding into an embedding is one.
//!
//! **Example.** At the head of `while (p != null) p := next[p]`, a list has the classes before `p`,
//! at `p` and after `p`. Focus on `next[p]` gives two cases: it is `null`, or one object that is
//! taken out of the last class. The update moves `p` there. The old `p` now has the name of the
//! first class, so blur merges the two, and the structure is the one that the loop began with.
//!
//! The cost grows with the number of ways in which variables can alias. The domain knows nothing of
//! integers. It is generic over the *side* that does the reasoning, here the heap side alone, and
//! [`combined`](crate::combined) adds another.

mod calls;
mod case;
mod disjunction;
mod domain;
mod expose;
mod heap;
mod invariant;
mod leaks;
#[doc(hidden)]
pub mod logic;
mod memo;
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
pub(crate) use side::{KeyClasses, OnSplit, Side};

use crate::domain::{Compiled, ProgramDomain};
use crate::lang::Program;

/// When two structures are merged into one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Abstraction {
    /// When their nodes have the same canonical names, as in TVLA. No node of objects is ever empty.
    EqualNames,
    /// When the names of one are among those of the other (McCloskey, §2.6.2).
    Subsets,
}

/// The shape domain for a program.
pub fn domain(program: Rc<Program>, abstraction: Abstraction) -> impl ProgramDomain {
    Compiled::new(ShapeDomain::<Heap>::new(program, abstraction))
}

/// The predicates with which [`domain`] analyses a program; `None` if it has too many types.
#[doc(hidden)]
pub fn vocabulary(program: Rc<Program>) -> Option<logic::Vocabulary> {
    domain::catalogue_for::<Heap>(program, &model::Options::default())
        .map(|it| it.logic.vocabulary().clone())
}
