//! The order that solvers iterate over, and the laws that every implementation is tested against.

mod dynamic;
pub mod laws;

use std::fmt::Debug;

pub use dynamic::Dynamic;

/// An ordered set of abstract values, with operators that make iteration over it end.
///
/// Nothing has to be least or greatest: a join need only be an upper bound. Every operation must be
/// deterministic. Solvers clone values often, so large ones should share their storage.
pub trait Lattice: Clone + Debug + 'static {
    /// The value that stands for nothing.
    fn bottom() -> Self;

    /// Whether this is known to stand for nothing.
    fn is_bottom(&self) -> bool;

    /// Whether `other` is known to stand for all that `self` does.
    ///
    /// It must be reflexive, and must recognise the results of the three operators below.
    fn leq(&self, other: &Self) -> bool;

    /// Becomes an upper bound of itself and `other`.
    fn join_with(&mut self, other: &Self);

    /// Becomes an upper bound of itself and `next`, which need not lie above it. However `next` is
    /// chosen, a value that is widened again and again stops changing.
    fn widen_with(&mut self, next: &Self);

    /// Moves down, but keeps all that it has in common with `next`, which need not lie below it.
    /// However `next` is chosen, a value that is narrowed again and again stops changing.
    ///
    /// The default, which stays put, is always correct.
    fn narrow_with(&mut self, _next: &Self) {}

    /// Whether each lies below the other.
    fn equivalent(&self, other: &Self) -> bool {
        self.leq(other) && other.leq(self)
    }
}
