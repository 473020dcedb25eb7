//! The store of intervals.
//!
//! Cousot and Cousot, *Abstract Interpretation: A Unified Lattice Model*. It keeps no relation, and
//! in return an operation costs only as much as the variables that it changes.

use super::dim_map::DimMap;
use super::interval::Interval;
use super::linear::{Dim, Linear};
use super::store::{Empty, Fact, Store, connect_equal};
use crate::base::Thresholds;

/// The interval of each variable that has a bound.
#[derive(Clone, Default)]
pub struct Boxes(DimMap<Interval>);

impl Boxes {
    fn set(&mut self, dim: Dim, range: Interval) {
        if range.is_all() {
            self.0.remove(dim);
        } else if self.0.get(dim) != Some(&range) {
            self.0.insert(dim, range);
        }
    }

    fn tighten(&mut self, dim: Dim, range: Interval) -> Result<(), Empty> {
        let range = match self.0.get(dim) {
            Some(known) => known.meet(&range)?,
            None => range,
        };
        self.set(dim, range);
        Ok(())
    }

    fn enlarge(&mut self, other: &Self, combine: impl Fn(&Interval, &Interval) -> Interval) {
        let before = self.0.clone();
        for (dim, mine, theirs) in before.differences(&other.0) {
            self.set(dim, mine.zip(theirs).map_or(Interval::ALL, |(a, b)| combine(a, b)));
        }
    }
}

impl Store for Boxes {
    const RELATIONAL: bool = false;

    fn range(&self, form: &Linear) -> Result<Interval, Empty> {
        let mut sum = Interval::point(form.constant.clone());
        for (dim, factor) in &form.terms {
            let Some(range) = self.0.get(*dim) else { return Ok(Interval::ALL) };
            sum = sum.plus(&range.scaled(factor));
        }
        Ok(sum)
    }

    fn restrict_primitive(&mut self, form: &Linear, range: &Interval) -> Result<(), Empty> {
        for (position, (dim, factor)) in form.terms.iter().enumerate() {
            let rest = self.range(&form.without(position))?;
            self.tighten(*dim, range.plus(&rest.negated()).unscaled(factor)?)?;
        }
        Ok(())
    }

    fn assign(&mut self, target: Dim, value: &Linear) -> Result<(), Empty> {
        self.set(target, self.range(value)?);
        Ok(())
    }

    fn forget(&mut self, dim: Dim) {
        self.0.remove(dim);
    }

    fn retain(&mut self, keep: &dyn Fn(Dim) -> bool) {
        self.0.retain(keep);
    }

    fn rename(&mut self, pairs: &[(Dim, Dim)]) {
        self.0.rename(pairs);
    }

    fn leq(&self, other: &Self) -> bool {
        self.0.differences(&other.0).into_iter().all(|(_, mine, theirs)| {
            theirs.is_none_or(|theirs| mine.is_some_and(|mine| mine.is_within(theirs)))
        })
    }

    fn join(&mut self, other: &Self) {
        self.enlarge(other, Interval::join);
    }

    fn meet(&mut self, other: &Self) -> Result<(), Empty> {
        let before = self.0.clone();
        for (dim, _, theirs) in before.differences(&other.0) {
            theirs.map_or(Ok(()), |range| self.tighten(dim, range.clone()))?;
        }
        Ok(())
    }

    fn widen(&mut self, next: &Self, thresholds: &Thresholds) {
        self.enlarge(next, |old, new| old.widen(new, thresholds));
    }

    fn facts(&self) -> Vec<Fact> {
        let mut facts = Vec::new();
        self.0.for_each(|dim, range| facts.push(Fact::Range(dim.into(), range.clone())));
        facts
    }

    fn equalities(&self) -> Vec<(Dim, Dim)> {
        let mut constants = Vec::new();
        self.0.for_each(|dim, range| constants.extend(range.as_point().map(|value| (value, dim))));
        connect_equal(constants)
    }
}
