//! The heap side (McCloskey, §4.1): the predicates that first-order logic with transitive closure defines.

use super::logic::{Infeasible, Predicate, Structure, Transition};
use super::model::{Builder, Dimension, Model, Stage};
use super::{Side, leaks};
use crate::lang::VarId;

/// It shares every predicate, so it knows nothing besides the facts.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Heap;

impl Side for Heap {
    fn declare(builder: &mut Builder<'_>, after: Stage) {
        if after == Stage::Sites {
            builder.derive_predicates();
        }
    }

    fn saturate(
        &mut self,
        model: &Model,
        facts: &mut Structure,
        since: Option<&Structure>,
    ) -> Result<(), Infeasible> {
        match since {
            Some(sharp) => model.logic.sharpen_since(facts, sharp),
            None => model.logic.sharpen(facts),
        }
    }

    fn follow(
        &mut self,
        model: &Model,
        predicate: Option<Predicate>,
        transition: &mut Transition,
        _: &mut Vec<Dimension>,
    ) {
        if let Some(predicate) = predicate {
            model.logic.follow(predicate, transition);
        }
    }

    fn may_leak(&self, model: &Model, facts: &Structure, result: Option<VarId>) -> bool {
        leaks::may_leak(model, facts, result)
    }
}
