//! Every state that a run reaches lies in the invariant of its node, in the context of its call.
//!
//! The argument needs nothing of the domain but what its invariants mean. The context is followed
//! along the run's own call stack, so a state cannot pass by lying in some other call's invariant.

use std::ops::ControlFlow;

use domains::analysis::{Analysis, Context};
use domains::domain::{Invariant, Membership};
use domains::lang::concrete::{Run, State, Wanted};
use domains::lang::{NodeId, Program};
use rustc_hash::FxHashMap;

use super::Checked;
use crate::results::{Finding, Oracle};

/// Holds runs against one analysis.
pub(super) struct Tester<'a> {
    pub program: &'a Program,
    analysis: &'a dyn Analysis,
    invariants: FxHashMap<(NodeId, Context), Option<Box<dyn Invariant>>>,
    /// The called frames of the latest state, by serial number, each with its context.
    calls: Vec<(u64, Context)>,
    pub states_checked: u64,
    pub gave_up: u64,
}

impl<'a> Tester<'a> {
    pub fn new(program: &'a Program, analysis: &'a dyn Analysis) -> Self {
        Tester {
            program,
            analysis,
            invariants: FxHashMap::default(),
            calls: Vec::new(),
            states_checked: 0,
            gave_up: 0,
        }
    }

    /// Tests the states that are `wanted`, and shows `passed` each with its invariant.
    pub fn check(
        &mut self,
        run: &Run,
        wanted: Wanted<'_>,
        passed: &mut dyn FnMut(&State<'_>, &dyn Invariant),
    ) -> Checked {
        let mut checked = Ok(());
        self.calls.clear();
        run.replay_some(self.program, wanted, &mut |state| {
            let outcome = match self.context_of(state) {
                Some(context) => self.test(state, context, passed),
                None => Membership::Outside("this call is unreachable".to_owned()),
            };
            match outcome {
                Membership::Inside => self.states_checked += 1,
                Membership::GaveUp => self.gave_up += 1,
                Membership::Outside(fact) => {
                    checked = Err(outside(state, fact).in_run(run.seed).into());
                    return ControlFlow::Break(());
                }
            }
            ControlFlow::Continue(())
        });
        checked
    }

    /// The context of the innermost frame; `None` if the analysis holds a call unreachable.
    fn context_of(&mut self, state: &State<'_>) -> Option<Context> {
        let called = &state.frames()[1..];
        // Below a frame that the latest state had too, nothing has changed.
        let mut shared = self.calls.len().min(called.len());
        while shared > 0 && self.calls[shared - 1].0 != called[shared - 1].serial {
            shared -= 1;
        }
        self.calls.truncate(shared);
        let mut context = self.calls.last().map_or(Context::ROOT, |&(_, context)| context);
        for frame in &called[shared..] {
            context = self.analysis.callee_context(context, frame.call?)?;
            self.calls.push((frame.serial, context));
        }
        Some(context)
    }

    fn test(
        &mut self,
        state: &State<'_>,
        context: Context,
        passed: &mut dyn FnMut(&State<'_>, &dyn Invariant),
    ) -> Membership {
        let invariant = self.invariants.entry((state.node(), context));
        let Some(invariant) =
            invariant.or_insert_with(|| self.analysis.invariant(state.node(), context))
        else {
            return Membership::Outside("this point is unreachable".to_owned());
        };
        let outcome = invariant.admits(state);
        if outcome == Membership::Inside {
            passed(state, &**invariant);
        }
        outcome
    }
}

fn outside(state: &State<'_>, fact: String) -> Finding {
    let message = "a concrete state lies outside the invariant".to_owned();
    let line = state.program()[state.node()].span.line;
    let finding = Finding::new(Oracle::Membership, message).on_line(line);
    Finding { state: Some(state.to_string()), fact: Some(fact), ..finding }
}
