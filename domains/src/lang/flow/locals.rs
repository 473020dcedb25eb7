//! Liveness and definite assignment of plain locals.
//!
//! Both walk backwards from one variable's reads at a time, so the cost is the total length of the
//! live ranges and not nodes times variables.

use rustc_hash::FxHashSet;

use crate::lang::hints::{Definition, Directive, Subject, Term};
use crate::lang::{Action, Condition, Edge, Expr, NodeId, Program, Role, Type, VarId};

fn is_plain_local(program: &Program, variable: VarId) -> bool {
    let variable = &program[variable];
    variable.owner.is_some() && !variable.is_map() && !matches!(variable.role, Role::Initial(_))
}

/// For each variable, the nodes that read it in an obligation, an action or a hint.
fn readers(program: &Program) -> Vec<Vec<NodeId>> {
    let mut readers = vec![Vec::new(); program.variables.len()];
    for (id, node) in program.nodes() {
        let mut read = |variable: VarId| readers[variable.index()].push(id);
        for obligation in &node.obligations {
            match &obligation.condition {
                Condition::Holds(comparison) => {
                    comparison.left.for_each_variable(&mut read);
                    comparison.right.for_each_variable(&mut read);
                }
                Condition::Live(expr) | Condition::Defined(expr) => {
                    expr.for_each_variable(&mut read);
                }
                Condition::NoLeak(_) => {}
            }
        }
        for action in node.outgoing.iter().map(|&edge| &program[edge].action) {
            for operand in action.operands() {
                operand.for_each_variable(&mut read);
            }
            match action {
                Action::Hint(Directive::Split(_, at)) => at.for_each_variable(&mut read),
                Action::Hint(
                    Directive::Enable(Subject::Variable(variable))
                    | Directive::Disable(Subject::Variable(variable)),
                ) => read(*variable),
                _ => {}
            }
        }
    }
    for (_, procedure) in program.procedures() {
        if let Some(result) = procedure.result {
            readers[result.index()].push(procedure.exit);
        }
    }
    readers
}

/// The nodes at which a variable is live, given the nodes that read it.
fn live_range(program: &Program, variable: VarId, mut pending: Vec<NodeId>) -> FxHashSet<NodeId> {
    let mut live = FxHashSet::default();
    while let Some(node) = pending.pop() {
        if live.insert(node) {
            let edges = program[node].incoming.iter().map(|&edge| &program[edge]);
            let passing = edges.filter(|edge| edge.action.assigned() != Some(variable));
            pending.extend(passing.map(|edge| edge.source));
        }
    }
    live
}

/// Integers in hints delimit classes of array indices, which outlast the integer's last read.
fn integers_in_hints(program: &Program) -> FxHashSet<VarId> {
    let mut mentioned = FxHashSet::default();
    let predicates = program.predicates.iter().map(|p| &p.definition);
    let cardinalities = program.cardinalities.iter().map(|c| &c.definition);
    for Definition { formula, .. } in predicates.chain(cardinalities) {
        formula.walk_terms(&mut |term| match term {
            Term::Variable(variable) if program[*variable].ty == Type::Int => {
                mentioned.insert(*variable);
            }
            _ => {}
        });
    }
    mentioned
}

pub(super) fn mark_dead(program: &mut Program) {
    let kept = integers_in_hints(program);
    let mut arrivals = vec![Vec::new(); program.variables.len()];
    for (id, edge) in program.edges() {
        if let Some(variable) = edge.action.assigned() {
            arrivals[variable.index()].push(id);
        }
    }
    for (_, procedure) in program.procedures() {
        for parameter in &procedure.parameters {
            arrivals[parameter.index()].extend(&program[procedure.entry].outgoing);
        }
    }
    for (index, (readers, mut carrying)) in readers(program).into_iter().zip(arrivals).enumerate() {
        let variable = VarId::new(index);
        if !is_plain_local(program, variable) || kept.contains(&variable) {
            continue;
        }
        let live = live_range(program, variable, readers);
        carrying.extend(live.iter().flat_map(|&node| &program[node].outgoing));
        for edge in carrying {
            let edge = &mut program.edges[edge.index()];
            if !live.contains(&edge.target) && edge.dead.last() != Some(&variable) {
                edge.dead.push(variable);
            }
        }
    }
}

/// Each node and local for which a path arrives, and may go on to read it, before it is written.
pub(super) fn possibly_undefined_reads(program: &Program) -> FxHashSet<(NodeId, VarId)> {
    let mut undefined = FxHashSet::default();
    let mut starts = vec![Vec::new(); program.variables.len()];
    for (id, variable) in program.variables() {
        if let (Some(owner), Role::Local | Role::Result) = (variable.owner, variable.role) {
            starts[id.index()].push(program[owner].entry);
        }
    }
    let incomplete: Vec<bool> = program
        .procedures()
        .map(|(_, procedure)| {
            let live = |result| live_range(program, result, vec![procedure.exit]);
            (procedure.result).is_some_and(|result| live(result).contains(&procedure.entry))
        })
        .collect();
    for edge in &program.edges {
        if let Action::Call(call) = &edge.action
            && let Some(target) = call.result.filter(|_| incomplete[call.callee.index()])
        {
            starts[target.index()].push(edge.target);
        }
    }
    for (index, (readers, mut pending)) in readers(program).into_iter().zip(starts).enumerate() {
        let variable = VarId::new(index);
        if !is_plain_local(program, variable) || pending.is_empty() {
            continue;
        }
        let live = live_range(program, variable, readers);
        let keeps = |edge: &&Edge| edge.action.assigned() != Some(variable);
        while let Some(node) = pending.pop() {
            if live.contains(&node)
                && undefined.insert((node, variable))
                && !demands_defined(program, node, variable)
            {
                let edges = program[node].outgoing.iter().map(|&edge| &program[edge]);
                pending.extend(edges.filter(keeps).map(|edge| edge.target));
            }
        }
    }
    undefined
}

/// Whether a run that gets past `node` has shown that the variable is defined.
fn demands_defined(program: &Program, node: NodeId, variable: VarId) -> bool {
    let defined = Condition::Defined(Expr::Variable(variable));
    let mut obligations = program[node].obligations.iter();
    obligations.any(|obligation| obligation.condition == defined)
}
