//! The reduced product of any store with congruences.
//!
//! Granger, *Static Analysis of Arithmetical Congruences*. Each variable has its own residue class,
//! so parity and alignment are cheap, but `x ≡ y (mod 2)` cannot be said. After a guard or an
//! assignment, bounds move inward to members of the class, and a variable with one value left
//! becomes that constant in both halves. Joins and widenings are not reduced, which could undo them.

use super::dim_map::DimMap;
use super::interval::Interval;
use super::linear::{Dim, Linear};
use super::residue::Residue;
use super::store::{Empty, Fact, Store};
use crate::base::Thresholds;

/// Trimming one variable can move another off its class, possibly without end.
const REDUCTION_ROUNDS: usize = 3;

/// A store, and the class of each variable that has one.
#[derive(Clone, Default)]
pub struct Reduced<S> {
    linear: S,
    classes: DimMap<Residue>,
}

impl<S: Store> Reduced<S> {
    fn class(&self, dim: Dim) -> Residue {
        self.classes.get(dim).cloned().unwrap_or(Residue::ALL)
    }

    fn set(&mut self, dim: Dim, class: Residue) {
        if class.is_all() {
            self.classes.remove(dim);
        } else if self.classes.get(dim) != Some(&class) {
            self.classes.insert(dim, class);
        }
    }

    fn tighten(&mut self, dim: Dim, class: &Residue) -> Result<(), Empty> {
        self.set(dim, self.class(dim).meet(class)?);
        Ok(())
    }

    /// What `form ∈ class` says about each of its variables.
    fn solve(&mut self, form: &Linear, class: &Residue) -> Result<(), Empty> {
        self.residue(form).meet(class)?;
        for (position, (dim, factor)) in form.terms.iter().enumerate() {
            let rest = self.residue(&form.without(position).negated());
            self.tighten(*dim, &class.plus(&rest).unscaled(factor)?)?;
        }
        Ok(())
    }

    /// Lets the halves inform each other about `changed` and the variables related to them.
    fn reduce(&mut self, changed: impl Iterator<Item = Dim>) -> Result<(), Empty> {
        let mut dims: Vec<Dim> = changed.flat_map(|dim| self.linear.related(dim)).collect();
        dims.sort();
        dims.dedup();
        for _ in 0..REDUCTION_ROUNDS {
            let mut moved = false;
            for &dim in &dims {
                let range = self.linear.range(&dim.into())?;
                let trimmed = self.class(dim).trim(&range)?;
                if let Some(value) = trimmed.as_point() {
                    self.set(dim, Residue::point(value.clone()));
                }
                if trimmed != range {
                    self.linear.restrict(&dim.into(), &trimmed)?;
                    moved = S::RELATIONAL;
                }
            }
            if !moved {
                break;
            }
        }
        Ok(())
    }

    fn join_classes(&mut self, other: &Self) {
        let before = self.classes.clone();
        for (dim, mine, theirs) in before.differences(&other.classes) {
            self.set(dim, mine.zip(theirs).map_or(Residue::ALL, |(a, b)| a.join(b)));
        }
    }
}

impl<S: Store> Store for Reduced<S> {
    const RELATIONAL: bool = S::RELATIONAL;
    const POLYHEDRAL: bool = S::POLYHEDRAL;
    const MODULAR: bool = true;
    const WIDENING_DELAY: u32 = S::WIDENING_DELAY;

    fn range(&self, form: &Linear) -> Result<Interval, Empty> {
        self.residue(form).trim(&self.linear.range(form)?)
    }

    fn restrict_primitive(&mut self, form: &Linear, range: &Interval) -> Result<(), Empty> {
        self.linear.restrict_primitive(form, &self.residue(form).trim(range)?)?;
        if let Some(value) = self.range(form)?.as_point().or(range.as_point()) {
            self.solve(form, &Residue::point(value.clone()))?;
        }
        self.reduce(form.dims())
    }

    fn assign(&mut self, target: Dim, value: &Linear) -> Result<(), Empty> {
        let class = self.residue(value);
        self.linear.assign(target, value)?;
        let range = self.linear.range(&target.into())?;
        let trimmed = class.trim(&range)?;
        self.set(target, trimmed.as_point().cloned().map_or(class, Residue::point));
        if trimmed == range { Ok(()) } else { self.reduce([target].into_iter()) }
    }

    fn forget(&mut self, dim: Dim) {
        self.linear.forget(dim);
        self.classes.remove(dim);
    }

    fn retain(&mut self, keep: &dyn Fn(Dim) -> bool) {
        self.linear.retain(keep);
        self.classes.retain(keep);
    }

    fn rename(&mut self, pairs: &[(Dim, Dim)]) {
        self.linear.rename(pairs);
        self.classes.rename(pairs);
    }

    fn leq(&self, other: &Self) -> bool {
        let mut classes = self.classes.differences(&other.classes).into_iter();
        classes.all(|(_, mine, theirs)| {
            theirs.is_none_or(|theirs| mine.is_some_and(|mine| mine.is_within(theirs)))
        }) && self.linear.leq(&other.linear)
    }

    fn join(&mut self, other: &Self) {
        self.linear.join(&other.linear);
        self.join_classes(other);
    }

    fn meet(&mut self, other: &Self) -> Result<(), Empty> {
        self.linear.meet(&other.linear)?;
        let before = self.classes.clone();
        let differences = before.differences(&other.classes);
        for (dim, _, theirs) in &differences {
            theirs.map_or(Ok(()), |class| self.tighten(*dim, class))?;
        }
        // A call's summary is met with its arguments, and `result = argument + 2` keeps parity.
        if S::RELATIONAL && !differences.is_empty() {
            for fact in self.linear.facts() {
                if let Fact::Range(form, range) = fact
                    && let Some(value) = range.as_point()
                {
                    self.solve(&form, &Residue::point(value.clone()))?;
                }
            }
        }
        self.reduce(differences.iter().map(|(dim, ..)| *dim))
    }

    /// A modulus has finitely many divisors, so classes need no widening.
    fn widen(&mut self, next: &Self, thresholds: &Thresholds) {
        self.linear.widen(&next.linear, thresholds);
        self.join_classes(next);
    }

    fn facts(&self) -> Vec<Fact> {
        let mut facts = self.linear.facts();
        self.classes.for_each(|dim, class| {
            let value = Interval::point(class.offset.clone());
            if !class.modulus.is_zero() {
                facts.push(Fact::Class(dim, class.clone()));
            } else if self.linear.range(&dim.into()).as_ref() != Ok(&value) {
                facts.push(Fact::Range(dim.into(), value));
            }
        });
        facts
    }

    fn equalities(&self) -> Vec<(Dim, Dim)> {
        self.linear.equalities()
    }

    fn related(&self, dim: Dim) -> Vec<Dim> {
        self.linear.related(dim)
    }

    fn residue(&self, form: &Linear) -> Residue {
        let terms = form.terms.iter().map(|(dim, factor)| self.class(*dim).scaled(factor));
        terms.fold(Residue::point(form.constant.clone()), |sum, term| sum.plus(&term))
    }

    fn restrict_residue(&mut self, form: &Linear, class: &Residue) -> Result<(), Empty> {
        if self.residue(form).is_within(class) {
            return Ok(());
        }
        self.solve(form, class)?;
        self.reduce(form.dims())
    }

    fn hit_limit(&self) -> bool {
        self.linear.hit_limit()
    }
}
