//! The call graph: recursion, reachability and footprints.

use crate::lang::{Action, Condition, Expr, Footprint, ProcedureId, Program, Role, Type, VarId};

/// Fills in each procedure's summary, and returns the procedures with callees before callers.
pub(super) fn summarise(program: &mut Program) -> Vec<ProcedureId> {
    let mut callees = vec![Vec::new(); program.procedures.len()];
    for edge in &program.edges {
        if let Action::Call(call) = &edge.action {
            callees[call.caller.index()].push(call.callee.index());
        }
    }
    let by_caller = callees.iter().enumerate();
    let calls = by_caller.flat_map(|(caller, all)| all.iter().map(move |&callee| (caller, callee)));
    let groups = super::components(callees.len(), calls);

    for group in &groups {
        let mut footprint = Footprint::default();
        for &member in group {
            add_own_effects(program, ProcedureId::new(member), &mut footprint);
            for &callee in &callees[member] {
                let other = &program.procedures[callee].footprint;
                footprint.accessed.extend(&other.accessed);
                footprint.written.extend(&other.written);
                footprint.allocated.extend(&other.allocated);
                footprint.deleted.extend(&other.deleted);
            }
        }
        make_set(&mut footprint.accessed);
        make_set(&mut footprint.written);
        make_set(&mut footprint.allocated);
        make_set(&mut footprint.deleted);
        for &member in group {
            let procedure = &mut program.procedures[member];
            procedure.footprint = footprint.clone();
            procedure.recursive = group.len() > 1 || callees[member].contains(&member);
        }
    }

    let mut pending = vec![program.entry.index()];
    while let Some(next) = pending.pop() {
        if !std::mem::replace(&mut program.procedures[next].reachable, true) {
            pending.extend(&callees[next]);
        }
    }
    groups.into_iter().flatten().map(ProcedureId::new).collect()
}

fn make_set<T: Ord>(items: &mut Vec<T>) {
    items.sort();
    items.dedup();
}

fn add_own_effects(program: &Program, procedure: ProcedureId, footprint: &mut Footprint) {
    let is_global = |variable: &VarId| program[*variable].role == Role::Global;
    let type_of = |expr: &Expr| match expr.ty(program) {
        Type::Reference(ty) => Some(ty),
        _ => None,
    };
    for node in program[procedure].nodes.iter().map(|&node| &program[node]) {
        // Every read still has its obligation at this stage.
        for obligation in &node.obligations {
            if let Condition::Defined(Expr::Variable(read) | Expr::Read(read, _)) =
                obligation.condition
            {
                footprint.accessed.extend(Some(read).filter(is_global));
            }
        }
        for action in node.outgoing.iter().map(|&edge| &program[edge].action) {
            let mut written = action.assigned();
            match action {
                Action::Store(map, ..) => written = Some(*map),
                Action::New(target) => {
                    footprint.allocated.extend(type_of(&Expr::Variable(*target)))
                }
                Action::Delete(object) => footprint.deleted.extend(type_of(object)),
                _ => {}
            }
            footprint.accessed.extend(written.filter(is_global));
            footprint.written.extend(written.filter(is_global));
        }
    }
}
