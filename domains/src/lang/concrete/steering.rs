//! Steers arbitrary values past the assumptions that follow them.
//!
//! Most runs would otherwise stop at their first `assume`. Any value is a legal choice, so this
//! changes which runs are made and not which are possible.

use super::choices::{Branches, Chooser};
use super::{State, Value};
use crate::lang::{Action, Comparison, NodeId, VarId};

const ATTEMPTS_A_VARIABLE: usize = 24;
const LOOKAHEAD: usize = 48;

/// An assumption that would end the run, with the values that its operands would have.
struct Blocker<'p> {
    comparison: &'p Comparison,
    values: [Value; 2],
}

/// Redraws the `fresh` variables until the assumptions just ahead hold, or patience ends.
pub(super) fn steer(chooser: &mut Chooser, state: &mut State<'_>, fresh: &[VarId], from: NodeId) {
    let program = state.program();
    for _ in 0..ATTEMPTS_A_VARIABLE * fresh.len() {
        let Some(Blocker { comparison, values }) = look_ahead(state, &chooser.branches, from)
        else {
            return;
        };
        let mut involved = Vec::new();
        for (side, opposite) in comparison.operands().into_iter().zip(values.iter().rev()) {
            side.for_each_variable(&mut |variable| {
                let is_alike = program[variable].ty == side.ty(program);
                involved.extend(
                    (is_alike && fresh.contains(&variable)).then_some((variable, opposite)),
                );
            });
        }
        // Where no fresh variable is named, one may have been copied; any of them could be it.
        let (variable, aim) = match chooser.random.choice(involved) {
            Some((variable, opposite)) => (variable, opposite),
            None => {
                (fresh[chooser.random.usize(..fresh.len())], &values[chooser.random.usize(..2)])
            }
        };
        let ty = program[variable].ty;
        let is_aimed = comparison.left.ty(program) == ty && chooser.random.bool();
        let value = match aim {
            Value::Int(bound) if is_aimed => {
                let reach = [0, 1, 4, 30][chooser.random.usize(..4)];
                Value::Int(bound + chooser.random.i8(-reach..=reach))
            }
            term if is_aimed => term.clone(),
            _ => chooser.value(program, state.operators(), ty),
        };
        state.set(variable, Some(value));
    }
}

/// Runs on as far as plain assignments and branches go, and then undoes them.
fn look_ahead<'p>(state: &mut State<'p>, branches: &Branches, from: NodeId) -> Option<Blocker<'p>> {
    let mut overwritten = Vec::new();
    let blocker = find_blocker(state, &mut branches.clone(), from, &mut overwritten);
    for (variable, value) in overwritten.into_iter().rev() {
        state.set(variable, value);
    }
    blocker
}

fn find_blocker<'p>(
    state: &mut State<'p>,
    branches: &mut Branches,
    mut node: NodeId,
    overwritten: &mut Vec<(VarId, Option<Value>)>,
) -> Option<Blocker<'p>> {
    let program = state.program();
    for _ in 0..LOOKAHEAD {
        let edges = &program[node].outgoing;
        let takes_first = match &program[*edges.first()?].action {
            Action::Skip if !program[node].queries.is_empty() => false,
            Action::Skip | Action::Hint(_) => edges.len() == 1 || branches.decide(program, node),
            Action::Assume(comparison) => {
                let values =
                    [state.evaluate(&comparison.left)?, state.evaluate(&comparison.right)?];
                let holds = values[0].relates(comparison.relation, &values[1]);
                if !holds && edges.len() == 1 {
                    return Some(Blocker { comparison, values });
                }
                holds
            }
            Action::Assign(target, value) => {
                let value = state.evaluate(value).filter(|value| !value.is_huge())?;
                overwritten.push((*target, state.variable(*target).cloned()));
                state.set(*target, Some(value));
                true
            }
            _ => return None,
        };
        node = Some(&program[edges[usize::from(!takes_first)]]).filter(|edge| !edge.back)?.target;
    }
    None
}
