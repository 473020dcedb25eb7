//! Wrappers that make any domain more precise, by keeping apart states that it would join.
//!
//! This is trace partitioning (the term is Rival and Mauborgne's), with
//! the partitions chosen by a fixed [`Criterion`] and their number bounded. Loop peeling, loop
//! unrolling and bounded disjunction are its instances. With `n` cases, an analysis costs up to `n`
//! times as much for each evaluation, and needs more evaluations too.
//!
//! ```
//! use domains::analysis::Forward;
//! use domains::domain::{Lifted, erase};
//! use domains::numeric::Intervals;
//! use domains::refine::{Criterion, Partitioned};
//!
//! let analyzer = Forward::new(|program| {
//!     let intervals = erase(Lifted::<Intervals>::new(std::rc::Rc::clone(&program)));
//!     Partitioned::new(program, intervals, Criterion::Turns { peeled: 1, unrolled: 2 }, 8)
//! });
//! ```

mod cases;
mod history;
#[cfg(test)]
mod tests;

use std::rc::Rc;

pub use cases::Cases;
use history::{Decision, History};

use crate::domain::{AnyDomain, Disjunction, Invariant, ProgramDomain};
use crate::lang::{
    Action, Call, Comparison, Condition, Edge, Expr, NodeId, Program, Relation, Type, VarId,
};
use crate::lattice::Lattice;

/// What tells two runs apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Criterion {
    /// Which way each branch went the last time: a bounded disjunction. `!=` counts as `<` or `>`.
    Branches,
    /// How often each loop has turned, and how deep recursion has gone.
    Turns {
        /// This many turns, or levels, are each a case of their own.
        peeled: u32,
        /// The later turns are told apart modulo this; 1 joins them all.
        unrolled: u32,
    },
}

/// A domain whose states are a few states of another, told apart by how runs came to them.
///
/// A return pairs each case of the caller with each case of the callee, so the inner domain's
/// [`leave`](ProgramDomain::leave) must be sound for a part of an exit state, as a relation
/// between input and output is.
pub struct Partitioned {
    program: Rc<Program>,
    inner: AnyDomain,
    criterion: Criterion,
    most_cases: usize,
}

impl Partitioned {
    /// Past `most_cases` at a node, the cases that differ only in their oldest decisions are joined.
    pub fn new(
        program: Rc<Program>,
        inner: AnyDomain,
        criterion: Criterion,
        most_cases: usize,
    ) -> Self {
        Partitioned { program, inner, criterion, most_cases: most_cases.max(1) }
    }

    fn take_branch(&self, state: &mut Cases, edge: &Edge) {
        let decision = |side| Decision::Branch(edge.source, edge.target, side);
        let Some(unequal) = self.disequality(edge) else {
            state.update(|case| self.inner.execute(case, edge));
            return state.relabel(|history| history.after(decision(None)));
        };
        let sides = [Relation::Lt, Relation::Gt].map(|relation| {
            let action = Action::Assume(Comparison { relation, ..unequal.clone() });
            (decision(Some(relation)), Edge { action, ..edge.clone() })
        });
        *state = Cases::gather(state.iter().flat_map(|(history, case)| {
            sides.iter().map(move |(decision, side)| {
                let mut case = case.clone();
                self.inner.execute(&mut case, side);
                (history.after(*decision), case)
            })
        }));
    }

    /// A guard `x != y` on integers, of which a convex domain would learn nothing.
    fn disequality<'a>(&self, edge: &'a Edge) -> Option<&'a Comparison> {
        let Action::Assume(guard) = &edge.action else { return None };
        let is_plain = |it: &&Expr| it.children().is_empty() && it.ty(&self.program) == Type::Int;
        (guard.relation == Relation::Ne && guard.operands().iter().all(is_plain)).then_some(guard)
    }

    fn after_return(&self, caller: &History, callee: &History, call: &Call) -> History {
        let procedure = &self.program[call.callee];
        match self.criterion {
            Criterion::Turns { peeled, .. } if procedure.recursive => {
                caller.after_recursion(callee, peeled)
            }
            _ => caller.after_call(procedure.exit, callee),
        }
    }
}

impl ProgramDomain for Partitioned {
    type State = Cases;

    fn initial(&self) -> Cases {
        Cases::gather([(History::start(), self.inner.initial())])
    }

    fn execute(&self, state: &mut Cases, edge: &Edge) {
        if self.criterion == Criterion::Branches && self.program[edge.source].outgoing.len() > 1 {
            return self.take_branch(state, edge);
        }
        state.update(|case| self.inner.execute(case, edge));
        if let Criterion::Turns { peeled, unrolled } = self.criterion
            && self.program[edge.target].loop_head
        {
            state.relabel(|history| match edge.back {
                true => history.after_turn(edge.target, peeled, unrolled),
                false => history.after(Decision::Turns(edge.target, 0)),
            });
        }
    }

    fn forget(&self, state: &mut Cases, dead: &[VarId]) {
        state.update(|case| self.inner.forget(case, dead));
    }

    fn may_fail(&self, state: &Cases, condition: &Condition, at: NodeId) -> bool {
        state.states().any(|case| self.inner.may_fail(case, condition, at))
    }

    fn assume_passed(&self, state: &mut Cases, condition: &Condition, at: NodeId) {
        state.update(|case| self.inner.assume_passed(case, condition, at));
    }

    /// The callee starts with one case, so that it has no more contexts than without the wrapper.
    fn enter(&self, caller: &Cases, call: &Call) -> Cases {
        Cases::gather(caller.states().map(|case| (History::start(), self.inner.enter(case, call))))
    }

    fn leave(&self, caller: &Cases, exit: &Cases, call: &Call) -> Cases {
        Cases::gather(caller.iter().flat_map(|(before, from)| {
            exit.iter().map(move |(within, to)| {
                (self.after_return(before, within, call), self.inner.leave(from, to, call))
            })
        }))
    }

    fn settle(&self, state: &mut Cases, at: NodeId) {
        state.limit(self.most_cases);
        state.update(|case| self.inner.settle(case, at));
    }

    fn widen(&self, state: &mut Cases, next: &Cases, at: NodeId) {
        // Cases appear at different times, so each has its own delay.
        state.widen_by(next, |case, next, widenings| {
            match widenings < self.inner.widening_delay() {
                true => case.join_with(next),
                false => self.inner.widen(case, next, at),
            }
        });
        // A widened state also holds the cases of earlier rounds, and is allowed more.
        state.limit(2 * self.most_cases);
    }

    fn invariant(&self, state: &Cases, at: NodeId) -> Box<dyn Invariant> {
        Box::new(Disjunction(state.states().map(|case| self.inner.invariant(case, at)).collect()))
    }

    fn fingerprint(&self, state: &Cases) -> u64 {
        state.states().map(|case| self.inner.fingerprint(case)).fold(0, u64::wrapping_add)
    }

    /// A guard relabels the cases, and the order compares only cases with matching labels.
    fn order_is_complete(&self) -> bool {
        false
    }

    fn hit_limit(&self, state: &Cases) -> bool {
        state.states().any(|case| self.inner.hit_limit(case))
    }

    fn disjuncts(&self, state: &Cases) -> usize {
        state.states().map(|case| self.inner.disjuncts(case)).sum()
    }
}
