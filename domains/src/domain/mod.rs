//! Program domains: abstract domains that give meaning to statements, calls and returns.

mod compiled;
mod erased;
mod invariant;
mod lifted;
mod thresholds;

#[doc(hidden)]
pub use compiled::Compiled;
pub use erased::{AnyDomain, erase};
pub use invariant::{Conjunction, Disjunction, Invariant, Membership};
pub use lifted::Lifted;
pub use thresholds::ProgramThresholds;

use crate::lang::{Call, Condition, Edge, NodeId, VarId};
use crate::lattice::Lattice;

/// The abstract semantics of one program. A value of this type is built for each analysis, and
/// holds the program and whatever is derived from it.
///
/// At each node the analysis joins the states that arrive and calls [`settle`](Self::settle). To go
/// on, it calls [`assume_passed`](Self::assume_passed) for each obligation; then
/// [`execute`](Self::execute), or for a call [`enter`](Self::enter) and [`leave`](Self::leave);
/// then [`forget`](Self::forget). No method is given a bottom state.
///
/// A state describes the globals, the heap and the innermost frame. Results must be deterministic,
/// but need not be monotone.
pub trait ProgramDomain: 'static {
    /// A set of concrete states.
    type State: Lattice;

    /// The states in which the entry starts: parameters arbitrary, and all else undefined.
    fn initial(&self) -> Self::State;

    /// Applies the action of an edge that is not a call.
    fn execute(&self, state: &mut Self::State, edge: &Edge);

    /// Makes plain locals undefined.
    fn forget(&self, state: &mut Self::State, dead: &[VarId]);

    /// Whether a concrete state that `state` stands for may violate `condition`.
    fn may_fail(&self, state: &Self::State, condition: &Condition, at: NodeId) -> bool;

    /// Drops concrete states that violate `condition`, as far as the domain can.
    fn assume_passed(&self, state: &mut Self::State, condition: &Condition, at: NodeId);

    /// The states in which the callee starts. Under tabulation this is also its context, so the
    /// less it says of what the callee cannot touch, the more calls share one analysis.
    fn enter(&self, caller: &Self::State, call: &Call) -> Self::State;

    /// The states after a call, with its result assigned.
    ///
    /// `caller` is what [`enter`](Self::enter) was given. `exit` comes from a context that covers
    /// this call, and may cover others.
    fn leave(&self, caller: &Self::State, exit: &Self::State, call: &Call) -> Self::State;

    /// Brings a state into the form in which it is stored at a node. It may lose precision.
    fn settle(&self, _state: &mut Self::State, _at: NodeId) {}

    /// [`Lattice::widen_with`], for a domain that widens differently at different nodes.
    fn widen(&self, state: &mut Self::State, next: &Self::State, _at: NodeId) {
        state.widen_with(next);
    }

    /// How many widenings at a node are joins instead.
    fn widening_delay(&self) -> u32 {
        0
    }

    /// What a state says, in a form that can be shown and tested against concrete states.
    fn invariant(&self, state: &Self::State, at: NodeId) -> Box<dyn Invariant>;

    /// A hash on which equivalent states should agree, to find a known context quickly. If they
    /// disagree, a procedure is analysed twice.
    fn fingerprint(&self, _state: &Self::State) -> u64 {
        0
    }

    /// Promises that each `exit` given to [`leave`](Self::leave) comes from a context whose start is
    /// above what [`enter`](Self::enter) made of that very `caller`, as under tabulation. Otherwise it
    /// covers the same runs, but may stem from an earlier state of the caller.
    fn expect_tabulation(&self) {}

    /// For a domain whose contexts are costly, a hash on which the entry states agree that lose
    /// little by sharing one. Bounded tabulation keeps only a few contexts of each family apart.
    fn context_family(&self, _state: &Self::State) -> Option<u64> {
        None
    }

    /// Whether [`Lattice::leq`] finds every inclusion between states. Only then must it be
    /// transitive, and see that a guard removes states and adds none.
    fn order_is_complete(&self) -> bool {
        true
    }

    /// Whether a size limit made this state coarser than it could be.
    fn hit_limit(&self, _state: &Self::State) -> bool {
        false
    }

    /// How many cases a disjunctive state keeps apart.
    fn disjuncts(&self, _state: &Self::State) -> usize {
        1
    }
}
