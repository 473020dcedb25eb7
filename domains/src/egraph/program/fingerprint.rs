//! A hash that tells contexts apart. Without it, a recursion that builds ever deeper terms would
//! compare each new context with all the earlier ones.

use std::hash::{BuildHasher, Hash};

use rustc_hash::FxBuildHasher;

use crate::egraph::graph::{Class, Id};
use crate::egraph::state::State;

fn hash(value: impl Hash) -> u64 {
    fastrand::Rng::with_seed(FxBuildHasher.hash_one(value)).u64(..)
}

/// Hashes the equations and bounds of a collected state by their spelling, so that neither the
/// names of its values count nor the terms of which it knows nothing.
pub(super) fn of(state: &State) -> u64 {
    let graph = &*state.graph;
    let mut spellings = vec![None; graph.classes.len()];
    for (constant, value) in &graph.constants {
        spellings[value.index()] = Some(hash(constant));
    }
    let bounds = |value: Id| match &graph[value] {
        Class::Constant(constant) => Some((Some((**constant).clone()), Some((**constant).clone()))),
        Class::Integer => Some(state.bases.numeric().next()?.bounds(&value.var().into())),
        _ => None,
    };
    let bounded = |spelling: u64, value: Id| {
        bounds(value)
            .filter(|bounds| *bounds != (None, None))
            .map(|bounds| hash((spelling, bounds)))
    };

    let mut sum = 0u64;
    for &(variable, value) in &graph.variables {
        let own = hash(variable);
        let first = *spellings[value.index()].get_or_insert(own);
        // Whether two integers share a value depends on when a base domain was last asked.
        let equation = (first != own && !graph[value].is_integer()).then(|| hash((own, first)));
        sum = sum.wrapping_add(bounded(own, value).or(equation).unwrap_or(0));
    }
    for (term, &value) in &graph.terms {
        let arguments = term.arguments.iter().map(|argument| spellings[argument.index()]);
        let own = arguments.fold(hash(term.symbol), |so_far, argument| hash((so_far, argument)));
        let first = *spellings[value.index()].get_or_insert(own);
        if !graph.is_linear(term) {
            let equation = (first != own).then(|| hash((own, first)));
            sum = sum.wrapping_add(equation.or_else(|| bounded(own, value)).unwrap_or(0));
        }
    }
    sum
}
