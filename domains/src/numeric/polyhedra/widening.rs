//! Halbwachs's standard widening, with thresholds.

use super::halfspace::Halfspace;
use super::polyhedron::columns;
use super::row::{Row, Scalar};
use super::{Factors, share};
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
    /// keeps a bound for each variable where it can.
    pub(super) fn extrapolate(&mut self, next: &Factors, thresholds: &Thresholds) {
        let (before, mut hull) = (self.clone(), self.clone());
        hull.hull(next);
        self.hit_limit = hull.hit_limit;
        let changed = before.factors.unshared(&hull.factors);
        self.factors.replace(&dims_of(&changed.mine), []);
        for factor in &changed.theirs {
            let standard =
                factor.constraints().filter(|(row, _)| before.rests_on(&factor.dims, row));
            let standard: Vec<_> = standard.map(|c| Halfspace::of(&factor.dims, c)).collect();
            if standard.len() == factor.constraints().count() {
                self.factors.replace(&[], [(*factor).clone()]);
                continue;
            }
            let mut kept = Vec::new();
            if *thresholds != Thresholds::NONE {
                for form in factor.dims.iter().map(|&dim| Linear::from(dim)) {
                    kept.extend(Halfspace::within(&form, &before.stop(&hull, &form, thresholds)));
                }
            }
            kept.extend(standard);
            self.intersect(kept).expect("it contains the hull");
        }
        self.widenings = self.widenings.saturating_add(u8::from(!changed.mine.is_empty()));
    }

    /// Bounds on `form` that hold of `hull`, and can be moved only finitely often.
    fn stop(&self, hull: &Factors, form: &Linear, thresholds: &Thresholds) -> Interval {
        let needed = hull.outer_range(form);
        match self.widenings < CAREFUL_WIDENINGS {
            true => self.outer_range(form).widen(&needed, thresholds),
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
            factor.codimension(&own.combine(&Scalar::Big(weight), &constant, &Scalar::Big(least)))
        });
        codimensions.sum::<usize>() <= 1
    }
}
