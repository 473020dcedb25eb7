//! The leak check. It knows no predicate of reachability: it supposes that part of each node is
//! lost, so that nothing that is reached points there, and lets sharpening refute that.

use super::logic::{Full, Node, Nodes, Predicate, Structure};
use super::model::{Model, Place};
use crate::lang::VarId;

/// Whether a live object may be reachable neither from a global nor from `result`.
pub(super) fn may_leak(model: &Model, facts: &Structure, result: Option<VarId>) -> bool {
    let roots = model.program.globals().iter().chain(&result);
    let roots = roots.filter_map(|&root| model.layout.place(root)).flat_map(Place::views);
    let roots: Vec<_> = roots.filter_map(|view| view.value).collect();
    let mut suspects = model.layout.live_nodes(facts);
    loop {
        let before = suspects;
        suspects -= surely_pointed_to(model, facts, &roots, suspects);
        if suspects == before {
            let refuted = refuted(model, facts, &roots, suspects);
            suspects -= refuted.unwrap_or(Nodes::NONE);
        }
        if suspects.is_empty() || suspects == before {
            return !suspects.is_empty();
        }
    }
}

fn surely_pointed_to(
    model: &Model,
    facts: &Structure,
    roots: &[Predicate],
    suspects: Nodes,
) -> Nodes {
    let mut targets = Nodes::NONE;
    for &root in roots {
        for keys in facts.keys(&model.vocabulary()[root].sorts) {
            let is_reached = keys.iter().all(|&key| (facts.present() - suspects).contains(key));
            targets |= facts.row(root, &keys).certain().when(is_reached);
        }
    }
    targets
}

/// The suspects that can have no lost part.
fn refuted(
    model: &Model,
    facts: &Structure,
    roots: &[Predicate],
    suspects: Nodes,
) -> Result<Nodes, Full> {
    let mut supposed = facts.clone();
    let parts = suspects.into_iter().map(|node| Ok((node, supposed.split(node)?)));
    let parts: Vec<(Node, Node)> = parts.collect::<Result<_, _>>()?;
    let lost: Nodes = parts.iter().map(|&(_, lost)| lost).collect();
    for &root in roots {
        for keys in supposed.keys(&model.vocabulary()[root].sorts) {
            if keys.iter().all(|&key| !lost.contains(key)) {
                supposed.set_row(root, &keys, supposed.row(root, &keys).forced(lost, false));
            }
        }
    }
    let remaining = model.logic.sharpen(&mut supposed).map_or(Nodes::NONE, |()| supposed.nodes());
    Ok(parts.iter().filter(|(_, lost)| !remaining.contains(*lost)).map(|&(node, _)| node).collect())
}
