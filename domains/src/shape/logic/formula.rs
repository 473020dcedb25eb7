//! First-order formulas. Transitive closure comes in through [`Meaning::Closure`](super::Meaning).

use std::ops::Not;

use super::{Class, Predicate, Sort};

/// A logical variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Var {
    /// Tells it from the others.
    pub index: usize,
    /// What it ranges over.
    pub sort: Sort,
}

impl Var {
    /// The variable with this index.
    pub fn new(index: usize, sort: Sort) -> Var {
        Var { index, sort }
    }
}

/// An argument of a predicate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Term {
    /// A variable.
    Var(Var),
    /// A `null`, or as a function's last argument [`Class::UNDEFINED`].
    Fixed(Class),
}

impl From<Var> for Term {
    fn from(variable: Var) -> Term {
        Term::Var(variable)
    }
}

impl From<Class> for Term {
    fn from(node: Class) -> Term {
        Term::Fixed(node)
    }
}

/// The way in which an update changes a truth value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Direction {
    /// From false to true.
    Up,
    /// From true to false.
    Down,
}

/// A formula. At most [`Formula::MAX_DEPTH`] variables may be in scope at once.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Formula {
    /// `true` or `false`.
    Constant(bool),
    /// A predicate of these arguments.
    Atom(Predicate, Vec<Term>),
    /// Two terms of one sort are the same individual.
    Equal(Term, Term),
    /// Negation.
    Not(Box<Formula>),
    /// All hold.
    And(Vec<Formula>),
    /// One holds.
    Or(Vec<Formula>),
    /// It holds of some individual.
    Exists(Var, Box<Formula>),
    /// It holds of every individual.
    Forall(Var, Box<Formula>),
    /// A function is defined at these keys, and the formula holds of its value. This is the meet of
    /// both readings: it may hold as `∃` says, and may fail as `∀` says.
    Read(Var, Predicate, Vec<Term>, Box<Formula>),
    /// The future operator: the formula holds after the update.
    Future(Box<Formula>),
    /// The update may change an atom in this direction. It stands under the definite operator, so
    /// it is never ½.
    Changes(Direction, Predicate, Vec<Term>),
    /// Two terms lie in different nodes. It speaks of the abstraction, and serves the presence rule.
    Apart(Term, Term),
}

impl Formula {
    /// The most variables that may be in scope at once.
    pub const MAX_DEPTH: usize = 24;

    /// The conjunction, flattened and without constants.
    pub fn and(parts: impl IntoIterator<Item = Formula>) -> Formula {
        Formula::connect(true, parts)
    }

    /// The disjunction, flattened and without constants.
    pub fn or(parts: impl IntoIterator<Item = Formula>) -> Formula {
        Formula::connect(false, parts)
    }

    fn connect(all: bool, parts: impl IntoIterator<Item = Formula>) -> Formula {
        let mut kept = Vec::new();
        for part in parts {
            match part {
                Formula::Constant(value) if value == all => {}
                Formula::Constant(value) => return Formula::Constant(value),
                Formula::And(inner) if all => kept.extend(inner),
                Formula::Or(inner) if !all => kept.extend(inner),
                other => kept.push(other),
            }
        }
        match kept.len() {
            0 => Formula::Constant(all),
            1 => kept.remove(0),
            _ if all => Formula::And(kept),
            _ => Formula::Or(kept),
        }
    }

    /// `left = right`
    pub fn equal(left: impl Into<Term>, right: impl Into<Term>) -> Formula {
        Formula::Equal(left.into(), right.into())
    }

    /// `∃ variable. body`
    pub fn exists(variable: Var, body: Formula) -> Formula {
        match body {
            Formula::Constant(false) => body,
            _ => Formula::Exists(variable, Box::new(body)),
        }
    }

    /// `∀ variables. body`
    pub fn forall(variables: &[Var], body: Formula) -> Formula {
        variables.iter().rfold(body, |body, &variable| Formula::Forall(variable, Box::new(body)))
    }

    /// `body`, of `value = function[keys]`.
    pub fn read(value: Var, function: Predicate, keys: &[Var], body: Formula) -> Formula {
        Formula::Read(value, function, keys.iter().map(|&key| key.into()).collect(), Box::new(body))
    }

    /// `self ⇒ conclusion`
    pub fn implies(self, conclusion: Formula) -> Formula {
        Formula::or([!self, conclusion])
    }

    pub(super) fn signed(self, positive: bool) -> Formula {
        if positive { self } else { !self }
    }

    /// The atom that says `function[keys] = value`.
    pub(super) fn entry(function: Predicate, keys: &[Term], value: impl Into<Term>) -> Formula {
        function.of(keys.iter().copied().chain([value.into()]))
    }

    /// The predicates that it names, in order and without repeats.
    pub fn predicates(&self) -> Vec<Predicate> {
        let mut found = Vec::new();
        self.walk(&mut |formula| match formula {
            Formula::Atom(predicate, _)
            | Formula::Read(_, predicate, ..)
            | Formula::Changes(_, predicate, _) => found.push(*predicate),
            _ => {}
        });
        found.sort_unstable();
        found.dedup();
        found
    }

    /// The sorts that it quantifies over.
    pub(crate) fn quantified_sorts(&self) -> Vec<Sort> {
        let mut found = Vec::new();
        self.walk(&mut |formula| {
            if let Formula::Exists(variable, _) | Formula::Forall(variable, _) = formula {
                found.push(variable.sort);
            }
        });
        found
    }

    fn walk(&self, visit: &mut impl FnMut(&Formula)) {
        visit(self);
        match self {
            Formula::And(parts) | Formula::Or(parts) => parts.iter().for_each(|p| p.walk(visit)),
            Formula::Not(inner)
            | Formula::Future(inner)
            | Formula::Exists(_, inner)
            | Formula::Forall(_, inner)
            | Formula::Read(.., inner) => inner.walk(visit),
            _ => {}
        }
    }

    /// Its free variables, in order of their indices. No bound variable may also occur free.
    pub(crate) fn free_variables(&self) -> Vec<Var> {
        let (mut used, mut bound) = (Vec::new(), Vec::new());
        self.walk(&mut |formula| match formula {
            Formula::Atom(_, terms) | Formula::Changes(_, _, terms) => used.extend(terms),
            Formula::Equal(left, right) | Formula::Apart(left, right) => used.extend([left, right]),
            Formula::Exists(variable, _) | Formula::Forall(variable, _) => bound.push(*variable),
            Formula::Read(value, _, keys, _) => {
                bound.push(*value);
                used.extend(keys);
            }
            _ => {}
        });
        let variables = used.into_iter().filter_map(|term: Term| match term {
            Term::Var(variable) if !bound.contains(&variable) => Some(variable),
            _ => None,
        });
        let mut free: Vec<Var> = variables.collect();
        free.sort_by_key(|variable| variable.index);
        free.dedup();
        free
    }

    /// The formula with every variable, free or bound, renamed.
    pub(crate) fn renamed(&self, rename: &impl Fn(Var) -> Var) -> Formula {
        self.rewritten(rename, &|predicate| predicate)
    }

    /// The formula with other variables and other predicates.
    pub(crate) fn rewritten(
        &self,
        rename: &impl Fn(Var) -> Var,
        replace: &impl Fn(Predicate) -> Predicate,
    ) -> Formula {
        let term = |term: &Term| match *term {
            Term::Var(variable) => Term::Var(rename(variable)),
            fixed => fixed,
        };
        let terms = |terms: &[Term]| terms.iter().map(term).collect();
        let inner = |inner: &Formula| Box::new(inner.rewritten(rename, replace));
        let all =
            |parts: &[Formula]| parts.iter().map(|part| part.rewritten(rename, replace)).collect();
        match self {
            Formula::Constant(_) => self.clone(),
            Formula::Atom(predicate, arguments) => {
                Formula::Atom(replace(*predicate), terms(arguments))
            }
            Formula::Changes(way, predicate, arguments) => {
                Formula::Changes(*way, replace(*predicate), terms(arguments))
            }
            Formula::Equal(left, right) => Formula::Equal(term(left), term(right)),
            Formula::Apart(left, right) => Formula::Apart(term(left), term(right)),
            Formula::Not(body) => Formula::Not(inner(body)),
            Formula::Future(body) => Formula::Future(inner(body)),
            Formula::And(parts) => Formula::And(all(parts)),
            Formula::Or(parts) => Formula::Or(all(parts)),
            Formula::Exists(variable, body) => Formula::Exists(rename(*variable), inner(body)),
            Formula::Forall(variable, body) => Formula::Forall(rename(*variable), inner(body)),
            Formula::Read(value, function, keys, body) => {
                Formula::Read(rename(*value), replace(*function), terms(keys), inner(body))
            }
        }
    }
}

impl Not for Formula {
    type Output = Formula;

    fn not(self) -> Formula {
        match self {
            Formula::Constant(value) => Formula::Constant(!value),
            Formula::Not(inner) => *inner,
            other => Formula::Not(Box::new(other)),
        }
    }
}
