//! A library as a base domain, so that it runs on programs.
//!
//! A base domain has variables of any number, and a library has dimensions `x0`, `x1`, …. So each
//! value lists the variable of each of its dimensions, and two values are brought to the same list
//! before they meet. Whatever the library has not declared is over-approximated here: a guard is
//! dropped, an assignment forgets its target.

use std::fmt::{self, Debug};
use std::rc::Rc;

use domains::base::{BaseDomain, Constraint, Expr, Thresholds, Var};
use domains::lang::{Int, Relation};
use domains::lattice::Lattice;

use super::link::{Held, Link};
use super::translate::{arithmetic, consequences};
use crate::fact::{Fact, is_linear, renamed, variables_of};
use crate::operation::{Direction, Kind, Operation, Update};
use crate::subject::{Answer, Request};

/// How many narrowings in a row may change a value, if they are meets.
const NARROWINGS: u8 = 3;

#[derive(Clone, Default)]
pub struct Foreign {
    /// `None` is bottom.
    held: Option<Rc<Held>>,
    /// The variable of each dimension, ascending. With none, there is one dimension all the same.
    variables: Rc<[Var]>,
    /// Without a widening in the library: the constraints that earlier widenings kept.
    survivors: Option<Rc<[Constraint]>>,
    narrowings: u8,
}

fn variables_in<'a>(expressions: impl IntoIterator<Item = &'a Expr>) -> Vec<Var> {
    expressions.into_iter().flat_map(variables_of).collect()
}

impl Foreign {
    fn has(&self, kind: Kind) -> bool {
        self.held.as_ref().is_some_and(|held| held.link.profile.has(kind))
    }

    fn dimension(&self, variable: Var) -> Var {
        Var(self.variables.binary_search(&variable).expect("it was given a dimension") as u32)
    }

    fn apply(&mut self, operations: &[Operation], other: Option<&Foreign>) {
        let Some(held) = self.held.clone() else { return };
        let second = other.and_then(|other| other.held.as_ref()).unwrap_or(&held).number;
        let (held, variables) =
            (held.link.make(operations, [held.number, second]), self.variables.clone());
        *self = Foreign { held, variables, ..Foreign::default() };
    }

    /// Gives the value the dimensions `wanted`. Each of its own goes where `name` says, or is dropped.
    fn arrange(&mut self, mut wanted: Vec<Var>, name: impl Fn(Var) -> Option<Var>) {
        wanted.sort_unstable();
        wanted.dedup();
        let place = |&own: &Var| wanted.binary_search(&name(own)?).ok();
        let mut places: Vec<Option<usize>> = self.variables.iter().map(place).collect();
        let is_in_place = places.iter().enumerate().all(|(at, place)| *place == Some(at));
        if !is_in_place || places.len().max(1) != wanted.len().max(1) {
            let dropped = (0..).zip(&places).filter(|(_, place)| place.is_none());
            let forget: Vec<_> = dropped.map(|(at, _)| Operation::Forget(Var(at))).collect();
            places.resize(places.len().max(wanted.len()).max(1), None);
            let mut vacant = (0..places.len()).filter(|at| !places.contains(&Some(*at)));
            let targets =
                places.iter().map(|place| place.or_else(|| vacant.next()).map(|it| Var(it as u32)));
            let targets = targets.collect::<Option<Vec<Var>>>().expect("there is a place for each");
            self.permute(forget, targets, wanted.len().max(1));
        }
        self.variables = wanted.into();
    }

    /// Forgets some dimensions, moves each to its target, and keeps the first `count`.
    fn permute(&mut self, mut operations: Vec<Operation>, targets: Vec<Var>, count: usize) {
        if self.has(Kind::Resize) && self.has(Kind::Rename) {
            let sized = |count| Operation::Sized(Kind::Resize, count);
            operations.extend([sized(targets.len()), Operation::Rename(targets), sized(count)]);
            return self.apply(&operations, None);
        }
        if !operations.is_empty() {
            self.apply(&operations, None);
        }
        let Some(held) = self.held.take() else { return };
        for case in &held.facts.0 {
            let moved = case.iter().map(|fact| fact.renamed(&|it| targets[it.0 as usize]));
            let is_kept =
                |fact: &Fact| variables_in(fact.sides()).iter().all(|it| (it.0 as usize) < count);
            let steps =
                [Operation::Sized(Kind::Top, count), held.link.assumption(moved.filter(is_kept))];
            match (held.link.make(&steps, [0; 2]), &self.held) {
                (None, _) => {}
                (part, None) => self.held = part,
                (part, Some(_)) => self.apply(
                    std::slice::from_ref(Operation::JOIN),
                    Some(&Foreign { held: part, ..Foreign::default() }),
                ),
            }
        }
    }

    fn include(&mut self, more: impl IntoIterator<Item = Var>) {
        self.arrange(self.variables.iter().copied().chain(more).collect(), Some);
    }

    /// Brings both to the same dimensions, and returns the other.
    fn align(&mut self, other: &Foreign) -> Foreign {
        let mut other = other.clone();
        self.include(other.variables.iter().copied());
        other.include(self.variables.iter().copied());
        other
    }

    fn combine(&mut self, operation: &Operation, other: &Foreign) {
        let other = self.align(other);
        // Only now may the library have seen that one of them is empty.
        match (self.is_bottom() || other.is_bottom(), operation.kind()) {
            (false, _) => self.apply(std::slice::from_ref(operation), Some(&other)),
            (true, Kind::Meet | Kind::Narrow) => *self = Foreign::bottom(),
            (true, _) if self.is_bottom() => *self = other,
            (true, _) => {}
        }
    }

    fn ask(&self, query: &Operation, other: &Foreign) -> Option<Answer> {
        let (own, other) = self.held.as_ref().zip(other.held.as_ref())?;
        Some(own.link.run(&[Request::ask(query, [own.number, other.number])]))
    }

    fn assume(&mut self, facts: Vec<Fact>) {
        let facts: Vec<Fact> = facts.into_iter().filter(|it| self.has(it.guard_kind())).collect();
        if !facts.is_empty() {
            self.include(variables_in(facts.iter().flat_map(Fact::sides)));
            let facts = facts.iter().map(|fact| fact.renamed(&|it| self.dimension(it))).collect();
            self.apply(&[Operation::Assume(facts)], None);
        }
    }

    fn constraints(&self, case: &[Fact]) -> Vec<Constraint> {
        // The one dimension of a value without variables is unconstrained.
        let named = case.iter().filter(|_| !self.variables.is_empty());
        named
            .filter_map(|fact| fact.renamed(&|it| self.variables[it.0 as usize]).to_constraint())
            .collect()
    }

    /// The standard widening: keeps the constraints that `next` satisfies. Later widenings choose
    /// only among these, and not among what the library has made of them, so the chain ends.
    fn widen_by_dropping(&mut self, next: &Foreign) {
        let halves = |it: Constraint| match it.relation {
            Relation::Eq if is_linear(&it.left) => [Relation::Le, Relation::Ge]
                .map(|relation| Constraint { relation, ..it.clone() })
                .to_vec(),
            _ => vec![it],
        };
        let own = || self.to_predicate().into_iter().flat_map(halves).collect();
        let mut kept: Vec<Constraint> = self.survivors.as_deref().map_or_else(own, <[_]>::to_vec);
        kept.retain(|constraint| next.entails(constraint));
        self.retain(&|_| false);
        self.assume(kept.iter().flat_map(consequences).map(|(fact, _)| fact).collect());
        self.survivors = Some(kept.into());
    }
}

impl Debug for Foreign {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list()
            .entries(self.to_predicate().iter().map(|it| fmt::from_fn(move |f| write!(f, "{it}"))))
            .finish()
    }
}

impl Lattice for Foreign {
    fn bottom() -> Self {
        Foreign::default()
    }

    fn is_bottom(&self) -> bool {
        self.held.is_none()
    }

    fn leq(&self, other: &Self) -> bool {
        let Some((own, theirs)) = self.held.as_ref().zip(other.held.as_ref()) else {
            return self.is_bottom();
        };
        if Rc::ptr_eq(own, theirs) && self.variables == other.variables {
            return true;
        }
        let mut own = self.clone();
        let aligned = own.align(other);
        match own.ask(Operation::LEQ, &aligned) {
            Some(Answer::Truth(Some(truth))) => truth,
            Some(_) => theirs
                .facts
                .0
                .iter()
                .any(|case| other.constraints(case).iter().all(|it| self.entails(it))),
            None => own.is_bottom(),
        }
    }

    fn join_with(&mut self, other: &Self) {
        self.combine(Operation::JOIN, other);
    }

    fn widen_with(&mut self, next: &Self) {
        self.widen_with_thresholds(next, &Thresholds::NONE);
    }

    fn narrow_with(&mut self, next: &Self) {
        if self.has(Kind::Narrow) {
            let mut common = self.clone();
            common.meet_with(next);
            self.combine(&Operation::Plain(Kind::Narrow), &common);
        } else if self.narrowings < NARROWINGS && !self.leq(next) {
            let narrowings = self.narrowings + 1;
            self.meet_with(next);
            self.narrowings = narrowings;
        }
    }
}

impl BaseDomain for Foreign {
    fn top() -> Self {
        let link = Link::current();
        Foreign { held: link.make(&[Operation::Sized(Kind::Top, 1)], [0; 2]), ..Foreign::default() }
    }

    fn constrain(&mut self, constraint: &Constraint) {
        let facts: Vec<Fact> = consequences(constraint).into_iter().map(|(fact, _)| fact).collect();
        let is_constant = variables_in(facts.iter().flat_map(Fact::sides)).is_empty();
        match (is_constant, constraint.relation) {
            (true, _) if facts.iter().any(|fact| fact.holds(&[]) == Some(false)) => {
                *self = Foreign::bottom()
            }
            (true, _) => {}
            (_, Relation::Ne)
                if !self.has(Kind::AssumeDisequality) && self.entails(&constraint.negated()) =>
            {
                *self = Foreign::bottom();
            }
            _ => self.assume(facts),
        }
    }

    fn assign(&mut self, target: Var, value: &Expr) {
        let kind =
            |value: &Expr| if is_linear(value) { Kind::Assign } else { Kind::AssignNonlinear };
        let Some(value) = arithmetic(value).filter(|value| self.has(kind(value))) else {
            return self.eliminate(target);
        };
        self.include(variables_of(&value).into_iter().chain([target]));
        let update =
            Update::assignment(self.dimension(target), renamed(&value, &|it| self.dimension(it)));
        self.apply(&[Operation::Update(Direction::Image, update)], None);
    }

    fn retain(&mut self, keep: &dyn Fn(Var) -> bool) {
        self.arrange(self.variables.iter().copied().filter(|&it| keep(it)).collect(), Some);
    }

    fn rename(&mut self, pairs: &[(Var, Var)]) {
        let name = |own: Var| match pairs.iter().find(|pair| pair.0 == own) {
            Some(&(_, to)) => Some(to),
            None => pairs.iter().all(|pair| pair.1 != own).then_some(own),
        };
        self.survivors = None;
        self.arrange(self.variables.iter().copied().filter_map(name).collect(), name);
    }

    fn to_predicate(&self) -> Vec<Constraint> {
        match self.held.as_ref().map(|held| held.facts.0.as_slice()) {
            None => vec![Constraint::unsatisfiable()],
            Some([only]) => self.constraints(only),
            Some(cases) => {
                let mut common: Vec<Constraint> =
                    cases.iter().flat_map(|it| self.constraints(it)).collect();
                common.sort_unstable();
                common.dedup();
                common.retain(|constraint| self.entails(constraint));
                common
            }
        }
    }

    fn meet_with(&mut self, other: &Self) {
        match self.has(Kind::Meet) || other.is_bottom() {
            true => self.combine(Operation::MEET, other),
            false => self.assume(
                other.to_predicate().iter().flat_map(consequences).map(|it| it.0).collect(),
            ),
        }
    }

    fn entails(&self, constraint: &Constraint) -> bool {
        let Some(held) = &self.held else { return true };
        if held.facts.0.iter().all(|case| self.constraints(case).contains(constraint)) {
            return true;
        }
        let exact = consequences(constraint)
            .into_iter()
            .find(|(fact, is_exact)| *is_exact && self.has(fact.guard_kind()));
        if let Some((fact, _)) = exact.filter(|_| self.has(Kind::Decide)) {
            let mut own = self.clone();
            own.include(variables_in(fact.sides()));
            let answer = own.ask(&Operation::Decide(fact.renamed(&|it| own.dimension(it))), &own);
            if answer.is_none_or(|answer| answer == Answer::Truth(Some(true))) {
                return true;
            }
        }
        let is_impossible = |relation| {
            let mut counterexamples = self.clone();
            counterexamples.constrain(&Constraint { relation, ..constraint.clone() });
            counterexamples.is_bottom()
        };
        match constraint.relation {
            Relation::Eq => is_impossible(Relation::Lt) && is_impossible(Relation::Gt),
            other => is_impossible(other.negated()),
        }
    }

    fn widen_with_thresholds(&mut self, next: &Self, thresholds: &Thresholds) {
        if self.is_bottom() {
            return self.clone_from(next);
        }
        if next.leq(self) {
            return;
        }
        if !self.has(Kind::Widen) {
            return self.widen_by_dropping(next);
        }
        let mut both = self.clone();
        both.join_with(next);
        self.combine(&Operation::Widen(thresholds.as_slice().to_vec()), &both);
    }

    fn bounds(&self, expr: &Expr) -> (Option<Int>, Option<Int>) {
        let Some(expr) = arithmetic(expr).filter(|it| is_linear(it) && self.has(Kind::Bounds))
        else {
            return (None, None);
        };
        let mut own = self.clone();
        own.include(variables_of(&expr));
        match own.ask(&Operation::Bounds(renamed(&expr, &|it| own.dimension(it))), &own) {
            Some(Answer::Bounds(low, high)) => (low, high),
            _ => (None, None),
        }
    }
}
