//! `herbrand-wp`: Schulze Frielinghaus, *Interprocedural Two-Variable Herbrand Equalities*
//! (thesis, ch. 2).
//!
//! It infers every Herbrand equality of one or two variables and verifies asserted ones of more,
//! through any recursion, in polynomial time. The price is that a right side with several variables
//! counts as unknown, and that guards tell it nothing.
//!
//! The system S gives each procedure a summary: the weakest preconditions of `A x = B y`
//! for unknown templates `A` and `B`. The system R then finds the facts at each point.

mod effect;
mod export;
mod facts;
mod model;
mod places;
mod summary;
mod systems;
#[cfg(test)]
mod tests;
mod value;

use std::rc::Rc;

use facts::Facts;
use model::Model;
use systems::{Constraints, Reaching, Summaries};
use value::{Shared, Wrapped};

use crate::analysis::{Analysis, Analyzer, Context, Counters, Settings, Stop, Verdict};
use crate::domain::Invariant;
use crate::lang::{Condition, EdgeId, NodeId, Program};
use crate::lattice::Dynamic;
use crate::lattice::laws::Violation;
use crate::solver::{Solution, Solver};

/// The analyzer. Its summaries are exact for every caller, so it ignores the context policy.
#[derive(Clone, Copy, Debug, Default)]
pub struct WeakestPreconditions;

impl Analyzer for WeakestPreconditions {
    fn analyze(
        &self,
        program: &Rc<Program>,
        settings: &Settings,
    ) -> Result<Box<dyn Analysis>, Stop> {
        let shared = Shared::new(Model::new(program.clone()), settings.fuel);
        let summaries = Constraints::new(&shared, Summaries);
        let solved = settings.solver.solve(&summaries)?;
        let reaching = Constraints::new(&shared, Reaching { summaries: solved });
        let facts = settings.solver.solve(&reaching)?;
        let mut solved = Solved {
            counters: shared.meter.counters(),
            solver: settings.solver.clone(),
            verdicts: Vec::new(),
            shared,
            summaries,
            reaching,
            facts,
        };
        solved.verdicts = solved.decide_checks();
        // Fuel limits the solver, and not the oracles that evaluate the systems again.
        solved.shared.fuel.set(u64::MAX);
        Ok(Box::new(solved))
    }
}

struct Solved {
    shared: Rc<Shared>,
    solver: Rc<dyn Solver<Dynamic>>,
    summaries: Constraints<Summaries>,
    reaching: Constraints<Reaching>,
    facts: Solution<Dynamic>,
    counters: Counters,
    verdicts: Vec<Verdict>,
}

impl Solved {
    fn facts_at(&self, node: NodeId) -> Option<Rc<Facts>> {
        Wrapped::content(self.facts.get(systems::unknown(node))?)
    }

    fn decide_checks(&self) -> Vec<Verdict> {
        let program = &self.shared.program;
        let mut verdicts = vec![Verdict::Unreachable; program.checks().len()];
        let model = &mut *self.shared.model.borrow_mut();
        for (id, node) in program.nodes() {
            let Some(facts) = self.facts_at(id) else { continue };
            for obligation in &node.obligations {
                let holds = match &obligation.condition {
                    Condition::Holds(comparison) => facts.decide(model, comparison),
                    _ => None,
                };
                let found = if holds == Some(true) { Verdict::Proved } else { Verdict::Unknown };
                let verdict = &mut verdicts[obligation.check.index()];
                *verdict = found.max(*verdict);
            }
        }
        verdicts
    }
}

impl Analysis for Solved {
    fn verdicts(&self) -> &[Verdict] {
        &self.verdicts
    }

    fn counters(&self) -> Counters {
        self.counters
    }

    fn callee_context(&self, _caller: Context, call: EdgeId) -> Option<Context> {
        self.facts_at(self.shared.program[call].source).map(|_| Context::ROOT)
    }

    fn contexts(&self, node: NodeId) -> Vec<Context> {
        let program = &self.shared.program;
        let entry = program[program[node].procedure].entry;
        self.facts_at(entry).map(|_| Context::ROOT).into_iter().collect()
    }

    fn invariant(&self, node: NodeId, _context: Context) -> Option<Box<dyn Invariant>> {
        Some(Box::new(export::equalities(&self.shared, &self.facts_at(node)?)))
    }

    fn check_fixpoint(&self) -> Result<(), String> {
        self.summaries.check_fixpoint(&*self.solver, &self.reaching.rules.summaries)?;
        self.reaching.check_fixpoint(&*self.solver, &self.facts)
    }

    fn check_laws(&self) -> Result<(), Violation> {
        self.summaries.check_laws(&self.reaching.rules.summaries)?;
        self.reaching.check_laws(&self.facts)
    }

    fn hit_limit(&self) -> bool {
        self.shared.model.borrow().hit_limit
    }

    fn disjuncts(&self, node: NodeId, _context: Context) -> usize {
        usize::from(self.facts_at(node).is_some())
    }
}
