//! What a numeric domain has to provide: a conjunction of linear facts.

use dashu_int::ops::Abs;

use super::interval::Interval;
use super::linear::{Dim, Linear};
use super::residue::Residue;
use crate::base::{Constraint, Expr, Thresholds};
use crate::lang::{Int, Relation};

/// No assignment is left. A store that reported this must not be used again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Empty;

/// A set of integer points that is not known to be empty. The default is the whole space.
pub trait Store: Clone + Default + 'static {
    /// Whether it can keep a fact about several variables.
    const RELATIONAL: bool;
    /// Whether it can keep any linear inequality, and so bounds any form as well as it can be.
    const POLYHEDRAL: bool = false;
    /// Whether it can keep a residue class.
    const MODULAR: bool = false;
    const WIDENING_DELAY: u32 = 0;

    /// Holds every value of `form`.
    fn range(&self, form: &Linear) -> Result<Interval, Empty>;

    /// [`restrict`](Self::restrict), for coprime coefficients and no constant.
    fn restrict_primitive(&mut self, form: &Linear, range: &Interval) -> Result<(), Empty>;

    fn assign(&mut self, target: Dim, value: &Linear) -> Result<(), Empty>;
    fn forget(&mut self, dim: Dim);
    fn retain(&mut self, keep: &dyn Fn(Dim) -> bool);
    fn rename(&mut self, pairs: &[(Dim, Dim)]);

    fn leq(&self, other: &Self) -> bool;
    fn join(&mut self, other: &Self);
    fn meet(&mut self, other: &Self) -> Result<(), Empty>;
    fn widen(&mut self, next: &Self, thresholds: &Thresholds);

    /// All that it knows, without needless repetition.
    fn facts(&self) -> Vec<Fact>;

    /// Enough pairs to connect each class of equal variables.
    fn equalities(&self) -> Vec<(Dim, Dim)>;

    /// The variables whose bounds a constraint on `dim` can move, `dim` among them.
    fn related(&self, dim: Dim) -> Vec<Dim> {
        vec![dim]
    }

    /// Holds every value of `form`.
    fn residue(&self, _form: &Linear) -> Residue {
        Residue::ALL
    }

    /// Keeps the points at which `form` lies in `class`.
    fn restrict_residue(&mut self, _form: &Linear, _class: &Residue) -> Result<(), Empty> {
        Ok(())
    }

    fn hit_limit(&self) -> bool {
        false
    }

    /// Keeps the points at which `form` lies in `range`.
    fn restrict(&mut self, form: &Linear, range: &Interval) -> Result<(), Empty> {
        if range.is_all() {
            return Ok(());
        }
        let range = range.shifted(&-&form.constant);
        if form.terms.is_empty() {
            return if range.contains_zero() { Ok(()) } else { Err(Empty) };
        }
        match form.content() {
            content if content.is_one() => {
                self.restrict_primitive(&form.terms_over(&content), &range)
            }
            content => {
                self.restrict_primitive(&form.terms_over(&content), &range.unscaled(&content)?)
            }
        }
    }
}

/// One conjunct of a store's meaning.
pub enum Fact {
    /// A form without a constant lies in an interval.
    Range(Linear, Interval),
    Class(Dim, Residue),
}

impl Fact {
    /// Writes the fact as a person would: `x <= y + 1`, not `x - y - 1 <= 0`.
    pub fn write(self, predicate: &mut Vec<Constraint>) {
        match self {
            Fact::Class(dim, Residue { modulus, offset }) => {
                let distance = plus_constant(Some(dim.var().into()), -offset);
                predicate.push((distance % modulus).compared(Relation::Eq, 0));
            }
            Fact::Range(form, range) if form.terms[0].1 < Int::ZERO => {
                Fact::Range(form.negated(), range.negated()).write(predicate);
            }
            Fact::Range(form, range) => {
                let mut state = |relation, bound: Int| {
                    let left = plus_constant(side(&form, false), Int::ZERO);
                    predicate
                        .push(left.compared(relation, plus_constant(side(&form, true), bound)));
                };
                if let Some(value) = range.as_point() {
                    return state(Relation::Eq, value.clone());
                }
                range.low.into_iter().for_each(|low| state(Relation::Ge, low));
                range.high.into_iter().for_each(|high| state(Relation::Le, high));
            }
        }
    }
}

/// The sum of the terms of one sign, with that sign dropped.
fn side(form: &Linear, negative: bool) -> Option<Expr> {
    let terms = form.terms.iter().filter(|(_, factor)| (*factor < Int::ZERO) == negative);
    let terms = terms.map(|(dim, factor)| match factor.abs() {
        factor if factor.is_one() => Expr::from(dim.var()),
        factor => Expr::from(factor) * dim.var(),
    });
    terms.reduce(|sum, term| sum + term)
}

fn plus_constant(sum: Option<Expr>, constant: Int) -> Expr {
    match sum {
        None => constant.into(),
        Some(sum) if constant.is_zero() => sum,
        Some(sum) if constant < Int::ZERO => sum - -constant,
        Some(sum) => sum + constant,
    }
}

/// Pairs that connect the dimensions with equal keys.
pub fn connect_equal<K: Ord>(mut keyed: Vec<(K, Dim)>) -> Vec<(Dim, Dim)> {
    keyed.sort();
    keyed.windows(2).filter(|w| w[0].0 == w[1].0).map(|w| (w[0].1, w[1].1)).collect()
}
