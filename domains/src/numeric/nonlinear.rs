//! The linear facts that tie a product, a quotient or a remainder to its operands.

use dashu_int::ops::{SquareRoot, UnsignedAbs};

use super::interval::{Interval, bits};
use super::linear::{Dim, Linear};
use super::residue::Residue;
use super::store::{Empty, Store};
use crate::lang::{Arithmetic, Int};

/// A bound longer than this does not become a coefficient: the facet would be all but parallel to
/// an axis, and would make every later operation pay for big integers.
const SLOPE_BITS: usize = 16;

/// `result = left operation right`
pub struct Definition {
    pub result: Dim,
    pub operation: Arithmetic,
    pub left: Linear,
    pub right: Linear,
}

/// Assumes `form != 0` where 0 is an end of its range, and gives the range.
pub fn trim_zero<S: Store>(store: &mut S, form: &Linear) -> Result<Interval, Empty> {
    let range = store.range(form)?;
    let allowed = match (range.is_at_least(0), range.is_at_most(0)) {
        (true, _) => Interval::at_least(1),
        (_, true) => Interval::at_most(-1),
        _ => return Ok(range),
    };
    if range.contains_zero() {
        store.restrict(form, &allowed)?;
    }
    range.meet(&allowed)
}

/// Assumes `small + gap <= large`.
fn order<S: Store>(store: &mut S, small: &Linear, gap: i8, large: &Linear) -> Result<(), Empty> {
    store.restrict(&large.minus(small), &Interval::at_least(gap))
}

/// The ends of a range that can serve as coefficients, each with whether it is the upper one.
fn slopes(range: &Interval) -> impl Iterator<Item = (&Int, bool)> {
    let ends = range.low.iter().map(|low| (low, false)).chain(range.high.iter().map(|h| (h, true)));
    ends.filter(|(end, _)| bits(end) <= SLOPE_BITS)
}

impl Definition {
    /// Tells the store what the operands imply about the result.
    pub fn relate<S: Store>(&self, store: &mut S) -> Result<(), Empty> {
        match self.operation {
            Arithmetic::Multiply => self.relate_product(store),
            Arithmetic::Divide => self.relate_quotient(store),
            _ => self.relate_remainder(store),
        }
    }

    fn relate_product<S: Store>(&self, store: &mut S) -> Result<(), Empty> {
        let (result, left, right) = (&Linear::from(self.result), &self.left, &self.right);
        let (lefts, rights) = (store.range(left)?, store.range(right)?);
        store.restrict(
            result,
            &if left == right { lefts.squared() } else { lefts.times(&rights) },
        )?;
        store.restrict_residue(result, &store.residue(left).times(&store.residue(right)))?;
        if !S::RELATIONAL {
            return Ok(());
        }
        if left == right {
            order(store, left, 0, result)?;
            order(store, &left.negated(), 0, result)?;
        }
        // McCormick's envelope: the sign of (left - a)(right - b) is known at ends a and b.
        for (a, a_is_upper) in slopes(&lefts) {
            for (b, b_is_upper) in slopes(&rights) {
                let form = result.plus_multiple(&-a, right).plus_multiple(&-b, left);
                let bound =
                    if a_is_upper == b_is_upper { Interval::at_least } else { Interval::at_most };
                store.restrict(&form, &bound(-(a * b)))?;
            }
        }
        Ok(())
    }

    fn relate_quotient<S: Store>(&self, store: &mut S) -> Result<(), Empty> {
        let (result, dividend) = (&Linear::from(self.result), &self.left);
        let divisors = trim_zero(store, &self.right)?;
        let dividends = store.range(dividend)?;
        store.restrict(result, &dividends.quotient(&divisors)?)?;
        if let Some(divisor) = divisors.as_point() {
            let class = store.residue(dividend).plus(&Residue::new(Int::ZERO, divisor.clone()));
            let remainders = class.trim(&dividends.remainder(&divisors)?)?;
            store.restrict(&dividend.plus_multiple(&-divisor, result), &remainders)?;
            if S::POLYHEDRAL {
                // Over the rationals `n / 2 < n` needs `n >= 2`. A range is rounded, which cuts that off.
                let gap = dividend.plus_multiple(&-divisor.signum(), result);
                store.restrict(&gap, &store.range(&gap)?)?;
            }
            return Ok(());
        }
        if !S::RELATIONAL {
            return Ok(());
        }
        // The quotient is no further from zero than the dividend.
        let signs = [(Int::ONE, divisors.is_at_most(-1)), (Int::NEG_ONE, divisors.is_at_least(1))];
        for (sign, _) in signs.iter().filter(|(_, impossible)| !impossible) {
            if dividends.is_at_least(0) {
                order(store, &result.scaled(sign), 0, dividend)?;
            } else if dividends.is_at_most(0) {
                order(store, dividend, 0, &result.scaled(sign))?;
            }
        }
        Ok(())
    }

    fn relate_remainder<S: Store>(&self, store: &mut S) -> Result<(), Empty> {
        let (result, dividend, divisor) = (&Linear::from(self.result), &self.left, &self.right);
        let divisors = trim_zero(store, divisor)?;
        let dividends = store.range(dividend)?;
        store.restrict(result, &dividends.remainder(&divisors)?)?;

        let removed = dividend.minus(result);
        let multiples = Residue::new(Int::ZERO, store.residue(divisor).common_divisor());
        store.restrict_residue(&removed, &multiples)?;
        let remainders = store.range(result)?;
        if dividends.is_at_least(0) || remainders.is_at_least(1) {
            order(store, result, 0, dividend)?;
        } else if dividends.is_at_most(0) || remainders.is_at_most(-1) {
            order(store, dividend, 0, result)?;
        }
        if divisors.as_point().is_some() {
            store.restrict(&removed, &dividends.quotient(&divisors)?.times(&divisors))?;
        } else if !divisors.contains_zero() {
            let size = if divisors.is_at_least(1) { divisor.clone() } else { divisor.negated() };
            order(store, result, 1, &size)?;
            order(store, &result.negated(), 1, &size)?;
        }
        Ok(())
    }

    /// Tells the store what the result implies about the operands, beyond what `relate` does.
    pub fn refine_operands<S: Store>(&self, store: &mut S) -> Result<(), Empty> {
        let results = store.range(&self.result.into())?;
        match self.operation {
            Arithmetic::Multiply if self.left == self.right => {
                let Some(high) = &results.high else { return Ok(()) };
                let root = Int::from(high.unsigned_abs().sqrt());
                store.restrict(&self.left, &Interval::new(Some(-&root), Some(root))?)
            }
            Arithmetic::Multiply => {
                for (factor, other) in [(&self.left, &self.right), (&self.right, &self.left)] {
                    let others = store.range(other)?;
                    if !results.contains_zero() {
                        trim_zero(store, factor)?;
                    }
                    if !results.contains_zero() || !others.contains_zero() {
                        store.restrict(factor, &results.quotient(&others)?)?;
                    }
                }
                Ok(())
            }
            Arithmetic::Divide => {
                let divisors = store.range(&self.right)?;
                let multiples = results.times(&divisors);
                // A remainder takes the dividend further from zero than the multiple.
                let signs = match (results.contains_zero(), multiples.is_at_least(0)) {
                    (false, true) => Interval::at_least(0),
                    (false, false) if multiples.is_at_most(0) => Interval::at_most(0),
                    _ => Interval::ALL,
                };
                store.restrict(&self.left, &multiples.plus(&signs.remainder(&divisors)?))
            }
            _ => Ok(()),
        }
    }
}
