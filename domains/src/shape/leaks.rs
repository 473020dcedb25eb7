//! The leak check, which knows no predicate of reachability.
//!
//! **Idea.** Suppose that some objects are lost. Split each class into a reached and a lost part,
//! forbid pointers from globals and from reached parts to lost ones, and sharpen.
//!
//! **Why it is sound.** A memory with a leak embeds in that structure with a lost part that is not
//! empty, and sharpening keeps every embedding. So if all lost parts are dropped, nothing leaks.
//!
//! **Example.** If `head.next*` holds of a class, a path leads from `head` to its lost part. Some
//! step of it would go from a reached part to a lost one, so the lost part is empty.

use super::logic::{Class, Classes, Full, Predicate, Structure};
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
            suspects -= refuted.unwrap_or(Classes::NONE);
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
    suspects: Classes,
) -> Classes {
    let mut targets = Classes::NONE;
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
    suspects: Classes,
) -> Result<Classes, Full> {
    let mut supposed = facts.clone();
    let parts = suspects.into_iter().map(|node| Ok((node, supposed.split(node)?)));
    let parts: Vec<(Class, Class)> = parts.collect::<Result<_, _>>()?;
    let lost: Classes = parts.iter().map(|&(_, lost)| lost).collect();
    for &root in roots {
        for keys in supposed.keys(&model.vocabulary()[root].sorts) {
            if keys.iter().all(|&key| !lost.contains(key)) {
                supposed.set_row(root, &keys, supposed.row(root, &keys).forced(lost, false));
            }
        }
    }
    let remaining = model.logic.sharpen(&mut supposed).map_or(Classes::NONE, |()| supposed.nodes());
    Ok(parts.iter().filter(|(_, lost)| !remaining.contains(*lost)).map(|&(node, _)| node).collect())
}
