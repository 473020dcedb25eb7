//! What a state says: a run's memory embeds in one of its structures.
//!
//! Nothing here uses the evaluators or the transfer functions. It reads the run, evaluates every
//! predicate from its definition, and searches for an embedding.

mod embedding;
mod meaning;
mod memory;
mod show;

use std::rc::Rc;

use super::Side;
use super::disjunction::Disjunction;
use super::logic::Structure;
use super::model::{Bound, Model};
use crate::domain::{Invariant, Membership};
use crate::lang::concrete::State;
use memory::Memory;

struct Heaps {
    model: Rc<Model>,
    cases: Vec<(Structure, Vec<Bound>)>,
}

/// `true` or `false`.
struct Constant(bool);

impl<S: Side> Disjunction<S> {
    pub(super) fn invariant(&self) -> Box<dyn Invariant> {
        let Disjunction::Cases(cases) = self else {
            return Box::new(Constant(matches!(self, Disjunction::Anything)));
        };
        let plain =
            cases.list.iter().map(|stored| (stored.case.facts.clone(), stored.case.side.bounds()));
        Box::new(Heaps { model: cases.model.clone(), cases: plain.collect() })
    }
}

impl Invariant for Heaps {
    fn admits(&self, state: &State<'_>) -> Membership {
        let Some(memory) = Memory::of(&self.model, state) else { return Membership::GaveUp };
        let (mut reasons, mut gave_up) = (Vec::new(), false);
        for (facts, bounds) in &self.cases {
            match embedding::search(&memory, facts, bounds) {
                Ok(()) => return Membership::Inside,
                Err(embedding::Failure::GaveUp) => gave_up = true,
                Err(failure) => reasons.push(failure),
            }
        }
        let reasons: Vec<_> = reasons.iter().map(|failure| failure.describe(&memory)).collect();
        if gave_up { Membership::GaveUp } else { Membership::Outside(reasons.join(" || ")) }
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
