//! Tries a query on a state, and leaves the state as it was.

use std::borrow::Cow;

use super::state::Step;
use super::{Keys, State, Value};
use crate::lang::{Action, CheckId, NodeId};

/// What a run does where a query fails.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Queries {
    /// It ends there, if its seed has picked that query.
    Taken,
    /// It notes the failure, and goes on.
    Noted,
    /// It tries no query, and records no choice for one.
    Skipped,
}

/// The check that a run fails if it turns from `state` into the query at `start`. Each `*` is false.
pub(super) fn failure(state: &State<'_>, start: NodeId, reached: &mut [bool]) -> Option<CheckId> {
    // Later choices draw on the terms built so far, and must not see those of a query.
    let terms = state.operators().count();
    let failed = follow(Cow::Borrowed(state), start, reached);
    state.operators().truncate(terms);
    failed
}

fn follow(mut state: Cow<'_, State<'_>>, mut at: NodeId, reached: &mut [bool]) -> Option<CheckId> {
    let program = state.program();
    loop {
        if let Some(failed) = state.first_failure(&program[at], reached) {
            return Some(failed);
        }
        let edges = &program[at].outgoing;
        let edge = match &program[*edges.first()?].action {
            Action::Assume(guard) => *edges.get(usize::from(!state.decide(guard)?))?,
            Action::Skip => *edges.last()?,
            action => {
                let values = action.operands().into_iter().map(|it| state.evaluate(it));
                let values = values.collect::<Option<Keys>>()?;
                if values.iter().any(Value::is_huge) {
                    return None;
                }
                state.to_mut().take(&Step::Edge(edges[0], values));
                edges[0]
            }
        };
        at = program[edge].target;
    }
}
