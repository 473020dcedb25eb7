//! Where it pays to keep the case that a variable is `null` apart (McCloskey, §2.6.3).
//!
//! A variable always names its node. But only at the loops that test it does its being `null` make a
//! disjunct of its own. Elsewhere its node may be empty, so independent lists do not multiply.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::Layout;
use crate::lang::{Action, EdgeId, Expr, NodeId, Program};
use crate::shape::logic::Predicate;

/// A loop that tests more variables than this is split only by those of its exit tests.
const MOST_DECISIVE: usize = 3;

pub(super) fn decisive_variables(
    program: &Program,
    layout: &Layout,
) -> FxHashMap<NodeId, Vec<Predicate>> {
    let tested = |nodes: &mut dyn Iterator<Item = &NodeId>| -> Vec<Predicate> {
        let guards = nodes.flat_map(|&node| &program[node].outgoing).filter_map(|&edge| {
            let Action::Assume(comparison) = &program[edge].action else { return None };
            Some(comparison.operands())
        });
        let variables = guards.flatten().filter_map(|operand| match operand {
            Expr::Variable(variable) => layout.function(*variable),
            _ => None,
        });
        variables.collect::<BTreeSet<_>>().into_iter().collect()
    };
    let mut decisive = FxHashMap::default();
    for (head, _) in program.nodes().filter(|(_, node)| node.loop_head) {
        let body = loop_body(program, head);
        let mut variables = tested(&mut body.iter());
        if variables.len() > MOST_DECISIVE {
            let leaves = |&edge: &EdgeId| !body.contains(&program[edge].target);
            variables =
                tested(&mut body.iter().filter(|&&node| program[node].outgoing.iter().any(leaves)));
            variables.truncate(MOST_DECISIVE);
        }
        // A loop that counts its way along a list never tests its cursor.
        if variables.is_empty() && !layout.counts.is_empty() {
            let edges = body.iter().flat_map(|&node| &program[node].outgoing);
            let cursors = edges.filter_map(|&edge| match &program[edge].action {
                Action::Assign(cursor, Expr::Read(_, keys))
                    if keys[0] == Expr::Variable(*cursor) =>
                {
                    layout.function(*cursor)
                }
                _ => None,
            });
            variables.extend(cursors.take(MOST_DECISIVE));
        }
        decisive.insert(head, variables);
    }
    for (_, procedure) in program.procedures().filter(|(_, procedure)| procedure.recursive) {
        let mut variables = tested(&mut procedure.nodes.iter());
        variables.truncate(MOST_DECISIVE);
        decisive.insert(procedure.entry, variables.clone());
        variables.extend(procedure.result.and_then(|result| layout.function(result)));
        decisive.insert(procedure.exit, variables);
    }
    decisive
}

pub(super) fn loop_body(program: &Program, head: NodeId) -> BTreeSet<NodeId> {
    let back_edges =
        program[head].incoming.iter().map(|&edge| &program[edge]).filter(|edge| edge.back);
    let mut pending: Vec<_> = back_edges.map(|edge| edge.source).collect();
    let mut body = BTreeSet::from([head]);
    while let Some(node) = pending.pop() {
        if body.insert(node) {
            pending.extend(program[node].incoming.iter().map(|&edge| program[edge].source));
        }
    }
    body
}
