//! The ways in which a solver combines an unknown's value with its right-hand side's.
//!
//! Each returns the new value, or `None` if nothing changes.

use crate::lattice::Lattice;

pub(super) fn replace<V: Lattice>(old: &V, next: V) -> Option<V> {
    (!next.equivalent(old)).then_some(next)
}

/// Callers skip this when `next ⊑ old`.
pub(super) fn widen<V: Lattice>(old: &V, next: &V) -> Option<V> {
    let mut widened = old.clone();
    widened.widen_with(next);
    (!widened.leq(old)).then_some(widened)
}

pub(super) fn narrow<V: Lattice>(old: &V, next: &V) -> Option<V> {
    let mut narrowed = old.clone();
    narrowed.narrow_with(next);
    (!old.leq(&narrowed)).then_some(narrowed)
}

/// One step of a widening phase.
pub(super) fn ascend<V: Lattice>(old: &V, next: V, is_widening_point: bool) -> Option<V> {
    match is_widening_point {
        true if next.leq(old) => None,
        true => widen(old, &next),
        false => replace(old, next),
    }
}

/// One step of a narrowing phase.
///
/// The thesis replaces the value of every unknown that is no widening point. Where the system is
/// not monotone that can raise it, and the widening points that read it, which only narrow, are
/// then left below their lower monotonization. So a value that would rise is narrowed too.
pub(super) fn descend<V: Lattice>(old: &V, next: V, is_widening_point: bool) -> Option<V> {
    if is_widening_point || !next.leq(old) {
        return narrow(old, &next);
    }
    (!old.leq(&next)).then_some(next)
}
