//! Halbwachs's standard widening, with thresholds.

use super::halfspace::Halfspace;
use super::polyhedron::{Polyhedron, columns};
use super::row::Row;
use super::{Factors, pairs, share};
use crate::base::Thresholds;
use crate::lang::Int;
use crate::numeric::interval::Interval;
use crate::numeric::linear::{Dim, Linear};
use crate::numeric::partition::dims_of;

/// How many widenings in a row keep the stable bounds that no facet states. Doing so for ever could
/// let two bounds take turns to grow.
const CAREFUL_WIDENINGS: u8 = 8;

impl Factors {
    /// Keeps the constraints of the hull that could replace one of its own. With thresholds, it also
    /// keeps a bound for each variable and each pair where it can.
    pub(super) fn extrapolate(&mut self, next: &Factors, thresholds: &Thresholds) {
        let before = self.clone();
        let unshared = before.factors.unshared(&next.factors).mine;
        let holds = |factor: &Polyhedron, (row, is_equality): (&Row, bool)| {
            next.satisfies(&factor.dims, row, is_equality)
        };
        let stays_flat =
            |f: &&Polyhedron| f.constraints.two_way.iter().all(|row| holds(f, (row, true)));
        self.hit_limit |= next.hit_limit;
        // If no equality is lost, only its own constraints can survive, and the hull is not needed.
        let is_changed = if unshared.iter().all(stays_flat) {
            let changed: Vec<_> =
                unshared.into_iter().filter(|factor| !next.lies_in(factor)).collect();
            self.factors.replace(&dims_of(&changed), []);
            for factor in &changed {
                let kept = factor.constraints().filter(|&constraint| holds(factor, constraint));
                self.rebuild(factor, kept.collect(), before.stops(next, thresholds));
            }
            !changed.is_empty()
        } else {
            let mut hull = before.clone();
            hull.hull(next);
            self.hit_limit = hull.hit_limit;
            let changed = before.factors.unshared(&hull.factors);
            self.factors.replace(&dims_of(&changed.mine), []);
            for factor in changed.theirs {
                let kept =
                    factor.constraints().filter(|(row, _)| before.rests_on(&factor.dims, row));
                self.rebuild(factor, kept.collect(), before.stops(next, thresholds));
            }
            true
        };
        self.widenings = self.widenings.saturating_add(u8::from(is_changed));
    }

    /// Constrains the variables of `factor`, which are free, by some of its constraints and by stops.
    fn rebuild(
        &mut self,
        factor: &Polyhedron,
        kept: Vec<(&Row, bool)>,
        stop: Option<impl Fn(&Linear) -> Interval>,
    ) {
        if kept.len() == factor.constraints().count() {
            return self.factors.replace(&[], [factor.clone()]);
        }
        let kept = kept.into_iter().map(|constraint| Halfspace::of(&factor.dims, constraint));
        let Some(stop) = stop else {
            return self.intersect(kept.collect()).expect("it contains the factor");
        };
        let variables = factor.dims.iter().map(|&dim| Linear::from(dim));
        let mut all: Vec<_> =
            variables.flat_map(|form| Halfspace::within(&form, &stop(&form))).collect();
        all.extend(kept);
        self.intersect(all).expect("it contains the factor");
        let paired = pairs(&factor.dims).flat_map(|form| Halfspace::within(&form, &stop(&form)));
        self.intersect(paired.collect()).expect("it contains the factor");
    }

    /// The standard widening has none.
    fn stops(
        &self,
        next: &Factors,
        thresholds: &Thresholds,
    ) -> Option<impl Fn(&Linear) -> Interval> {
        (*thresholds != Thresholds::NONE)
            .then_some(|form: &Linear| self.stop(next, form, thresholds))
    }

    /// Bounds on `form` that hold of itself and `next`, and can be moved only finitely often.
    fn stop(&self, next: &Factors, form: &Linear, thresholds: &Thresholds) -> Interval {
        let (is_careful, is_pair) = (self.widenings < CAREFUL_WIDENINGS, form.terms.len() > 1);
        if is_pair && !is_careful {
            return Interval::ALL;
        }
        let own = self.outer_range(form);
        let needed = own.join(&next.outer_range(form));
        match is_careful {
            true if is_pair => own.widen(&needed, &[Int::ZERO].into_iter().collect()),
            true => own.widen(&needed, thresholds),
            false => Interval {
                low: needed.low.and_then(|low| thresholds.at_most(&low).cloned()),
                high: needed.high.and_then(|high| thresholds.at_least(&high).cloned()),
            },
        }
    }

    /// Whether a constraint that holds is tight on a whole facet, or everywhere. A face of a product
    /// is a product of faces, so the factors need not be multiplied out.
    fn rests_on(&self, dims: &[Dim], row: &Row) -> bool {
        let Some(factors) = self.under(dims, row) else { return false };
        if let [only] = factors.as_slice() {
            return only.codimension(&row.gather(&columns(dims, &only.dims))) <= 1;
        }
        if self.minimum(dims, row).is_none_or(|(least, _)| !least.is_zero()) {
            return false;
        }
        let codimensions = factors.iter().map(|factor| {
            let own = share(dims, row, factor);
            let (least, weight): (Int, Int) = factor.minimum(&own).expect("the sum has a minimum");
            let constant = Row::unit(own.width(), 0);
            factor.codimension(&own.combine(&weight.into(), &constant, &least.into()))
        });
        codimensions.sum::<usize>() <= 1
    }
}
