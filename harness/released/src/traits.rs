//! The traits that `signs` does not implement, each with only the methods that it required.

use std::fmt;
use std::rc::Rc;

use domains::analysis::{Analysis, Analyzer, Context, Counters, Settings, Stop, Verdict};
use domains::domain::{Invariant, Membership, ProgramDomain};
use domains::lang::concrete::State;
use domains::lang::{Call, Condition, Edge, EdgeId, NodeId, Program, VarId};
use domains::lattice::Lattice;
use domains::lattice::laws::Violation;
use domains::solver::{Lookup, OutOfFuel, Promises, Solution, Solver, System, Unknown};

/// Passes every call on.
struct Wrapped<T: ?Sized>(Box<T>);

impl<D: ProgramDomain> ProgramDomain for Wrapped<D> {
    type State = D::State;

    fn initial(&self) -> D::State {
        self.0.initial()
    }
    fn execute(&self, state: &mut D::State, edge: &Edge) {
        self.0.execute(state, edge);
    }
    fn forget(&self, state: &mut D::State, dead: &[VarId]) {
        self.0.forget(state, dead);
    }
    fn may_fail(&self, state: &D::State, condition: &Condition, at: NodeId) -> bool {
        self.0.may_fail(state, condition, at)
    }
    fn assume_passed(&self, state: &mut D::State, condition: &Condition, at: NodeId) {
        self.0.assume_passed(state, condition, at);
    }
    fn enter(&self, caller: &D::State, call: &Call) -> D::State {
        self.0.enter(caller, call)
    }
    fn leave(&self, caller: &D::State, exit: &D::State, call: &Call) -> D::State {
        self.0.leave(caller, exit, call)
    }
    fn invariant(&self, state: &D::State, at: NodeId) -> Box<dyn Invariant> {
        Box::new(Wrapped(self.0.invariant(state, at)))
    }
}

impl fmt::Display for Wrapped<dyn Invariant> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl Invariant for Wrapped<dyn Invariant> {
    fn admits(&self, state: &State<'_>) -> Membership {
        self.0.admits(state)
    }
}

impl<V: Lattice> Solver<V> for Wrapped<dyn Solver<V>> {
    fn promises(&self) -> Promises {
        self.0.promises()
    }
    fn solve(&self, system: &dyn System<V>) -> Result<Solution<V>, OutOfFuel> {
        self.0.solve(system)
    }
}

impl<V> System<V> for Wrapped<dyn System<V>> {
    fn roots(&self) -> Vec<Unknown> {
        self.0.roots()
    }
    fn evaluate(&self, unknown: Unknown, lookup: Lookup<'_, V>) -> Result<V, OutOfFuel> {
        self.0.evaluate(unknown, lookup)
    }
}

impl Analyzer for Wrapped<dyn Analyzer> {
    fn analyze(
        &self,
        program: &Rc<Program>,
        settings: &Settings,
    ) -> Result<Box<dyn Analysis>, Stop> {
        Ok(Box::new(Wrapped(self.0.analyze(program, settings)?)))
    }
}

impl Analysis for Wrapped<dyn Analysis> {
    fn verdicts(&self) -> &[Verdict] {
        self.0.verdicts()
    }
    fn counters(&self) -> Counters {
        self.0.counters()
    }
    fn callee_context(&self, caller: Context, call: EdgeId) -> Option<Context> {
        self.0.callee_context(caller, call)
    }
    fn contexts(&self, node: NodeId) -> Vec<Context> {
        self.0.contexts(node)
    }
    fn invariant(&self, node: NodeId, context: Context) -> Option<Box<dyn Invariant>> {
        self.0.invariant(node, context)
    }
    fn check_fixpoint(&self) -> Result<(), String> {
        self.0.check_fixpoint()
    }
    fn check_laws(&self) -> Result<(), Violation> {
        self.0.check_laws()
    }
}
