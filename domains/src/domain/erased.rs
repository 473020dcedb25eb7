//! Program domains whose type is chosen at run time.

use std::any::Any;
use std::rc::Rc;

use super::{Compiled, Invariant, ProgramDomain};
use crate::lang::{Call, Condition, Edge, NodeId, VarId};
use crate::lattice::Dynamic;

/// Any program domain. The analysis, and wrappers around a domain, are compiled once against this.
pub type AnyDomain = Rc<dyn ProgramDomain<State = Dynamic>>;

/// Hides the type of a domain.
pub fn erase(domain: impl ProgramDomain) -> AnyDomain {
    match (&domain as &dyn Any).downcast_ref::<Compiled>() {
        Some(compiled) => compiled.0.clone(),
        None => Rc::new(Erased(domain)),
    }
}

struct Erased<D>(D);

impl<D: ProgramDomain> Erased<D> {
    fn typed(state: &Dynamic) -> &D::State {
        state.get().expect("a domain is never given bottom")
    }
}

impl<D: ProgramDomain> ProgramDomain for Erased<D> {
    type State = Dynamic;

    fn initial(&self) -> Dynamic {
        Dynamic::new(self.0.initial())
    }

    fn execute(&self, state: &mut Dynamic, edge: &Edge) {
        state.update(|state| self.0.execute(state, edge));
    }

    fn forget(&self, state: &mut Dynamic, dead: &[VarId]) {
        state.update(|state| self.0.forget(state, dead));
    }

    fn may_fail(&self, state: &Dynamic, condition: &Condition, at: NodeId) -> bool {
        self.0.may_fail(Self::typed(state), condition, at)
    }

    fn assume_passed(&self, state: &mut Dynamic, condition: &Condition, at: NodeId) {
        state.update(|state| self.0.assume_passed(state, condition, at));
    }

    fn enter(&self, caller: &Dynamic, call: &Call) -> Dynamic {
        Dynamic::new(self.0.enter(Self::typed(caller), call))
    }

    fn leave(&self, caller: &Dynamic, exit: &Dynamic, call: &Call) -> Dynamic {
        Dynamic::new(self.0.leave(Self::typed(caller), Self::typed(exit), call))
    }

    fn settle(&self, state: &mut Dynamic, at: NodeId) {
        state.update(|state| self.0.settle(state, at));
    }

    fn widen(&self, state: &mut Dynamic, next: &Dynamic, at: NodeId) {
        state.update(|state| self.0.widen(state, Self::typed(next), at));
    }

    fn widening_delay(&self) -> u32 {
        self.0.widening_delay()
    }

    fn invariant(&self, state: &Dynamic, at: NodeId) -> Box<dyn Invariant> {
        self.0.invariant(Self::typed(state), at)
    }

    fn fingerprint(&self, state: &Dynamic) -> u64 {
        self.0.fingerprint(Self::typed(state))
    }

    fn expect_tabulation(&self) {
        self.0.expect_tabulation();
    }

    fn context_family(&self, state: &Dynamic) -> Option<u64> {
        self.0.context_family(Self::typed(state))
    }

    fn order_is_complete(&self) -> bool {
        self.0.order_is_complete()
    }

    fn hit_limit(&self, state: &Dynamic) -> bool {
        self.0.hit_limit(Self::typed(state))
    }

    fn disjuncts(&self, state: &Dynamic) -> usize {
        self.0.disjuncts(Self::typed(state))
    }
}
