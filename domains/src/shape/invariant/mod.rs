//! What a state says: the local heap of a run embeds in one of its structures.
//!
//! Nothing here uses the evaluators or the transfer functions. It reads the run, evaluates every
//! predicate from its definition, and searches for an embedding.

mod contents;
mod embedding;
mod meaning;
mod memory;
mod parts;
mod show;

use std::rc::Rc;

use super::Side;
use super::disjunction::{Cases, Disjunction};
use super::logic::Structure;
use super::model::{Bound, Equation, Model};
use crate::domain::{Invariant, Membership};
use crate::lang::concrete::State;
use contents::Contents;
use memory::Memory;
use parts::Parts;

/// The cases of one scope.
struct Heaps {
    model: Rc<Model>,
    cases: Vec<(Structure, Numbers)>,
}

/// What a case says of integers.
struct Numbers {
    bounds: Vec<Bound>,
    equations: Vec<Equation>,
}

/// `true` or `false`.
struct Constant(bool);

impl<S: Side> Disjunction<S> {
    pub(super) fn invariant(&self) -> Box<dyn Invariant> {
        let mut scopes: Vec<Box<dyn Invariant>> = Vec::new();
        for Cases { model, list, .. } in self.scopes() {
            let cases = list.iter().map(|it| {
                (
                    it.case.facts.clone(),
                    Numbers { bounds: it.case.side.bounds(), equations: it.case.side.equations() },
                )
            });
            scopes.push(Box::new(Heaps { model: model.clone(), cases: cases.collect() }));
        }
        match scopes.len() {
            0 => Box::new(Constant(matches!(self, Disjunction::Anything))),
            1 => scopes.remove(0),
            _ => Box::new(crate::domain::Disjunction(scopes)),
        }
    }
}

impl Invariant for Heaps {
    fn admits(&self, state: &State<'_>) -> Membership {
        let Some(contents) = Contents::of(&self.model, state) else { return Membership::GaveUp };
        let parts = match Parts::of(&self.model, state, &contents) {
            Ok(parts) => parts,
            Err(reason) => return Membership::Outside(reason),
        };
        let (mut first_reasons, mut gave_up) = (None, !parts.are_all_tried());
        for objects in parts.local_heaps() {
            let Some(memory) = Memory::of(&self.model, state, &contents, &objects) else {
                gave_up = true;
                continue;
            };
            let mut reasons = Vec::new();
            for (facts, numbers) in &self.cases {
                match embedding::search(&memory, facts, numbers) {
                    Ok(()) => return Membership::Inside,
                    Err(embedding::Failure::GaveUp) => gave_up = true,
                    Err(failure) => reasons.push(failure),
                }
            }
            first_reasons.get_or_insert_with(|| {
                reasons.iter().map(|it| it.describe(&memory)).collect::<Vec<_>>()
            });
        }
        match first_reasons {
            Some(reasons) if !gave_up => Membership::Outside(reasons.join(" || ")),
            _ => Membership::GaveUp,
        }
    }

    fn picture(&self) -> Option<String> {
        Some(self.drawing().to_string())
    }
}

impl Invariant for Constant {
    fn admits(&self, _: &State<'_>) -> Membership {
        if self.0 { Membership::Inside } else { Membership::Outside("false".to_owned()) }
    }
}

impl std::fmt::Display for Constant {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.0.fmt(f)
    }
}
