//! Terms such as `i - 1` that a join needs on both sides, though one side has only their integers.
//!
//! A loop starts with `a[0]` and `i = 1`, comes round with `a[1]` and `i = 2`, and from then on with
//! `a[i - 1]`. The product keeps only terms that both sides have, so these would never meet.

use std::borrow::Cow;

use rustc_hash::{FxHashMap, FxHashSet};

use super::graph::{Class, Graph, Id, Term, fold};
use super::state::State;
use crate::base::Symbol;
use crate::lang::{Arithmetic, Int};

/// The integers that are arguments of alien terms.
fn keys(graph: &Graph) -> FxHashSet<&Int> {
    let aliens = graph.terms.keys().filter(|term| !matches!(term.symbol, Symbol::Arithmetic(_)));
    aliens.flat_map(|term| &term.arguments).filter_map(|&id| graph.integer(id)).collect()
}

/// For each value, the operations with a constant that the graph applies to it.
fn offsets(graph: &Graph) -> FxHashMap<Id, Vec<(Arithmetic, Int)>> {
    let mut offsets = FxHashMap::<_, Vec<_>>::default();
    for term in graph.terms.keys() {
        if let (Symbol::Arithmetic(operation), &[value, by]) = (term.symbol, &term.arguments[..])
            && let Some(by) = graph.integer(by)
        {
            offsets.entry(value).or_default().push((operation, by.clone()));
        }
    }
    offsets
}

impl State {
    /// The state with each offset from a constant variable that leads to a key here, and that the
    /// other graph has or gets in the same way. It means the same, and its bases are untouched.
    pub fn with_offsets_of(&self, other: &Graph) -> Cow<'_, State> {
        let mut state = Cow::Borrowed(self);
        let own_keys = keys(&self.graph);
        if own_keys.is_empty() {
            return state;
        }
        let (other_keys, other_offsets) = (keys(other), offsets(other));
        for &(variable, own) in &self.graph.variables {
            let (Some(start), Some(value)) = (self.graph.integer(own), other.variable(variable))
            else {
                continue;
            };
            let mut candidates = other_offsets.get(&value).cloned().unwrap_or_default();
            if let Some(end) = other.integer(value).filter(|&end| end != start) {
                let stride = end.max(start) - end.min(start);
                let leads_to_key = |&operation: &Arithmetic| {
                    fold(operation, end, &stride).is_some_and(|key| other_keys.contains(&key))
                };
                let steps =
                    [Arithmetic::Subtract, Arithmetic::Add].into_iter().filter(leads_to_key);
                candidates.extend(steps.map(|operation| (operation, stride.clone())));
            }
            for (operation, by) in candidates {
                if fold(operation, start, &by).is_some_and(|key| own_keys.contains(&key)) {
                    let state = state.to_mut();
                    let arguments = [own, state.constant(&by)].into_iter().collect();
                    let term = Term { symbol: Symbol::Arithmetic(operation), arguments };
                    state.add_term(term, Class::Integer);
                }
            }
        }
        state
    }
}
