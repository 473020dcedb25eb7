//! Makes a base domain of a store.

use std::borrow::Cow;
use std::fmt::{self, Debug, Display};

use super::evaluation::Evaluation;
use super::linear::Dim;
use super::store::{Empty, Store};
use crate::base::{BaseDomain, Constraint, Expr, Thresholds, Var};
use crate::lang::Int;
use crate::lattice::Lattice;
use crate::text::separated;

/// How many narrowings in a row may change a value.
const NARROWINGS: u8 = 6;

/// A numeric base domain. Name it by one of the aliases in [this module](super).
///
/// Clones share their storage. Narrowing is a meet, which can also take back a threshold, and it
/// ends because a value accepts only six between one join, widening or assignment and the next.
#[derive(Clone)]
pub struct Numeric<S> {
    /// `None` is bottom.
    store: Option<S>,
    narrowings: u8,
}

/// Names the store of a numeric domain.
pub trait HasStore {
    type Store;
}

impl<S> HasStore for Numeric<S> {
    type Store = S;
}

impl<S: Store> Numeric<S> {
    fn update(&mut self, step: impl FnOnce(Evaluation<'_, S>) -> Result<S, Empty>) {
        self.store =
            self.store.take().and_then(|store| step(Evaluation::new(Cow::Owned(store))).ok());
    }

    fn query(&self) -> Result<Evaluation<'_, S>, Empty> {
        self.store.as_ref().map(|store| Evaluation::new(Cow::Borrowed(store))).ok_or(Empty)
    }

    fn enlarge(&mut self, other: &Self, operator: impl FnOnce(&mut S, &S)) {
        match (&mut self.store, &other.store) {
            (Some(mine), Some(theirs)) => operator(mine, theirs),
            (None, theirs) => self.store.clone_from(theirs),
            (_, None) => {}
        }
        self.narrowings = 0;
    }
}

impl<S: Store> Lattice for Numeric<S> {
    fn bottom() -> Self {
        Numeric { store: None, narrowings: 0 }
    }

    fn is_bottom(&self) -> bool {
        self.store.is_none()
    }

    fn leq(&self, other: &Self) -> bool {
        let Some(mine) = &self.store else { return true };
        other.store.as_ref().is_some_and(|theirs| mine.leq(theirs))
    }

    fn join_with(&mut self, other: &Self) {
        self.enlarge(other, S::join);
    }

    fn widen_with(&mut self, next: &Self) {
        self.widen_with_thresholds(next, &Thresholds::NONE);
    }

    fn narrow_with(&mut self, next: &Self) {
        if self.narrowings == NARROWINGS || self.leq(next) {
            return;
        }
        self.narrowings += 1;
        match next.leq(self) {
            true => self.store.clone_from(&next.store),
            false => self.meet_with(next),
        }
    }
}

impl<S: Store> BaseDomain for Numeric<S> {
    const WIDENING_DELAY: u32 = S::WIDENING_DELAY;

    fn top() -> Self {
        Numeric { store: Some(S::default()), narrowings: 0 }
    }

    fn constrain(&mut self, constraint: &Constraint) {
        self.update(|mut evaluation| {
            evaluation.assume(constraint)?;
            evaluation.finish_guard()
        });
    }

    fn assign(&mut self, target: Var, value: &Expr) {
        self.narrowings = 0;
        if *value == Expr::UNKNOWN {
            return self.eliminate(target);
        }
        self.update(|mut evaluation| {
            let value = evaluation.linearize(value)?;
            evaluation.store.to_mut().assign(target.into(), &value)?;
            Ok(evaluation.finish())
        });
    }

    fn retain(&mut self, keep: &dyn Fn(Var) -> bool) {
        if let Some(store) = &mut self.store {
            store.retain(&|dim| keep(dim.var()));
        }
    }

    fn rename(&mut self, pairs: &[(Var, Var)]) {
        if let Some(store) = &mut self.store {
            let moved = pairs.iter().filter(|(from, to)| from != to);
            let moved: Vec<(Dim, Dim)> =
                moved.map(|&(from, to)| (from.into(), to.into())).collect();
            store.rename(&moved);
        }
    }

    fn to_predicate(&self) -> Vec<Constraint> {
        let Some(store) = &self.store else { return vec![Constraint::unsatisfiable()] };
        let mut predicate = Vec::new();
        store.facts().into_iter().for_each(|fact| fact.write(&mut predicate));
        predicate
    }

    fn eliminate(&mut self, variable: Var) {
        if let Some(store) = &mut self.store {
            store.forget(variable.into());
        }
    }

    fn meet_with(&mut self, other: &Self) {
        let both = self.store.take().zip(other.store.as_ref());
        self.store = both.and_then(|(mut mine, theirs)| mine.meet(theirs).ok().map(|()| mine));
    }

    fn entails(&self, constraint: &Constraint) -> bool {
        self.query().and_then(|evaluation| evaluation.entails(constraint)).unwrap_or(true)
    }

    fn widen_with_thresholds(&mut self, next: &Self, thresholds: &Thresholds) {
        self.enlarge(next, |mine, theirs| mine.widen(theirs, thresholds));
    }

    fn bounds(&self, expr: &Expr) -> (Option<Int>, Option<Int>) {
        let range = self.query().and_then(|mut evaluation| {
            let form = evaluation.linearize(expr)?;
            evaluation.store.range(&form)
        });
        range.map_or((None, None), |range| (range.low, range.high))
    }

    fn equalities(&self) -> Vec<(Var, Var)> {
        let pairs = self.store.iter().flat_map(S::equalities);
        pairs.map(|(a, b)| (a.var(), b.var())).collect()
    }

    fn hit_limit(&self) -> bool {
        self.store.as_ref().is_some_and(S::hit_limit)
    }
}

impl<S: Store> Display for Numeric<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.to_predicate().as_slice() {
            [] => f.write_str("true"),
            _ if self.is_bottom() => f.write_str("false"),
            facts => Display::fmt(&separated(facts, " && "), f),
        }
    }
}

impl<S: Store> Debug for Numeric<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "[{self}]")
    }
}
