//! Tests a program domain's laws on the states that an analysis met.

use super::forward::Solved;
use super::value::Located;
use super::{Analysis, Context};
use crate::lang::{Action, NodeId};
use crate::lattice::laws::{self, Violation};
use crate::lattice::{Dynamic, Lattice};
use crate::solver::System;

/// How many points are sampled for each group of laws. Pairs of values cost far more than the
/// analysis spent on them.
const LATTICE_POINTS: usize = 3;
const TRANSFER_POINTS: usize = 12;

pub(super) fn check(solved: &Solved) -> Result<(), Violation> {
    let program = &solved.equations.program;
    solved.equations.fuel.set(u64::MAX);
    let points: Vec<_> = solved.points().collect();
    let merges = points.iter().filter(|(node, ..)| program[*node].incoming.len() > 1);
    for (node, context, state) in spread(merges.collect(), LATTICE_POINTS) {
        check_lattice(solved, *node, *context, state)?;
    }
    for (node, _, state) in spread(points.iter().collect(), TRANSFER_POINTS) {
        check_transfers(solved, *node, state)?;
    }
    Ok(())
}

fn spread<T>(all: Vec<T>, count: usize) -> impl Iterator<Item = T> {
    let stride = all.len().div_ceil(count).max(1);
    all.into_iter().skip(stride / 2).step_by(stride)
}

/// States are comparable only at one node, so the sample is what each predecessor alone would give
/// there, what it holds, and what it holds in another context.
fn check_lattice(
    solved: &Solved,
    at: NodeId,
    of: Context,
    state: &Dynamic,
) -> Result<(), Violation> {
    let equations = &solved.equations;
    let (program, shared) = (&equations.program, &equations.shared);
    let mut sample = Vec::new();
    for &edge in program[at].incoming.iter().take(2) {
        let arrived = equations.evaluate(equations.unknown(at, of), &mut |unknown| {
            let (node, context) = equations.locate(unknown);
            let is_exit = node == program[program[node].procedure].exit;
            Ok(match is_exit || node == program[edge].source {
                true => Located::wrap(shared, node, solved.state(node, context)),
                false => Dynamic::bottom(),
            })
        });
        sample.extend(arrived);
    }
    let elsewhere = solved.contexts(at).into_iter().find(|&other| other != of);
    let held = elsewhere.map(|other| solved.state(at, other)).into_iter().chain([state.clone()]);
    sample.extend(held.map(|state| Located::wrap(shared, at, state)));
    laws::check(&sample)?;
    match shared.domain.order_is_complete() {
        true => laws::check_transitivity(&sample),
        false => Ok(()),
    }
}

fn check_transfers(solved: &Solved, at: NodeId, state: &Dynamic) -> Result<(), Violation> {
    let (program, shared) = (&solved.equations.program, &solved.equations.shared);
    let require = |holds, law, a: &Dynamic, b: &Dynamic| {
        let [a, b] = [a, b].map(|state| Located::wrap(shared, at, state.clone()));
        Violation::unless(holds, law, &[&a, &b])
    };
    let complete = shared.domain.order_is_complete();
    let passed = solved.equations.past_obligations(state.clone(), at);
    let law = "passing a check in a gives b ⊑ a";
    require(!complete || passed.leq(state), law, state, &passed)?;
    for edge in program[at].outgoing.iter().map(|&edge| &program[edge]) {
        if matches!(edge.action, Action::Call(_)) {
            continue;
        }
        let [once, again] = [(); 2].map(|()| {
            let mut state = passed.clone();
            shared.domain.execute(&mut state, edge);
            state
        });
        let law = "a transfer function gives a = b on the same input";
        require(once.equivalent(&again), law, &once, &again)?;
        if complete && matches!(edge.action, Action::Assume(_)) {
            require(once.leq(&passed), "a guard on a gives b ⊑ a", &passed, &once)?;
        }
    }
    Ok(())
}
