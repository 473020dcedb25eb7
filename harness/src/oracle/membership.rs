//! Every state that a run reaches lies in the invariant of its node, in the context of its call.
//!
//! The argument needs nothing of the domain but what its invariants mean. The context is followed
//! along the run's own call stack, so a state cannot pass by lying in some other call's invariant.

use std::ops::ControlFlow;

use domains::analysis::{Analysis, Context};
use domains::domain::{Invariant, Membership};
use domains::lang::NodeId;
use domains::lang::concrete::State;
use generator::STEPS;
use rustc_hash::FxHashMap;

use super::{Checked, Specimen};
use crate::results::{Cell, Finding, Oracle};

/// Counts the states in `cell` as it goes.
pub(super) fn check(specimen: &Specimen, analysis: &dyn Analysis, cell: &mut Cell) -> Checked {
    let program = &specimen.loaded.program;
    let mut walk = Walk { analysis, invariants: FxHashMap::default(), contexts: Vec::new() };
    for run in specimen.runs() {
        walk.contexts = vec![Context::ROOT];
        // A run that was searched for can be far longer than the standard ones. It is there for its
        // failure, so its middle is passed over.
        let (mut position, middle) = (0, STEPS + 1..run.states().saturating_sub(STEPS));
        let ended = run.replay(program, |state| {
            position += 1;
            let outcome = match walk.follow_calls(state) {
                Some(_) if middle.contains(&(position - 1)) => return ControlFlow::Continue(()),
                Some(context) => walk.test(state, context),
                None => Membership::Outside("this call is unreachable".to_owned()),
            };
            match outcome {
                Membership::Inside => cell.states_checked += 1,
                Membership::GaveUp => cell.gave_up += 1,
                Membership::Outside(fact) => {
                    let message = "a concrete state lies outside the invariant".to_owned();
                    let line = program[state.node()].span.line;
                    let finding =
                        Finding::new(Oracle::Membership, message).on_line(line).in_run(run.seed);
                    return ControlFlow::Break(Finding {
                        state: Some(state.to_string()),
                        fact: Some(fact),
                        ..finding
                    });
                }
            }
            ControlFlow::Continue(())
        });
        if let ControlFlow::Break(finding) = ended {
            return Err(finding.into());
        }
    }
    Ok(())
}

struct Walk<'a> {
    analysis: &'a dyn Analysis,
    invariants: FxHashMap<(NodeId, Context), Option<Box<dyn Invariant>>>,
    /// One for each frame of the run.
    contexts: Vec<Context>,
}

impl Walk<'_> {
    /// The context of the innermost frame; `None` if the analysis holds its call unreachable.
    fn follow_calls(&mut self, state: &State<'_>) -> Option<Context> {
        self.contexts.truncate(state.frames().len());
        if self.contexts.len() < state.frames().len() {
            let callee =
                self.analysis.callee_context(*self.contexts.last()?, state.frame().call?)?;
            self.contexts.push(callee);
        }
        self.contexts.last().copied()
    }

    fn test(&mut self, state: &State<'_>, context: Context) -> Membership {
        let invariant = self.invariants.entry((state.node(), context));
        match invariant.or_insert_with(|| self.analysis.invariant(state.node(), context)) {
            Some(invariant) => invariant.admits(state),
            None => Membership::Outside("this point is unreachable".to_owned()),
        }
    }
}
