//! Definite assignment of plain globals, across calls.

use fixedbitset::FixedBitSet;

use crate::lang::{Action, ProcedureId, Program, Role};

/// For each node, the slots of the globals that every path to it has written.
pub(super) fn definitely_assigned(
    program: &Program,
    callees_first: &[ProcedureId],
) -> Vec<FixedBitSet> {
    let nothing = FixedBitSet::with_capacity(program.globals.len());
    let mut everything = nothing.clone();
    everything.insert_range(..);

    // First what is written since the procedure's entry, which at the exit summarises a call.
    let mut assigned = vec![everything.clone(); program.nodes.len()];
    for (_, procedure) in program.procedures() {
        assigned[procedure.entry.index()] = nothing.clone();
    }
    let mut pending = callees_first.iter().copied().collect::<std::collections::VecDeque<_>>();
    let mut queued = vec![true; program.procedures.len()];
    while let Some(procedure) = pending.pop_front() {
        queued[procedure.index()] = false;
        let summary = assigned[program[procedure].exit.index()].clone();
        propagate_within(program, procedure, &mut assigned);
        if summary != assigned[program[procedure].exit.index()] {
            for &site in &program[procedure].call_sites {
                let caller = program[program[site].source].procedure;
                if !std::mem::replace(&mut queued[caller.index()], true) {
                    pending.push_back(caller);
                }
            }
        }
    }

    // Then what is written before the entry, at every call.
    let mut on_entry = vec![everything; program.procedures.len()];
    on_entry[program.entry.index()] = nothing;
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for &callee in callees_first.iter().rev() {
            for site in program[callee].call_sites.iter().map(|&e| program[e].source) {
                let at_site = &assigned[site.index()] | &on_entry[program[site].procedure.index()];
                changed |= restrict(&mut on_entry[callee.index()], &at_site);
            }
        }
    }
    for (id, node) in program.nodes() {
        assigned[id.index()].union_with(&on_entry[node.procedure.index()]);
    }
    assigned
}

fn propagate_within(program: &Program, procedure: ProcedureId, assigned: &mut [FixedBitSet]) {
    let mut pending = vec![program[procedure].entry];
    let mut visited = rustc_hash::FxHashSet::default();
    while let Some(node) = pending.pop() {
        for edge in program[node].outgoing.iter().map(|&edge| &program[edge]) {
            let mut after = assigned[node.index()].clone();
            if let Action::Call(call) = &edge.action {
                after.union_with(&assigned[program[call.callee].exit.index()]);
            }
            let target = edge.action.assigned().map(|variable| &program[variable]);
            after.extend(target.filter(|v| v.role == Role::Global).map(|v| v.slot));
            if restrict(&mut assigned[edge.target.index()], &after) | visited.insert(edge.target) {
                pending.push(edge.target);
            }
        }
    }
}

/// Intersects, and says whether that removed anything.
fn restrict(set: &mut FixedBitSet, to: &FixedBitSet) -> bool {
    let shrinks = !set.is_subset(to);
    set.intersect_with(to);
    shrinks
}
