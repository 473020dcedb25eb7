//! The leak check.

use super::graph::Graph;
use super::memory::Memory;
use super::value::{End, Pointer};
use crate::lang::{Program, VarId};

/// Whether a live object may be reachable neither from a global nor from `result`.
pub fn may_leak(program: &Program, memory: &Memory, result: Option<VarId>) -> bool {
    let is_root = |variable: VarId| program[variable].owner.is_none() || Some(variable) == result;
    memory.has_garbage || !is_connected(&memory.graph, &is_root)
}

/// Whether the root surely reaches every object, through those of its own slots that count.
fn is_connected(graph: &Graph, counts: &dyn Fn(VarId) -> bool) -> bool {
    let roots = graph.nodes[0].fields.iter().filter(|(slot, _)| counts(slot.map));
    let mut pending: Vec<_> = roots.filter_map(|(_, value)| value.local()).collect();
    let mut reached = vec![Pointer::to(0, End::First)];
    while let Some(pointer) = pending.pop() {
        if reached.contains(&pointer) {
            continue;
        }
        reached.push(pointer);
        let node = &graph.nodes[usize::from(pointer.node)];
        match &node.segment {
            // An empty segment leads on in one direction only.
            Some(segment) if segment.least == 0 => pending.extend(node.beyond(pointer.end).local()),
            _ => pending.extend(node.fields.iter().filter_map(|(_, value)| value.local())),
        }
    }
    graph.nodes.iter().enumerate().all(|(position, node)| {
        reached.iter().any(|it| it.local() == Some(position))
            && node.members().iter().all(|member| is_connected(member, &|_| true))
    })
}
