//! Infers partitionings from how a program indexes its arrays, and lengths from its counters.

use std::collections::BTreeSet;

use crate::lang::{Action, Arithmetic, Expr, Relation};
use crate::shape::logic::Sort;
use crate::shape::model::{Builder, Line, line};

/// Each line can double the classes, so a sort gets no more from one procedure's variables.
const MOST_LINES: usize = 8;

pub(super) fn derive(builder: &mut Builder<'_>) {
    for sort in builder.vocabulary.sorts().collect::<Vec<_>>() {
        if builder.layout.is_index(sort) {
            let mut owners = Vec::new();
            for (variable, offset) in lines(builder, sort) {
                let owner = variable.map(|variable| builder.program[variable].owner);
                owners.push(owner);
                if owners.iter().filter(|&&other| other == owner).count() <= MOST_LINES {
                    builder.cut(sort, variable, offset);
                }
            }
        }
    }
    if has_counter(builder) {
        for (variable, reach) in builder.reaches.clone() {
            let name = format!("count({})", builder.vocabulary[reach].name);
            builder.count(&name, reach, builder.layout.function(variable));
            // It stays put while a list is taken apart and put together again.
            let sort = builder.vocabulary[reach].sorts[0];
            let name = format!("count({})", builder.vocabulary.sort_name(sort));
            builder.count(&name, builder.layout.live(sort).expect("a reference sort"), None);
        }
    }
}

/// The lines around each index, then at what the indices start from and are compared with, and then
/// at the variables that those limits are copied from.
fn lines(builder: &Builder<'_>, sort: Sort) -> Vec<Line> {
    let usage = builder.usage;
    let is_own = |map, at: usize, key| {
        builder
            .layout
            .place(map)
            .is_some_and(|place| builder.layout.partitioning(place.keys[at], key) == sort)
    };
    let keys: Vec<_> = usage
        .keys()
        .into_iter()
        .filter(|&(map, at, key)| is_own(map, at, key))
        .map(|(.., key)| key)
        .collect();
    let used: Vec<_> = keys.iter().filter_map(|key| line(key)).collect();
    let indices: BTreeSet<_> = used.iter().filter_map(|(variable, _)| *variable).collect();
    let feeds_index = |variable| !usage.copies_of(variable).is_disjoint(&indices);

    let mut limits = Vec::new();
    for edge in &usage.edges {
        let Action::Assume(comparison) = &edge.action else { continue };
        let sides = [
            (comparison.operands(), comparison.relation),
            ([&comparison.right, &comparison.left], comparison.relation.mirrored()),
        ];
        for ([index, limit], relation) in sides {
            if let (Some((Some(index), shift)), Some((limit, offset))) = (line(index), line(limit))
                && indices.contains(&index)
                && !relation.is_equality()
            {
                limits.push((
                    limit,
                    offset - shift - i64::from(matches!(relation, Relation::Lt | Relation::Ge)),
                ));
            }
        }
    }
    let starts = usage.flows.iter().filter(|flow| feeds_index(flow.target)).map(|flow| &flow.value);
    for value in starts.chain(keys) {
        match (value, line(value)) {
            (Expr::Arithmetic(Arithmetic::Remainder, both), _) => {
                limits.extend(line(&both[1]).map(|(divisor, offset)| (divisor, offset - 1)));
            }
            (_, Some((start, offset))) if !start.is_some_and(feeds_index) => {
                limits.push((start, if offset < 0 { offset } else { offset - 1 }))
            }
            _ => {}
        }
    }
    let mut next = 0;
    while let Some(&(limit, offset)) = limits.get(next).filter(|_| next < 8 * MOST_LINES) {
        let sources = usage
            .flows
            .iter()
            .filter(|flow| Some(flow.target) == limit && !indices.contains(&flow.target));
        let sources =
            sources.filter_map(|flow| line(&flow.value)).filter(|(source, _)| *source != limit);
        limits.extend(sources.map(|(source, shift)| (source, offset + shift)));
        next += 1;
    }
    let around =
        used.iter().flat_map(|&(variable, offset)| [(variable, offset - 1), (variable, offset)]);
    let mut seen = BTreeSet::new();
    [(None, -1)].into_iter().chain(around).chain(limits).filter(|&line| seen.insert(line)).collect()
}

/// Whether some integer that is no index goes up or down by one, as a count of objects would.
fn has_counter(builder: &Builder<'_>) -> bool {
    let keys = builder.usage.keys();
    builder.usage.flows.iter().any(|flow| {
        let is_index = keys.iter().any(|(.., key)| **key == Expr::Variable(flow.target));
        matches!(line(&flow.value), Some((Some(_), 1 | -1))) && !is_index
    })
}
