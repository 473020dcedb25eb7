//! The lines that divide the integers into classes (McCloskey, §4.2.4): those that hints ask for, and
//! those inferred from how a program indexes its arrays.

use std::collections::BTreeSet;

use crate::lang::hints::Directive;
use crate::lang::{Action, Arithmetic, Expr, Relation, Role, VarId};
use crate::shape::logic::Sort;
use crate::shape::model::{
    Builder, Cut, Flow, Line, Quantity, Storage, Usage, dividing_lines, line,
};

/// Each line can double the classes, so a sort gets no more from one procedure's variables.
const MOST_LINES: usize = 8;

pub(super) fn infer(builder: &mut Builder<'_>) {
    for sort in builder.vocabulary.sorts().collect::<Vec<_>>() {
        if builder.layout.is_index(sort) {
            let mut owners = Vec::new();
            for (variable, offset) in lines(builder, sort) {
                let owner = variable.map(|variable| builder.program[variable].owner);
                owners.push(owner);
                if owners.iter().filter(|&&other| other == owner).count() <= MOST_LINES {
                    builder.cut(sort, variable, offset);
                } else {
                    builder.hit_limit = true;
                }
            }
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

    // `i != n` ends a loop as `i < n` does, if `n` is given from outside and `i` counts up.
    let is_counted_up_to = |index: VarId, limit: Option<VarId>| {
        let counts_up =
            |flow: &Flow| flow.target == index && line(&flow.value) == Some((Some(index), 1));
        let is_given = |it: VarId| {
            matches!(builder.program[it].role, Role::Global | Role::Parameter)
                && !indices.contains(&it)
        };
        limit.is_some_and(is_given) && usage.flows.iter().any(counts_up)
    };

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
                && (!relation.is_equality()
                    || relation == Relation::Ne && is_counted_up_to(index, limit))
            {
                limits.push((
                    limit,
                    offset
                        - shift
                        - i64::from(matches!(relation, Relation::Lt | Relation::Ge | Relation::Ne)),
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
    let limits = with_sources(usage, limits, &indices);
    let around =
        used.iter().flat_map(|&(variable, offset)| [(variable, offset - 1), (variable, offset)]);
    let mut seen = BTreeSet::new();
    [(None, -1)].into_iter().chain(around).chain(limits).filter(|&line| seen.insert(line)).collect()
}

/// The limits, and after them the lines that they are copied from. A limit that comes from its own old
/// value, as in `t := n + 1; n := t`, gets no further line by that.
fn with_sources(usage: &Usage<'_>, limits: Vec<Line>, indices: &BTreeSet<VarId>) -> Vec<Line> {
    // Each line comes with the variables that it is copied to.
    let mut found: Vec<_> = limits.into_iter().map(|line| (line, vec![line.0])).collect();
    let mut next = 0;
    while let Some(((limit, offset), copies)) =
        found.get(next).filter(|_| next < 8 * MOST_LINES).cloned()
    {
        let flows = usage
            .flows
            .iter()
            .filter(|it| Some(it.target) == limit && !indices.contains(&it.target));
        let sources =
            flows.filter_map(|flow| line(&flow.value)).filter(|it| !copies.contains(&it.0));
        found.extend(
            sources.map(|(source, shift)| {
                ((source, offset + shift), [&copies[..], &[source]].concat())
            }),
        );
        next += 1;
    }
    found.into_iter().map(|(line, _)| line).collect()
}

impl Builder<'_> {
    pub(super) fn declare_hinted_lines(&mut self) {
        let program = self.program;
        for (_, predicate) in program.predicates().filter(|(_, it)| it.abstraction) {
            if let Some(lines) = dividing_lines(&predicate.definition) {
                self.partition(&lines);
            }
        }
        for (id, partitioning) in program.partitionings() {
            let parts = partitioning.predicates.iter();
            let lines = parts.filter_map(|&part| dividing_lines(&program[part].definition));
            let sorts = self.partition(&lines.flatten().collect::<Vec<_>>());
            self.layout.partitioned.insert(id, sorts);
        }
        // Nothing checks where a hint splits, so the domain has to know if that is defined.
        for edge in &self.usage.edges {
            if let Action::Hint(Directive::Split(_, at)) = &edge.action
                && let Some((Some(variable), _)) = line(at)
            {
                self.defined(Storage::Variable(variable), &program[variable].name);
            }
        }
    }

    /// Divides the keys of the arrays that a line's variable indexes, or else those of all arrays.
    fn partition(&mut self, lines: &[Line]) -> Vec<Sort> {
        let is_line = |key: &Expr| {
            lines.iter().any(|(line, _)| line.map(Expr::Variable).as_ref() == Some(key))
        };
        let mut keys = self.usage.keys();
        if keys.iter().any(|(_, _, key)| is_line(key)) {
            keys.retain(|(_, _, key)| is_line(key));
        }
        let layout = &self.layout;
        let sorts = keys.iter().filter_map(|&(map, at, key)| {
            Some(layout.partitioning(layout.place(map)?.keys[at], key))
        });
        let sorts: BTreeSet<_> = sorts.filter(|&sort| layout.is_index(sort)).collect();
        for &sort in &sorts {
            lines.iter().for_each(|&(variable, offset)| self.cut(sort, variable, offset));
        }
        sorts.into_iter().collect()
    }

    /// Divides the integers of a sort into those up to `variable + offset` and those above.
    fn cut(&mut self, sort: Sort, variable: Option<VarId>, offset: i64) {
        let mut terms = vec![(1, Quantity::VALUE, Some(0))];
        let line = match variable {
            None => offset.to_string(),
            Some(variable) => {
                let Some(quantity) = self.layout.place(variable).and_then(|p| p.quantity) else {
                    return;
                };
                terms.push((-1, quantity, None));
                let name = &self.program[variable].name;
                if offset == 0 { name.clone() } else { format!("{name}{offset:+}") }
            }
        };
        let atom = self.atom(&format!("≤{line}"), &[sort], terms, (offset, false));
        let predicate = self.layout.atoms[atom].predicate;
        if self.layout.cuts.iter().all(|cut| cut.predicate != predicate) {
            self.layout.cuts.push(Cut { sort, predicate });
            self.layout.abstraction.push(predicate);
        }
    }
}
