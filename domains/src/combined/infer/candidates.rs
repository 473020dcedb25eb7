//! The hints that a program's stores and guards suggest, as text.

use super::type_name;
use crate::combined::declare::is_step;
use crate::lang::{Action, Comparison, Condition, Expr, Program, Relation, Type, VarId};
use crate::shape::model::{Relevance, Usage, line};

/// Each hint slows every step, so no more candidates than this are taken of one kind.
const MOST_OF_A_KIND: usize = 4;

/// The hints that state one invariant.
#[derive(PartialEq)]
pub(super) struct Candidate {
    pub hints: Vec<String>,
}

/// A program, with what the kinds of candidates all ask of it.
pub(super) struct Clues<'p> {
    pub program: &'p Program,
    pub usage: Usage<'p>,
    /// Its guards, and what its checks demand.
    pub guards: Vec<&'p Comparison>,
    pub claims: Vec<&'p Comparison>,
    /// The global maps of one key whose values matter.
    maps: Vec<VarId>,
}

pub(super) fn of(program: &Program, has_equations: bool) -> Vec<Candidate> {
    let usage = Usage::new(program);
    let relevance = Relevance::new(program, &usage);
    let guards = usage.edges.iter().filter_map(|edge| match &edge.action {
        Action::Assume(comparison) => Some(comparison),
        _ => None,
    });
    let obligations = program.nodes().flat_map(|(_, node)| &node.obligations);
    let claims = obligations.filter_map(|obligation| match &obligation.condition {
        Condition::Holds(comparison) => Some(comparison),
        _ => None,
    });
    let maps = program
        .globals()
        .iter()
        .copied()
        .filter(|&it| program[it].keys.len() == 1 && relevance.matters(it));
    let clues = Clues {
        program,
        guards: guards.collect(),
        claims: claims.collect(),
        maps: maps.collect(),
        usage,
    };
    let cursors = if has_equations { clues.cursors() } else { Vec::new() };
    let kinds = [
        clues.indices(),
        clues.references(),
        clues.lengths(),
        clues.orders(),
        clues.pointwise(),
        cursors,
        clues.shortcuts(),
        clues.flags(),
    ];
    let mut all = Vec::new();
    for kind in kinds {
        let room = all.len() + MOST_OF_A_KIND;
        for candidate in kind.into_iter().map(|hints| Candidate { hints }) {
            if all.len() < room && !all.contains(&candidate) {
                all.push(candidate);
            }
        }
    }
    all
}

impl Clues<'_> {
    pub fn name(&self, variable: VarId) -> &str {
        &self.program[variable].name
    }

    /// The name of the type of a map's key.
    pub fn key(&self, map: VarId) -> &str {
        type_name(self.program, self.program[map].keys[0])
    }

    /// A name for a hint or a bound variable that nothing in the program has.
    pub fn fresh(&self, stem: &str) -> String {
        let program = self.program;
        let is_taken = |name: &str| {
            program.globals().iter().any(|&it| self.name(it) == name)
                || program.types().any(|(_, it)| it.name == name)
                || program.procedures().any(|(_, it)| it.name == name)
                || program.operators().any(|(_, it)| it.name == name)
                || program.predicates().any(|(_, it)| it.name == name)
                || program.cardinalities().any(|(_, it)| it.name == name)
        };
        let mut name = stem.to_owned();
        while is_taken(&name) {
            name.push('_');
        }
        name
    }

    fn maps(&self, key: impl Fn(Type) -> bool, value: impl Fn(Type) -> bool) -> Vec<VarId> {
        let fits = |&map: &VarId| key(self.program[map].keys[0]) && value(self.program[map].ty);
        self.maps.iter().copied().filter(fits).collect()
    }

    pub fn integer_fields(&self) -> Vec<VarId> {
        self.maps(Type::is_reference, |it| it == Type::Int)
    }

    /// The fields that lead from an object of a type to the next, but for those that only lead back.
    pub fn steps(&self, ty: Type) -> Vec<VarId> {
        let mut steps = self.maps(|it| it == ty, |it| it == ty);
        if steps.iter().any(|&it| self.usage.is_traversed(it)) {
            steps.retain(|&it| self.usage.is_traversed(it));
        }
        steps
    }

    /// The fields that go up or down by one.
    fn counters(&self) -> Vec<VarId> {
        let is_stepped = |&field: &VarId| {
            let mut stores = self.usage.stores(field);
            stores.any(|(key, value)| {
                is_step(&self.usage, &Expr::Read(field, vec![key.clone()]), value)
            })
        };
        self.integer_fields().into_iter().filter(is_stepped).collect()
    }

    /// `table[i] := e` beside `slot[e] := i`: an object records where it is stored.
    fn indices(&self) -> Vec<Vec<String>> {
        let [i, e] = ["i", "e"].map(|stem| self.fresh(stem));
        let mut found = Vec::new();
        for table in self.maps(|it| it == Type::Int, Type::is_reference) {
            let fields =
                self.maps(|it| it == self.program[table].ty, |it| it == Type::Int).into_iter();
            for field in fields.filter(|&it| {
                self.usage.are_inverse(table, it) || self.usage.are_inverse(it, table)
            }) {
                let (table, ty, field) = (self.name(table), self.key(field), self.name(field));
                let name = self.fresh(&format!("{field}_is_index_in_{table}"));
                found.push(vec![format!(
                    "predicate(heap) {name}({i}: int) = all({e}: {ty}) {e} != null && {table}[{i}] = {e} ==> {field}[{e}] = {i};"
                )]);
            }
        }
        found
    }

    /// A function that counts the objects `r` of a type for each `o`, and that a field agrees with it.
    fn counted(
        &self,
        counter: VarId,
        (stem, ty): (&str, &str),
        formula: impl Fn(&str, &str) -> String,
    ) -> Vec<String> {
        let (owner, counter) = (self.key(counter), self.name(counter));
        let [o, r, function, agrees] =
            ["o", "r", &format!("{stem}_for_{counter}"), &format!("{counter}_counts_{stem}")]
                .map(|it| self.fresh(it));
        vec![
            format!(
                "function(numeric) {function}({o}: {owner}) = card({r}: {ty}) {};",
                formula(&o, &r)
            ),
            format!(
                "predicate(numeric, abstraction) {agrees}({o}: {owner}) = {counter}[{o}] = {function}[{o}];"
            ),
        ]
    }

    /// A counter of the objects that point to its own, or to something that its own holds.
    fn references(&self) -> Vec<Vec<String>> {
        let mut found = Vec::new();
        for counter in self.counters() {
            let ty = self.program[counter].keys[0];
            for by in self.maps(Type::is_reference, Type::is_reference) {
                let (holder, target, name) =
                    (self.program[by].keys[0], self.program[by].ty, self.name(by));
                if target == ty && !self.steps(ty).contains(&by) {
                    found.push(self.counted(counter, (name, self.key(by)), |o, r| {
                        format!("{o} != null && {name}[{r}] = {o}")
                    }));
                }
                let shared = self.maps(
                    |it| it == ty && ty != holder,
                    |it| it == target && it != holder && it != ty,
                );
                for own in shared.into_iter().map(|it| self.name(it)) {
                    let formula = |o: &str, r: &str| {
                        format!("{own}[{o}] = {name}[{r}] && {own}[{o}] != null")
                    };
                    found.push(self.counted(
                        counter,
                        (&format!("{name}_at_{own}"), self.key(by)),
                        formula,
                    ));
                }
            }
        }
        found
    }

    /// A counter of the list that hangs from its object.
    fn lengths(&self) -> Vec<Vec<String>> {
        let mut found = Vec::new();
        for counter in self.counters() {
            let ty = self.program[counter].keys[0];
            for head in self.maps(|it| it == ty, |it| it.is_reference() && it != ty) {
                for step in self
                    .steps(self.program[head].ty)
                    .into_iter()
                    .filter(|&it| self.usage.starts(head, it))
                {
                    let (head, member, step) = (self.name(head), self.key(step), self.name(step));
                    found.push(self.counted(
                        counter,
                        (&format!("{head}_{step}"), member),
                        |o, r| format!("tc({head}[{o}], {r}) {step}"),
                    ));
                }
            }
        }
        found
    }

    /// Of two lists through the same objects, one may only skip ahead along the other.
    fn shortcuts(&self) -> Vec<Vec<String>> {
        let ([a, b], mut found) = (["a", "b"].map(|stem| self.fresh(stem)), Vec::new());
        for steps in self.program.types().map(|(ty, _)| self.steps(Type::Reference(ty))) {
            let pairs = steps.iter().flat_map(|&one| steps.iter().map(move |&other| (one, other)));
            let is_apart = |&(one, other): &(VarId, VarId)| {
                one != other
                    && !self.usage.are_alternatives(one, other)
                    && !self.usage.are_inverse(one, other)
                    && !self.usage.are_inverse(other, one)
            };
            let hints = pairs.filter(is_apart).map(|(fast, slow)| {
                let (ty, fast, slow) = (self.key(fast), self.name(fast), self.name(slow));
                let name = self.fresh(&format!("{fast}_skips_along_{slow}"));
                format!("predicate(heap) {name}({a}: {ty}) = all({b}: {ty}) {b} != null && {fast}[{a}] = {b} ==> {a} != {b} && tc({a}, {b}) {slow};")
            });
            found.extend(Some(hints.collect::<Vec<_>>()).filter(|hints| !hints.is_empty()));
        }
        found
    }

    /// Two cursors that chase each other round an array, and a counter of what lies between them.
    fn cursors(&self) -> Vec<Vec<String>> {
        let keys = self.usage.keys();
        let moves = |it: &VarId| {
            let mut flows = self.usage.flows.iter().filter(|flow| flow.target == *it);
            flows.any(|flow| {
                let mut is_moved = false;
                flow.value
                    .walk(&mut |part| is_moved |= is_step(&self.usage, &Expr::Variable(*it), part));
                is_moved
            })
        };
        let moving: Vec<_> = self.program.globals().iter().copied().filter(moves).collect();
        let indexes = |cursor: VarId, array| {
            keys.iter().any(|&(map, _, key)| {
                map == array && line(key).is_some_and(|it| it.0 == Some(cursor))
            })
        };
        let mut found = Vec::new();
        for array in self.maps(|it| it == Type::Int, |_| true) {
            let (cursors, counters): (Vec<_>, Vec<_>) =
                moving.iter().partition(|&&it| indexes(it, array));
            let [one, other] = cursors[..] else { continue };
            let (one, other) = (self.name(one), self.name(other));
            let is_tested = |&it: &VarId| {
                self.guards.iter().any(|guard| guard.operands().contains(&&Expr::Variable(it)))
            };
            let empty = counters
                .into_iter()
                .filter(is_tested)
                .take(1)
                .map(|it| (self.name(it), Relation::Le, "0"));
            let tests =
                [(one, Relation::Le, other), (other, Relation::Le, one)].into_iter().chain(empty);
            let hints = tests.map(|(left, relation, right)| {
                let name = self.fresh(&format!("{left}_within_{right}_in_{}", self.name(array)));
                format!("predicate(numeric, abstraction) {name}() = {left} {relation} {right};")
            });
            found.push(hints.collect());
        }
        found
    }
}
