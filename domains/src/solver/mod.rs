//! Equation systems and their solvers. Nothing here knows what a program is.
//!
//! Right-hand sides need not be monotone. Every solver then still returns a sound assignment: a
//! post-solution of the system's *lower monotonization*, `f↓(σ) = ⊓ { f(σ') | σ ⊑ σ' }`
//! (Schulze Frielinghaus, §3.1). [`check`] verifies that.

mod check;
mod system;

pub use check::{Flaw, check};
pub use system::{Lookup, OutOfFuel, Solution, System, Unknown};

use crate::lattice::Lattice;

/// A strategy for solving equation systems over `V`.
///
/// Implement it for all `V: Lattice`; the harness uses it at
/// [`Dynamic`](crate::lattice::Dynamic), and so with every domain.
pub trait Solver<V: Lattice> {
    /// What it needs and what it guarantees.
    fn promises(&self) -> Promises;

    /// Finds values for the system's roots, and for all unknowns that those depend on.
    fn solve(&self, system: &dyn System<V>) -> Result<Solution<V>, OutOfFuel>;
}

/// What a [`Solver`] needs and guarantees. The harness holds it to these.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Promises {
    /// It discovers unknowns as it goes, and does not need [`System::dependencies`].
    pub local: bool,
    /// It ends whenever it meets finitely many unknowns, even if the system is not monotone.
    pub terminates: bool,
    /// It returns a post-solution of the system itself, even if that is not monotone.
    pub post_solution: bool,
}
