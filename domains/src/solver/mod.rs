//! Equation systems and their solvers. Nothing here knows what a program is.
//!
//! Right-hand sides need not be monotone. Every solver then still returns a sound assignment: a
//! post-solution of the system's *lower monotonization*, `f↓(σ) = ⊓ { f(σ') | σ ⊑ σ' }`
//! (Schulze Frielinghaus, §3.1). [`check`] verifies that.
//!
//! | solver | needs | widens at | narrows |
//! | --- | --- | --- | --- |
//! | [`Worklist`] | dependencies | cut points | after all widening |
//! | [`Wto`] | dependencies | component heads | after each outermost component |
//! | [`Tsrr`] | dependencies | every unknown | as soon as an unknown is stable |
//! | [`Slr3`] | | points found on the way | whenever a value shrinks; may diverge |
//! | [`Tstp`] | | points found on the way | after all widening |
//! | [`Tsmp`], [`TsmpRestart`] | | points found on the way | as soon as a point is stable |

mod check;
mod iteration;
mod order;
mod slr3;
mod system;
#[cfg(test)]
mod tests;
mod tsmp;
mod tsrr;
mod tstp;
mod update;
mod worklist;
mod wto;

pub use check::{Flaw, check};
pub use slr3::Slr3;
pub use system::{Lookup, OutOfFuel, Solution, System, Unknown};
pub use tsmp::{Tsmp, TsmpRestart};
pub use tsrr::Tsrr;
pub use tstp::Tstp;
pub use worklist::Worklist;
pub use wto::Wto;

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
///
/// Start from [`Promises::GLOBAL`] or [`Promises::LOCAL`], and change the fields that differ.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Promises {
    /// It discovers unknowns as it goes, and does not need [`System::dependencies`].
    pub local: bool,
    /// It ends whenever it meets finitely many unknowns, even if the system is not monotone.
    pub terminates: bool,
    /// It returns a post-solution of the system itself, even if that is not monotone.
    pub post_solution: bool,
}

impl Promises {
    /// What the terminating solvers on a known, finite system promise.
    pub const GLOBAL: Promises = Promises { local: false, terminates: true, post_solution: false };

    /// What the terminating local solvers promise.
    pub const LOCAL: Promises = Promises { local: true, ..Promises::GLOBAL };
}
