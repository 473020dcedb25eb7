//! The candidates that come from what a program compares.

use super::candidates::Clues;
use crate::lang::{Action, Comparison, Expr, Relation, Type, VarId};

impl Clues<'_> {
    /// An expression with each local that is only ever given one read replaced by that read.
    fn resolved(&self, expr: &Expr) -> Expr {
        match expr {
            Expr::Variable(local) if self.program[*local].owner.is_some() => {
                let mut values =
                    self.usage.flows.iter().filter(|it| it.target == *local).map(|it| &it.value);
                let first = values.next().filter(|first| {
                    matches!(first, Expr::Read(..)) && values.all(|it| it == *first)
                });
                first.unwrap_or(expr).clone()
            }
            Expr::Arithmetic(operation, both) => crate::stack::grown(|| {
                Expr::arithmetic(*operation, self.resolved(&both[0]), self.resolved(&both[1]))
            }),
            _ => expr.clone(),
        }
    }

    /// The relation and the other side of each comparison with a read of a field.
    fn compared_with(&self, field: VarId, among: &[&Comparison]) -> Vec<(Relation, Expr)> {
        let both_ways = among.iter().flat_map(|it| {
            [(&it.left, it.relation, &it.right), (&it.right, it.relation.mirrored(), &it.left)]
        });
        let own = both_ways
            .filter(|(read, ..)| matches!(self.resolved(read), Expr::Read(map, _) if map == field));
        own.map(|(_, relation, other)| (relation, self.resolved(other))).collect()
    }

    /// A field that is compared with more than constants may rise or fall along a list.
    pub(super) fn orders(&self) -> Vec<Vec<String>> {
        let [a, b] = ["a", "b"].map(|stem| self.fresh(stem));
        let mut found = Vec::new();
        for field in self.integer_fields() {
            let orders = |among: &[&Comparison]| {
                let all = self.compared_with(field, among).into_iter();
                all.filter(|(relation, other)| {
                    !relation.is_equality() && !matches!(other, Expr::Constant(_))
                })
                .map(|it| it.0)
                .collect::<Vec<_>>()
            };
            let (tested, claimed) = (orders(&self.guards), orders(&self.claims));
            let is_strict = claimed.iter().any(|it| matches!(it, Relation::Lt | Relation::Gt));
            let (ty, key) = (self.key(field), self.name(field));
            let within = self.fresh(&format!("{key}_within"));
            let mut hints = vec![format!(
                "predicate(numeric) {within}({a}: {ty}, {b}: {ty}) = {key}[{a}] <= {key}[{b}];"
            )];
            let (up, down) = (format!("{within}({a}, {b})"), format!("{within}({b}, {a})"));
            let ways = [
                ("never_falls", up.clone()),
                ("never_rises", down.clone()),
                ("rises", format!("!{down}")),
                ("falls", format!("!{up}")),
            ];
            for step in self.steps(self.program[field].keys[0]).into_iter().map(|it| self.name(it))
            {
                for (way, order) in &ways[..if is_strict { 4 } else { 2 }] {
                    let name = self.fresh(&format!("{key}_{way}_along_{step}"));
                    hints.push(format!("predicate(heap) {name}({a}: {ty}) = all({b}: {ty}) {b} != null && {step}[{a}] = {b} ==> {order};"));
                }
            }
            found.extend((hints.len() > 1 && tested.len() + claimed.len() > 0).then_some(hints));
        }
        found
    }

    /// A check or a store that relates entries at one key may hold at every key.
    pub(super) fn pointwise(&self) -> Vec<Vec<String>> {
        let stores = self.usage.edges.iter().filter_map(|edge| match &edge.action {
            Action::Store(map, keys, value) => {
                Some(Comparison::new(Expr::Read(*map, keys.clone()), Relation::Eq, value.clone()))
            }
            _ => None,
        });
        // A check that is written as a branch to a failure is a guard.
        let equalities = self.guards.iter().filter(|it| it.relation == Relation::Eq);
        let all = self.claims.iter().chain(equalities).map(|&it| it.clone()).chain(stores);
        all.filter_map(|it| self.at_every_key(&it)).map(|hint| vec![hint]).collect()
    }

    fn at_every_key(&self, comparison: &Comparison) -> Option<String> {
        let sides = comparison.operands().map(|it| self.resolved(it));
        let mut reads = Vec::new();
        sides.iter().for_each(|side| {
            side.walk(&mut |it| reads.extend(matches!(it, Expr::Read(..)).then_some(it)))
        });
        let Some(&Expr::Read(first, keys)) = reads.last() else { return None };
        let [key] = &keys[..] else { return None };
        let (bound, mut parts) = (self.fresh("k"), Vec::new());
        let [left, right] =
            [0, 1].map(|side| self.spelled(&sides[side], (key, &bound), &mut parts));
        let (left, right) = left.zip(right)?;
        // One entry is bounded without a hint, and an entry against itself is an update.
        let is_distinct = (1..parts.len()).all(|at| !parts[..at].contains(&parts[at]));
        let is_link = self.program[*first].ty.is_reference() && parts.contains(&"key");
        let relation = ["eq", "ne", "lt", "le", "gt", "ge"].into_iter().zip([
            Relation::Eq,
            Relation::Ne,
            Relation::Lt,
            Relation::Le,
            Relation::Gt,
            Relation::Ge,
        ]);
        let word = relation.filter(|it| it.1 == comparison.relation).map(|it| it.0).next()?;
        let spelling: String = format!("{left} {word} {right}")
            .replace(&format!("[{bound}]"), "")
            .replace('+', "plus")
            .replace('-', "minus")
            .replace('*', "times");
        let words: Vec<_> = spelling
            .split(|it: char| !it.is_alphanumeric() && it != '_')
            .filter(|it| !it.is_empty())
            .collect();
        let name = self.fresh(&format!("has_{}", words.join("_")));
        (parts.len() > 1 && is_distinct && !is_link).then(|| {
            format!(
                "predicate {name}({bound}: {}) = {left} {} {right};",
                self.key(*first),
                comparison.relation
            )
        })
    }

    /// An expression with `key` spelled as a bound variable, if it has nothing else but globals. The
    /// `parts` are those that depend on the key.
    fn spelled<'a>(
        &'a self,
        expr: &Expr,
        key: (&Expr, &str),
        parts: &mut Vec<&'a str>,
    ) -> Option<String> {
        let is_global = |variable: &VarId| self.program[*variable].owner.is_none();
        Some(match expr {
            _ if expr == key.0 && !matches!(expr, Expr::Constant(_)) => {
                parts.push("key");
                key.1.to_owned()
            }
            Expr::Read(map, keys) if is_global(map) && keys == std::slice::from_ref(key.0) => {
                parts.push(self.name(*map));
                format!("{}[{}]", self.name(*map), key.1)
            }
            Expr::Variable(variable) if is_global(variable) => self.name(*variable).to_owned(),
            Expr::Constant(value) => format!("({value})"),
            Expr::Arithmetic(operation, both) => {
                let [left, right] =
                    crate::stack::grown(|| both.each_ref().map(|it| self.spelled(it, key, parts)));
                format!("({} {operation} {})", left?, right?)
            }
            _ => return None,
        })
    }

    /// A field that is set to a constant and tested for one may decide what else its object holds.
    pub(super) fn flags(&self) -> Vec<Vec<String>> {
        let (n, mut found) = (self.fresh("n"), Vec::new());
        for field in self.integer_fields() {
            let is_constant = |it: &Expr| {
                crate::shape::model::line(it).is_some_and(|it| it.0.is_none())
                    || matches!(it, Expr::Negate(_))
            };
            let is_given_constant = |(_, value): (&Expr, &Expr)| match value {
                Expr::Variable(it) => self.usage.flows.iter().any(|flow| {
                    is_constant(&flow.value) && self.usage.copies_of(flow.target).contains(it)
                }),
                _ => is_constant(value),
            };
            let is_computed = |(_, value): (&Expr, &Expr)| matches!(value, Expr::Arithmetic(..));
            if !self.usage.stores(field).any(is_given_constant)
                || self.usage.stores(field).any(is_computed)
            {
                continue;
            }
            let (mut hints, mut names) = (Vec::new(), Vec::new());
            for (relation, other) in
                self.compared_with(field, &self.guards).into_iter().filter(|it| is_constant(&it.1))
            {
                let word = match relation {
                    Relation::Eq => "is",
                    Relation::Lt => "below",
                    Relation::Le => "within",
                    // A guard comes with its negation.
                    _ => continue,
                };
                let (ty, flag, value) =
                    (self.key(field), self.name(field), other.display(self.program).to_string());
                let name = self.fresh(&format!(
                    "{flag}_{word}_{}",
                    value.replace(|it: char| !it.is_alphanumeric(), "_")
                ));
                let hint = format!(
                    "predicate(numeric, abstraction) {name}({n}: {ty}) = {flag}[{n}] {relation} {value};"
                );
                if !hints.contains(&hint) && hints.len() < 3 {
                    hints.push(hint);
                    names.push(name);
                }
            }
            if let [is_member] = &names[..] {
                hints.extend(self.headers(self.program[field].keys[0], is_member));
            }
            found.extend((!hints.is_empty()).then_some(hints));
        }
        found
    }

    /// Where a list links the headers of rings, each ring has just one object that is no member.
    fn headers(&self, ty: Type, is_member: &str) -> Vec<String> {
        let (rings, lists): (Vec<_>, Vec<_>) =
            self.steps(ty).into_iter().partition(|&it| self.usage.closes_ring(it));
        let Some(&ring) = rings.first().filter(|_| !lists.is_empty()) else { return Vec::new() };
        let (ty, ring) = (self.key(ring), self.name(ring));
        let [a, b, some, other] = [
            "a",
            "b",
            &format!("{is_member}_has_header"),
            &format!("{is_member}_has_other_header"),
        ]
        .map(|stem| self.fresh(stem));
        let heads = format!("{b} != null && !{is_member}({b}) && tc({b}, {a}) {ring}");
        vec![
            format!("predicate(heap, abstraction) {some}({a}: {ty}) = ex({b}: {ty}) {heads};"),
            format!(
                "predicate(heap, abstraction) {other}({a}: {ty}) = ex({b}: {ty}) {a} != {b} && {heads};"
            ),
        ]
    }
}
