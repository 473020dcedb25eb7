//! Back edges, loop heads and outermost loops. Irreducible graphs need no special case.

use crate::lang::{NodeId, Program};

#[derive(Clone, Copy, PartialEq)]
enum Visit {
    Unseen,
    OnPath,
    Finished,
}

pub(super) fn mark(program: &mut Program) {
    mark_back_edges(program);
    let edges = program.edges.iter();
    let edges = edges.map(|edge| (edge.source.index(), edge.target.index()));
    for members in super::components(program.nodes.len(), edges) {
        if members.iter().any(|&node| program.nodes[node].loop_head) {
            let first = members.iter().min().copied().map(NodeId::new);
            for node in members {
                program.nodes[node].outer_loop = first;
            }
        }
    }
}

fn mark_back_edges(program: &mut Program) {
    let mut visits = vec![Visit::Unseen; program.nodes.len()];
    // A procedure's entry has its lowest id, so only dead code is walked from elsewhere.
    for root in 0..program.nodes.len() {
        if visits[root] != Visit::Unseen {
            continue;
        }
        let mut path = vec![(root, 0)];
        while let Some((node, taken)) = path.pop() {
            let Some(&edge) = program.nodes[node].outgoing.get(taken) else {
                visits[node] = Visit::Finished;
                continue;
            };
            visits[node] = Visit::OnPath;
            path.push((node, taken + 1));
            let target = program[edge].target.index();
            match visits[target] {
                Visit::Unseen => path.push((target, 0)),
                Visit::OnPath => {
                    program.edges[edge.index()].back = true;
                    program.nodes[target].loop_head = true;
                }
                Visit::Finished => {}
            }
        }
    }
}
