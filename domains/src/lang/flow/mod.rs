//! Facts about a program's graphs that are computed once and serve every domain.

mod calls;
mod choices;
mod globals;
mod locals;
mod loops;

use super::{CheckId, Condition, Expr, NodeId, Program, VarId};

pub(super) fn annotate(program: &mut Program) {
    loops::mark(program);
    choices::prepare(program);
    let callees_first = calls::summarise(program);
    locals::mark_dead(program);
    let undefined_locals = locals::possibly_undefined_reads(program);
    let assigned_globals = globals::definitely_assigned(program, &callees_first);
    drop_settled_checks(program, |program, node, variable| match program[variable].owner {
        Some(_) => !undefined_locals.contains(&(node, variable)),
        None => assigned_globals[node.index()].contains(program[variable].slot),
    });
}

/// Removes the checks on reads of definitely assigned variables, and sorts the rest by position.
fn drop_settled_checks(program: &mut Program, assigned: impl Fn(&Program, NodeId, VarId) -> bool) {
    let mut kept = Vec::new();
    for index in 0..program.nodes.len() {
        let mut obligations = std::mem::take(&mut program.nodes[index].obligations);
        obligations.retain(|obligation| match obligation.condition {
            Condition::Defined(Expr::Variable(read)) => {
                !assigned(program, NodeId::new(index), read)
            }
            _ => true,
        });
        kept.extend(obligations.iter().map(|o| (program[o.check], o.check)));
        program.nodes[index].obligations = obligations;
    }
    kept.sort();
    kept.dedup();
    let mut renumbered = vec![CheckId::default(); program.checks.len()];
    for (position, (_, old)) in kept.iter().enumerate() {
        renumbered[old.index()] = CheckId::new(position);
    }
    for obligation in program.nodes.iter_mut().flat_map(|n| &mut n.obligations) {
        obligation.check = renumbered[obligation.check.index()];
    }
    program.checks = kept.into_iter().map(|(check, _)| check).collect();
}

/// The strongly connected components of a graph on `0..size`, each before those that lead to it.
fn components(size: usize, edges: impl Iterator<Item = (usize, usize)>) -> Vec<Vec<usize>> {
    let mut graph = petgraph::graph::DiGraph::<(), ()>::new();
    for _ in 0..size {
        graph.add_node(());
    }
    graph.extend_with_edges(edges.map(|(from, to)| (from as u32, to as u32)));
    let found = petgraph::algo::kosaraju_scc(&graph).into_iter();
    found.map(|members| members.iter().map(|member| member.index()).collect()).collect()
}
