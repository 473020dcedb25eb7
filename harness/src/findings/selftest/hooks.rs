//! Wraps any program domain so that one of its operations can be replaced.

use std::fmt::{self, Debug};
use std::rc::Rc;

use domains::domain::{Invariant, ProgramDomain};
use domains::lang::{Call, Condition, Edge, NodeId, Program, VarId};
use domains::lattice::Lattice;

use crate::DomainEntry;

/// The domain that is wrapped, with its program.
pub(super) struct Real<D> {
    pub domain: D,
    pub program: Rc<Program>,
}

type State<D> = <D as ProgramDomain>::State;

/// The operations of a faulty domain. Write the faulty one, and take the rest from
/// [`Hooks::faithful`].
#[expect(clippy::type_complexity, reason = "each is the signature of the method that it replaces")]
pub(super) struct Hooks<D: ProgramDomain> {
    pub leq: fn(&State<D>, &State<D>) -> bool,
    pub join: fn(&mut State<D>, &State<D>),
    pub narrow: fn(&mut State<D>, &State<D>),
    pub widen: fn(&Real<D>, &mut State<D>, &State<D>, NodeId),
    pub execute: fn(&Real<D>, &mut State<D>, &Edge),
    pub may_fail: fn(&Real<D>, &State<D>, &Condition, NodeId) -> bool,
    pub assume_passed: fn(&Real<D>, &mut State<D>, &Condition, NodeId),
    pub enter: fn(&Real<D>, &State<D>, &Call) -> State<D>,
    /// Takes the caller's state, and then the callee's.
    pub leave: fn(&Real<D>, &State<D>, &State<D>, &Call) -> State<D>,
}

impl<D: ProgramDomain> Hooks<D> {
    /// What the real domain does.
    pub fn faithful() -> Self {
        Hooks {
            leq: Lattice::leq,
            join: Lattice::join_with,
            narrow: Lattice::narrow_with,
            widen: |real, state, next, at| real.domain.widen(state, next, at),
            execute: |real, state, edge| real.domain.execute(state, edge),
            may_fail: |real, state, condition, at| real.domain.may_fail(state, condition, at),
            assume_passed: |real, state, passed, at| real.domain.assume_passed(state, passed, at),
            enter: |real, caller, call| real.domain.enter(caller, call),
            leave: |real, caller, exit, call| real.domain.leave(caller, exit, call),
        }
    }

    /// The domain that `build` makes, with these operations.
    pub fn around(
        self,
        name: &str,
        summary: &str,
        build: impl Fn(Rc<Program>) -> D + 'static,
    ) -> DomainEntry {
        let hooks = Rc::new(self);
        DomainEntry::program(name, summary, move |program| Hooked {
            real: Real { domain: build(program.clone()), program },
            hooks: hooks.clone(),
        })
    }
}

struct Hooked<D: ProgramDomain> {
    real: Real<D>,
    hooks: Rc<Hooks<D>>,
}

/// Lattice operations see no domain, so each state carries the hooks.
struct HookedState<D: ProgramDomain> {
    real: State<D>,
    hooks: Rc<Hooks<D>>,
}

impl<D: ProgramDomain> Clone for HookedState<D> {
    fn clone(&self) -> Self {
        HookedState { real: self.real.clone(), hooks: self.hooks.clone() }
    }
}

impl<D: ProgramDomain> Debug for HookedState<D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.real.fmt(f)
    }
}

impl<D: ProgramDomain> Lattice for HookedState<D> {
    fn bottom() -> Self {
        HookedState { real: Lattice::bottom(), hooks: Rc::new(Hooks::faithful()) }
    }

    fn is_bottom(&self) -> bool {
        self.real.is_bottom()
    }

    fn leq(&self, other: &Self) -> bool {
        (self.hooks.leq)(&self.real, &other.real)
    }

    fn join_with(&mut self, other: &Self) {
        match self.is_bottom() {
            true => self.clone_from(other),
            false => (self.hooks.join)(&mut self.real, &other.real),
        }
    }

    fn widen_with(&mut self, next: &Self) {
        match self.is_bottom() {
            true => self.clone_from(next),
            false => self.real.widen_with(&next.real),
        }
    }

    fn narrow_with(&mut self, next: &Self) {
        (self.hooks.narrow)(&mut self.real, &next.real);
    }
}

impl<D: ProgramDomain> Hooked<D> {
    fn wrap(&self, real: State<D>) -> HookedState<D> {
        HookedState { real, hooks: self.hooks.clone() }
    }
}

impl<D: ProgramDomain> ProgramDomain for Hooked<D> {
    type State = HookedState<D>;

    fn initial(&self) -> Self::State {
        self.wrap(self.real.domain.initial())
    }

    fn execute(&self, state: &mut Self::State, edge: &Edge) {
        (self.hooks.execute)(&self.real, &mut state.real, edge);
    }

    fn forget(&self, state: &mut Self::State, dead: &[VarId]) {
        self.real.domain.forget(&mut state.real, dead);
    }

    fn may_fail(&self, state: &Self::State, condition: &Condition, at: NodeId) -> bool {
        (self.hooks.may_fail)(&self.real, &state.real, condition, at)
    }

    fn assume_passed(&self, state: &mut Self::State, condition: &Condition, at: NodeId) {
        (self.hooks.assume_passed)(&self.real, &mut state.real, condition, at);
    }

    fn enter(&self, caller: &Self::State, call: &Call) -> Self::State {
        self.wrap((self.hooks.enter)(&self.real, &caller.real, call))
    }

    fn leave(&self, caller: &Self::State, exit: &Self::State, call: &Call) -> Self::State {
        self.wrap((self.hooks.leave)(&self.real, &caller.real, &exit.real, call))
    }

    fn settle(&self, state: &mut Self::State, at: NodeId) {
        self.real.domain.settle(&mut state.real, at);
    }

    fn widen(&self, state: &mut Self::State, next: &Self::State, at: NodeId) {
        (self.hooks.widen)(&self.real, &mut state.real, &next.real, at);
    }

    fn widening_delay(&self) -> u32 {
        self.real.domain.widening_delay()
    }

    fn invariant(&self, state: &Self::State, at: NodeId) -> Box<dyn Invariant> {
        self.real.domain.invariant(&state.real, at)
    }

    fn expect_tabulation(&self) {
        self.real.domain.expect_tabulation();
    }

    fn context_family(&self, state: &Self::State) -> Option<u64> {
        self.real.domain.context_family(&state.real)
    }

    fn fingerprint(&self, state: &Self::State) -> u64 {
        self.real.domain.fingerprint(&state.real)
    }

    fn order_is_complete(&self) -> bool {
        self.real.domain.order_is_complete()
    }

    fn hit_limit(&self, state: &Self::State) -> bool {
        self.real.domain.hit_limit(&state.real)
    }

    fn disjuncts(&self, state: &Self::State) -> usize {
        self.real.domain.disjuncts(&state.real)
    }
}
