//! The elements of the congruence-closure domain, as clients see them.

use std::borrow::Cow;
use std::fmt::{self, Debug};

use super::bases::{Bases, Operator};
use super::graph::Class;
use super::predicate::Speller;
use super::state::{Signature, State, Tidiness};
use crate::base::{Constraint, Expr, Thresholds, Var};
use crate::lattice::Lattice;
use crate::text::separated;

/// Equalities between terms, and what a list of base domains knows of their values.
///
/// Clones are cheap. Elements that are compared or combined must stem from the same list of
/// [`Bases`]; anything else is a bug, and panics.
#[derive(Clone)]
pub struct EGraph(pub(super) Option<State>);

impl EGraph {
    /// The element that constrains nothing. It takes all values for integers, and has no size limit.
    pub fn new(bases: Bases) -> EGraph {
        let signature =
            Signature { class_of: Box::new(|_| Class::Integer), term_limit: usize::MAX };
        EGraph(Some(State::new(signature, bases)))
    }

    pub(super) fn update(&mut self, change: impl FnOnce(&mut State)) {
        let Some(state) = &mut self.0 else { return };
        change(state);
        if state.is_contradictory() {
            self.0 = None;
        }
    }

    /// The state without garbage; `None` if that shows it to be bottom.
    pub(super) fn collected(&self) -> Option<Cow<'_, State>> {
        self.0.as_ref().map(State::collected).filter(|state| !state.is_contradictory())
    }

    /// Keeps the assignments that satisfy `constraint`.
    pub fn constrain(&mut self, constraint: &Constraint) {
        self.update(|state| {
            state.constrain(constraint);
            state.share_equalities();
        });
    }

    /// `target := value`. A write to a map is `map := store(map, keys…, value)`.
    pub fn assign(&mut self, target: Var, value: &Expr) {
        self.update(|state| state.assign(target, value));
    }

    /// Adds an expression without saying anything of it. A join keeps only the terms that both
    /// sides have, so this is how to ask for more precision.
    pub fn introduce(&mut self, expr: &Expr) {
        self.update(|state| _ = state.find(expr));
    }

    /// Forgets a variable. The base domains hear of it at the next collection.
    pub fn eliminate(&mut self, variable: Var) {
        self.update(|state| state.retain(|other| other != variable));
    }

    /// Renames each `(from, to)` at once. What was known of a `to` that is no `from` is forgotten.
    pub fn rename(&mut self, pairs: &[(Var, Var)]) {
        self.update(|state| state.rename(pairs));
    }

    /// Drops the values that no variable leads to, after the base domains have rewritten what terms
    /// they can. Operations that need this do it on a copy, so a call only saves work.
    pub fn collect_garbage(&mut self) {
        self.update(|state| state.tidy(Tidiness::Collected));
    }

    /// Whether every assignment is known to satisfy `constraint`.
    pub fn entails(&self, constraint: &Constraint) -> bool {
        self.collected().is_none_or(|state| state.entails(constraint))
    }

    /// All that it knows, over the client's variables, but for facts about values that take more
    /// than 256 symbols to write.
    pub fn to_predicate(&self) -> Vec<Constraint> {
        match self.collected() {
            Some(state) => Speller::new(&state.graph).facts(&state.bases.to_predicate()),
            None => vec![Constraint::unsatisfiable()],
        }
    }

    /// How many applications of symbols it holds, garbage included.
    #[doc(hidden)]
    pub fn term_count(&self) -> usize {
        self.0.as_ref().map_or(0, |state| state.graph.terms.len())
    }

    /// A widening whose base domains try the thresholds before they give a bound up.
    pub fn widen_with_thresholds(&mut self, next: &EGraph, thresholds: &Thresholds) {
        self.raise(Operator::Widen(thresholds), next);
    }

    fn raise(&mut self, operator: Operator<'_>, other: &EGraph) {
        self.0 = match (self.collected(), other.collected()) {
            (Some(own), Some(other)) => Some(own.raised(operator, &other)),
            (own, other) => own.or(other).map(Cow::into_owned),
        };
    }
}

impl Lattice for EGraph {
    fn bottom() -> Self {
        EGraph(None)
    }

    fn is_bottom(&self) -> bool {
        self.0.is_none()
    }

    fn leq(&self, other: &Self) -> bool {
        match (self.collected(), other.collected()) {
            (Some(own), Some(other)) => own.leq(&other),
            (own, _) => own.is_none(),
        }
    }

    fn join_with(&mut self, other: &Self) {
        self.raise(Operator::Join, other);
    }

    fn widen_with(&mut self, next: &Self) {
        self.widen_with_thresholds(next, &Thresholds::NONE);
    }

    fn narrow_with(&mut self, next: &Self) {
        self.collect_garbage();
        match next.collected() {
            Some(next) => self.update(|state| state.narrow_with(&next)),
            None => self.0 = None,
        }
    }
}

impl Debug for EGraph {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{{{}}}", separated(&self.to_predicate(), ", "))
    }
}
