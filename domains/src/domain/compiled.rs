//! Keeps a generic domain's code in this crate.

use super::{AnyDomain, Invariant, ProgramDomain, erase};
use crate::lang::{Call, Condition, Edge, NodeId, VarId};
use crate::lattice::Dynamic;

/// A domain whose type is hidden. Returned as `impl ProgramDomain`, a generic domain would be
/// compiled again by each crate that uses it; behind this it is compiled once.
pub struct Compiled(pub(super) AnyDomain);

impl Compiled {
    /// Hides the type of `domain`.
    pub fn new(domain: impl ProgramDomain) -> Self {
        Compiled(erase(domain))
    }
}

impl ProgramDomain for Compiled {
    type State = Dynamic;

    fn initial(&self) -> Dynamic {
        self.0.initial()
    }

    fn execute(&self, state: &mut Dynamic, edge: &Edge) {
        self.0.execute(state, edge);
    }

    fn forget(&self, state: &mut Dynamic, dead: &[VarId]) {
        self.0.forget(state, dead);
    }

    fn may_fail(&self, state: &Dynamic, condition: &Condition, at: NodeId) -> bool {
        self.0.may_fail(state, condition, at)
    }

    fn assume_passed(&self, state: &mut Dynamic, condition: &Condition, at: NodeId) {
        self.0.assume_passed(state, condition, at);
    }

    fn enter(&self, caller: &Dynamic, call: &Call) -> Dynamic {
        self.0.enter(caller, call)
    }

    fn leave(&self, caller: &Dynamic, exit: &Dynamic, call: &Call) -> Dynamic {
        self.0.leave(caller, exit, call)
    }

    fn settle(&self, state: &mut Dynamic, at: NodeId) {
        self.0.settle(state, at);
    }

    fn widen(&self, state: &mut Dynamic, next: &Dynamic, at: NodeId) {
        self.0.widen(state, next, at);
    }

    fn widening_delay(&self) -> u32 {
        self.0.widening_delay()
    }

    fn invariant(&self, state: &Dynamic, at: NodeId) -> Box<dyn Invariant> {
        self.0.invariant(state, at)
    }

    fn fingerprint(&self, state: &Dynamic) -> u64 {
        self.0.fingerprint(state)
    }

    fn expect_tabulation(&self) {
        self.0.expect_tabulation();
    }

    fn context_family(&self, state: &Dynamic) -> Option<u64> {
        self.0.context_family(state)
    }

    fn order_is_complete(&self) -> bool {
        self.0.order_is_complete()
    }

    fn hit_limit(&self, state: &Dynamic) -> bool {
        self.0.hit_limit(state)
    }

    fn disjuncts(&self, state: &Dynamic) -> usize {
        self.0.disjuncts(state)
    }
}
