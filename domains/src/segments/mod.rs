//! Shape analysis with list segments, in the manner of the symbolic memory graphs of Dudka, Peringer
//! and Vojnar (SAS 2013).
//!
//! **Idea.** Follow the program on a graph of single objects, much as a run would. At a loop head,
//! *fold* each chain of objects that nothing else points into to a *segment*, which stands for a list
//! of any length. What hangs from the list's members alone goes with them: a segment has a set of
//! graphs, and each member looks like one of those. They may have segments in turn, so lists nest to
//! any depth. Nothing is derived from the program's text; the links are whatever fields chain up.
//!
//! **Invariant.** A state is a set of such graphs. Each memory that reaches the point can be cut into
//! disjoint parts, one for each node of one graph, so that every field that the graph mentions holds
//! what it says. A field that it does not mention may hold anything, or nothing.
//!
//! **Why it is sound.** A statement only ever touches single objects, since a segment that it reads
//! a pointer to is first *unfolded* into cases that cover it. Distinct nodes are distinct objects, so
//! each write is exact. Folding and merging say how the parts of the old graph make up the new one's.
//!
//! **Example.** After three turns of `n := new N; next[n] := head; head := n`, the two objects behind
//! `head` fold into a segment of at least two. That graph merges with those of the first two turns
//! into "`head`, and then a segment of any length", which the next turn leaves as it is.
//!
//! It is far cheaper than [`shape`](crate::shape) on nested and embedded lists. It knows no trees, no
//! recursion and no relation between integers, and says `true` when it meets the first two.

mod cases;
mod domain;
mod fold;
mod graph;
mod invariant;
mod labels;
mod leaks;
mod memory;
mod merge;
mod steps;
#[cfg(test)]
mod tests;
mod value;

use std::rc::Rc;

use crate::domain::{Compiled, ProgramDomain};
use crate::lang::Program;

/// The domain of list segments for a program.
pub fn domain(program: Rc<Program>) -> impl ProgramDomain {
    Compiled::new(domain::Segments::new(program))
}

/// The result is too large, or cannot be expressed, so anything may have happened.
#[derive(Clone, Copy, Debug)]
struct Limit;
