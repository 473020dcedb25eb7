//! The store of convex polyhedra.
//!
//! Cousot and Halbwachs, *Automatic Discovery of Linear Restraints among Variables of a Program*,
//! decomposed as in Singh, Püschel and Vechev, *Fast Polyhedra Abstract Domain*. Each factor keeps
//! both its constraints and its generators minimal, so that every operation is incremental. All is
//! exact over the rationals until a factor would pass one of the limits below.

mod conversion;
mod halfspace;
mod incidence;
mod join;
mod polyhedron;
mod row;
mod scalar;
#[cfg(test)]
mod tests;
mod widening;

use halfspace::Halfspace;
use polyhedron::{Dims, Polyhedron, columns};
use row::{ABSENT, Row};

use super::interval::{Interval, ceil_div, floor_div};
use super::linear::{Dim, Linear};
use super::partition::{Few, Partition};
use super::store::{Empty, Fact, Store, connect_equal};
use crate::base::Thresholds;
use crate::lang::Int;
use crate::size_limit::SizeLimit;

/// The greatest size of either description of a factor. Each row counts 1, or [`HEAVY_ROW`].
const SIZE_LIMIT: SizeLimit = SizeLimit::new(4096, 16);
/// The same for the result of a join, which leaves room for the guards that follow it.
const JOIN_LIMIT: SizeLimit = SizeLimit::new(2048, 8);
/// The size of a row with more than six variables or with an entry past 2^29.
const HEAVY_ROW: SizeLimit = SizeLimit::new(32, 2);
/// The most variables in a factor.
const DIM_LIMIT: SizeLimit = SizeLimit::new(48, 4);
/// The longest coefficient of a variable that a join may introduce.
const COEFFICIENT_BITS: SizeLimit = SizeLimit::new(40, 4);

/// The most variables whose pairs a widening or an approximate join looks at.
const PAIRED_DIMS: SizeLimit = SizeLimit::new(12, 3);

/// An operation would pass a limit.
#[derive(Debug)]
pub struct TooLarge;

/// A product of polyhedra.
#[derive(Clone, Default)]
pub struct Factors {
    factors: Partition<Polyhedron>,
    /// How many widenings in a row have changed it.
    widenings: u8,
    hit_limit: bool,
}

/// The variables of some factors together with `more`.
fn spanned(factors: &[&Polyhedron], more: impl IntoIterator<Item = Dim>) -> Dims {
    let mut dims: Dims = factors.iter().flat_map(|factor| &factor.dims).copied().collect();
    for dim in more {
        if !dims.contains(&dim) {
            dims.push(dim);
        }
    }
    dims.sort_unstable();
    dims
}

/// The sums and differences of two of `dims`. Facets come and go from one iteration to the next,
/// and what they imply about these is what most assertions ask.
fn pairs(dims: &[Dim]) -> impl Iterator<Item = Linear> {
    let dims = if dims.len() <= PAIRED_DIMS.get() { dims } else { &[] };
    let pairs =
        dims.iter().enumerate().flat_map(|(at, &b)| dims[..at].iter().map(move |&a| (a, b)));
    pairs.flat_map(|(a, b)| {
        [Int::NEG_ONE, Int::ONE].map(|sign| Linear::from(a).plus_multiple(&sign, &b.into()))
    })
}

/// The part of a row over `dims` that speaks of `factor`, without the constant.
fn share(dims: &[Dim], row: &Row, factor: &Polyhedron) -> Row {
    let mut columns = columns(dims, &factor.dims);
    columns[0] = ABSENT;
    row.gather(&columns)
}

impl Factors {
    /// The factors of the variables that occur in a row, unless one of those is free.
    fn under(&self, dims: &[Dim], row: &Row) -> Option<Few<&Polyhedron>> {
        let mut factors = Few::<&Polyhedron>::new();
        for dim in row.support().map(|column| dims[column - 1]) {
            if factors.iter().all(|factor| factor.dims.binary_search(&dim).is_err()) {
                factors.push(self.factors.get(dim)?);
            }
        }
        Some(factors)
    }

    /// The least value of a row over `dims`, as a numerator and a positive denominator.
    fn minimum(&self, dims: &[Dim], row: &Row) -> Option<(Int, Int)> {
        let start = (row.get(0).to_int(), Int::ONE);
        self.under(dims, row)?.into_iter().try_fold(start, |(sum, below), factor| {
            let (value, weight) = factor.minimum(&share(dims, row, factor))?;
            Some((sum * &weight + value * &below, below * weight))
        })
    }

    /// The least interval with integer ends that holds `form` on every rational point.
    fn outer_range(&self, form: &Linear) -> Interval {
        let [low, high] = self.extremes(form).map(|end| end.map(|(a, b)| floor_div(&a, &b)));
        Interval { low, high: high.map(|high| -high) }
    }

    /// The minima of `form` and of its negation.
    fn extremes(&self, form: &Linear) -> [Option<(Int, Int)>; 2] {
        let Halfspace { dims, row, .. } = Halfspace::new(form, false);
        [self.minimum(&dims, &row), self.minimum(&dims, &row.negated())]
    }

    fn satisfies(&self, dims: &[Dim], row: &Row, is_equality: bool) -> bool {
        let is_nonnegative = |row: &Row| self.minimum(dims, row).is_some_and(|m| m.0 >= Int::ZERO);
        match self.under(dims, row).as_deref() {
            None => false,
            Some([only]) => {
                only.generators.admits(&row.gather(&columns(dims, &only.dims)), is_equality)
            }
            Some(_) => is_nonnegative(row) && (!is_equality || is_nonnegative(&row.negated())),
        }
    }

    fn lies_in(&self, factor: &Polyhedron) -> bool {
        let mut constraints = factor.constraints();
        match self.factors.get(factor.dims[0]).filter(|own| own.dims == factor.dims) {
            Some(own) => {
                constraints.all(|(row, is_equality)| own.generators.admits(row, is_equality))
            }
            None => {
                constraints.all(|(row, is_equality)| self.satisfies(&factor.dims, row, is_equality))
            }
        }
    }

    /// Adds constraints to the product of the factors that they touch, or changes nothing.
    fn try_intersect(
        &mut self,
        all: &[Halfspace],
        limit: usize,
    ) -> Result<Result<(), Empty>, TooLarge> {
        let mentioned = || all.iter().flat_map(|halfspace| &halfspace.dims).copied();
        let touched = self.factors.touching(mentioned());
        let dims = spanned(&touched, mentioned());
        let mut product = Polyhedron::product(&touched, &dims)?;
        drop(touched);
        let [equalities, inequalities] = [true, false].map(|kind| -> Few<Row> {
            let chosen = all.iter().filter(|halfspace| halfspace.is_equality == kind);
            chosen.map(|h| h.row.gather(&columns(&h.dims, &dims)).normalized()).collect()
        });
        product.intersect(&equalities, &inequalities)?;
        if product.is_empty() {
            return Ok(Err(Empty));
        }
        if limit < SIZE_LIMIT.get() && product.size() > limit {
            return Err(TooLarge);
        }
        self.factors.replace(&dims, product.split());
        Ok(Ok(()))
    }

    /// Adds as many constraints as the limits allow, preferring the earlier ones.
    fn intersect(&mut self, mut all: Vec<Halfspace>) -> Result<(), Empty> {
        all.retain(|h| !self.satisfies(&h.dims, &h.row, h.is_equality));
        if all.is_empty() {
            return Ok(());
        }
        self.try_intersect(&all, SIZE_LIMIT.get())
            .unwrap_or_else(|TooLarge| self.intersect_singly(&all, SIZE_LIMIT.get()))
    }

    fn intersect_singly(&mut self, all: &[Halfspace], limit: usize) -> Result<(), Empty> {
        for halfspace in all {
            if !self.satisfies(&halfspace.dims, &halfspace.row, halfspace.is_equality) {
                let outcome = self.try_intersect(std::slice::from_ref(halfspace), limit);
                self.hit_limit |= outcome.is_err();
                outcome.unwrap_or(Ok(()))?;
            }
        }
        Ok(())
    }

    /// Adds the bounds on single variables that follow from `form ∈ range`.
    fn propagate_bounds(&mut self, form: &Linear, range: &Interval) -> Result<(), Empty> {
        for (position, (dim, factor)) in form.terms.iter().enumerate() {
            let rest = self.range(&form.without(position))?;
            let allowed = range.plus(&rest.negated()).unscaled(factor)?;
            self.intersect(Halfspace::within(&(*dim).into(), &allowed))?;
        }
        Ok(())
    }

    /// Fails if the equalities around `dim` plainly have no integer solution.
    fn check_integrality(&self, dim: Dim) -> Result<(), Empty> {
        let Some(factor) = self.factors.get(dim) else { return Ok(()) };
        let mut equalities = factor.constraints.two_way.iter();
        match equalities.any(|row| Halfspace::of(&factor.dims, (row, true)).misses_the_integers()) {
            true => Err(Empty),
            false => Ok(()),
        }
    }

    /// Projects the factor of `dim` on the variables that `keep` accepts.
    fn project(&mut self, dim: Dim, keep: &dyn Fn(Dim) -> bool) {
        let Some(factor) = self.factors.get(dim) else { return };
        let dims = factor.dims.clone();
        if !dims.iter().any(|&dim| keep(dim)) {
            return self.factors.replace(&dims, []);
        }
        let mut projection = factor.clone();
        match projection.free(keep) {
            Ok(()) => self.factors.replace(&dims, projection.split()),
            Err(TooLarge) => {
                let kept: Vec<Dim> = dims.iter().copied().filter(|&dim| keep(dim)).collect();
                let before = self.clone();
                self.factors.replace(&dims, []);
                self.cover(&[&before], &kept);
            }
        }
    }

    /// Assigns within the product of the factors that `value` touches, or changes nothing.
    fn try_assign(&mut self, target: Dim, value: &Linear) -> Result<(), TooLarge> {
        let touched = self.factors.touching(value.dims());
        let dims = spanned(&touched, value.dims().chain([target]));
        let is_elsewhere = touched.iter().all(|factor| !factor.dims.contains(&target));
        let mut product = Polyhedron::product(&touched, &dims)?;
        drop(touched);
        let row_of = |form: &Linear| {
            let halfspace = Halfspace::new(form, true);
            halfspace.row.gather(&columns(&halfspace.dims, &dims))
        };
        if value.dims().any(|dim| dim == target) {
            product.transform(dims.partition_point(|&dim| dim <= target), &row_of(value));
        } else {
            product.free(&|dim| dim != target)?;
            product.intersect(&[row_of(&value.minus(&target.into()))], &[])?;
        }
        if is_elsewhere {
            self.forget(target);
        }
        self.factors.replace(&dims, product.split());
        Ok(())
    }
}

impl Store for Factors {
    const RELATIONAL: bool = true;
    const POLYHEDRAL: bool = true;
    const WIDENING_DELAY: u32 = 1;

    fn range(&self, form: &Linear) -> Result<Interval, Empty> {
        if let Some(value) = form.as_constant() {
            return Ok(Interval::point(value.clone()));
        }
        let content = form.content();
        let extremes = self.extremes(&form.terms_over(&content));
        let [low, high] = extremes.map(|end| end.map(|(a, b)| ceil_div(&a, &b)));
        Ok(Interval::new(low, high.map(|high| -high))?.scaled(&content).shifted(&form.constant))
    }

    fn restrict_primitive(&mut self, form: &Linear, range: &Interval) -> Result<(), Empty> {
        let had_hit_limit = std::mem::take(&mut self.hit_limit);
        self.intersect(Halfspace::within(form, range))?;
        if self.hit_limit {
            self.range(form)?.meet(range)?;
            self.propagate_bounds(form, range)?;
        }
        self.hit_limit |= had_hit_limit;
        form.dims().try_for_each(|dim| self.check_integrality(dim))
    }

    fn assign(&mut self, target: Dim, value: &Linear) -> Result<(), Empty> {
        self.widenings = 0;
        if self.try_assign(target, value).is_err() {
            let range = self.range(value)?;
            self.hit_limit = true;
            self.forget(target);
            self.restrict(&target.into(), &range)?;
        }
        Ok(())
    }

    fn forget(&mut self, dim: Dim) {
        self.project(dim, &|other| other != dim);
    }

    fn retain(&mut self, keep: &dyn Fn(Dim) -> bool) {
        let factors = self.factors.factors().into_iter();
        let rejected = factors.filter_map(|f| f.dims.iter().copied().find(|&dim| !keep(dim)));
        for dim in rejected.collect::<Vec<_>>() {
            self.project(dim, keep);
        }
    }

    fn rename(&mut self, pairs: &[(Dim, Dim)]) {
        self.factors.rename(pairs);
    }

    fn leq(&self, other: &Self) -> bool {
        self.factors.unshared(&other.factors).theirs.iter().all(|factor| self.lies_in(factor))
    }

    fn join(&mut self, other: &Self) {
        self.widenings = 0;
        self.hull(other);
    }

    fn meet(&mut self, other: &Self) -> Result<(), Empty> {
        let before = self.factors.clone();
        self.hit_limit |= other.hit_limit;
        for factor in before.unshared(&other.factors).theirs {
            if factor.dims.iter().all(|&dim| self.factors.get(dim).is_none()) {
                self.factors.replace(&[], [factor.clone()]);
            } else {
                self.intersect(
                    factor.constraints().map(|c| Halfspace::of(&factor.dims, c)).collect(),
                )?;
            }
        }
        Ok(())
    }

    fn widen(&mut self, next: &Self, thresholds: &Thresholds) {
        self.extrapolate(next, thresholds);
    }

    fn facts(&self) -> Vec<Fact> {
        let mut facts = Vec::new();
        for factor in self.factors.factors() {
            let mut all: Vec<_> =
                factor.constraints().map(|c| Halfspace::of(&factor.dims, c)).collect();
            all.sort_by_cached_key(|h| {
                (!h.is_equality, h.dims.len(), h.dims.clone(), h.form().negated())
            });
            facts.extend(all.iter().map(Halfspace::to_fact));
        }
        facts
    }

    fn equalities(&self) -> Vec<(Dim, Dim)> {
        // Each equality defines its last variable by ones that no equality defines.
        let mut definitions = Vec::new();
        for factor in self.factors.factors() {
            for row in &factor.constraints.two_way {
                let mut form = Halfspace::of(&factor.dims, (row, true)).form();
                let (defined, scale) = form.terms.pop().expect("an equality has a variable");
                if let [(source, factor)] = form.terms.as_slice()
                    && (form.constant.is_zero() && *factor == -&scale)
                {
                    definitions.push(((form.clone(), scale.clone()), *source));
                }
                definitions.push(((form, scale), defined));
            }
        }
        definitions.sort();
        definitions.dedup();
        connect_equal(definitions)
    }

    fn related(&self, dim: Dim) -> Vec<Dim> {
        self.factors.get(dim).map_or(vec![dim], |factor| factor.dims.to_vec())
    }

    fn hit_limit(&self) -> bool {
        self.hit_limit
    }
}
