//! Faults in the Herbrand domains.

use std::cell::RefCell;
use std::rc::Rc;

use domains::analysis::{Analysis, Analyzer, ContextPolicy, Settings, Stop};
use domains::domain::ProgramDomain;
use domains::herbrand::WeakestPreconditions;
use domains::herbrand::{Partitions, TermGraphs};
use domains::lang::{Action, Program};
use domains::lattice::{Dynamic, Lattice};
use domains::solver::{Lookup, OutOfFuel, Promises, Solution, Solver, System, Unknown};
use rustc_hash::FxHashMap;

use super::{Fault, Hooks};
use crate::{Completeness, DomainEntry};

fn fault(real: &'static str, entry: DomainEntry) -> Fault {
    Fault::domain(real, entry.with_defaults("tsmp", ContextPolicy::None))
}

fn in_partitions(name: &str, summary: &str, hooks: Hooks<Partitions>) -> Fault {
    fault("herbrand-partition", hooks.around(name, summary, Partitions::new))
}

fn in_graphs(name: &str, summary: &str, hooks: Hooks<TermGraphs>) -> Fault {
    let entry = hooks.around(name, summary, TermGraphs::new);
    fault("herbrand", entry.complete_for(Completeness::WithinProcedures))
}

pub(super) fn faults() -> Vec<Fault> {
    vec![
        in_partitions(
            "havoc-keeps-class",
            "a nondeterministic assignment leaves its target in its class",
            Hooks {
                execute: |real, state, edge| {
                    if !matches!(edge.action, Action::Havoc(_)) {
                        real.domain.execute(state, edge);
                    }
                },
                ..Hooks::faithful()
            },
        ),
        in_graphs(
            "call-keeps-terms",
            "after a call, the globals that it writes still equal their old terms",
            Hooks {
                leave: |real, caller, _, call| {
                    let mut state = caller.clone();
                    real.domain.forget(&mut state, call.result.as_slice());
                    state
                },
                ..Hooks::faithful()
            },
        ),
        in_graphs(
            "target-forgotten-first",
            "an assignment forgets its target before reading it: sound, but not complete",
            Hooks {
                execute: |real, state, edge| {
                    real.domain.forget(state, edge.action.assigned().as_slice());
                    real.domain.execute(state, edge);
                },
                ..Hooks::faithful()
            },
        ),
        fault(
            "herbrand-wp",
            DomainEntry::analyzer(
                "first-precondition-subsumes",
                "the first weakest precondition at a point is taken to subsume all later ones",
                FirstValuesStay,
            ),
        ),
    ]
}

struct FirstValuesStay;

impl Analyzer for FirstValuesStay {
    fn analyze(&self, program: &Rc<Program>, real: &Settings) -> Result<Box<dyn Analysis>, Stop> {
        let solver = Rc::new(Freezing(real.solver.clone()));
        WeakestPreconditions.analyze(program, &Settings::new(solver, real.policy, real.fuel))
    }
}

/// A solver that is shown only the first value of each right-hand side.
struct Freezing(Rc<dyn Solver<Dynamic>>);

impl Solver<Dynamic> for Freezing {
    fn promises(&self) -> Promises {
        self.0.promises()
    }

    fn solve(&self, real: &dyn System<Dynamic>) -> Result<Solution<Dynamic>, OutOfFuel> {
        self.0.solve(&Frozen { real, first: RefCell::default() })
    }
}

struct Frozen<'a> {
    real: &'a dyn System<Dynamic>,
    first: RefCell<FxHashMap<Unknown, Dynamic>>,
}

impl System<Dynamic> for Frozen<'_> {
    fn roots(&self) -> Vec<Unknown> {
        self.real.roots()
    }

    fn evaluate(&self, of: Unknown, lookup: Lookup<'_, Dynamic>) -> Result<Dynamic, OutOfFuel> {
        let value = self.real.evaluate(of, lookup)?;
        Ok(match value.is_bottom() {
            true => value,
            false => self.first.borrow_mut().entry(of).or_insert(value).clone(),
        })
    }

    fn dependencies(&self) -> Option<Vec<Vec<Unknown>>> {
        self.real.dependencies()
    }
}
