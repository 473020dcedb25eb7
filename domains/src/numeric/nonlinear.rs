//! Reduces arbitrary expressions and comparisons to linear facts.
//!
//! Each product, quotient or remainder that is not linear in the current state gets a temporary,
//! and the store is told every linear fact that ties it to its operands. After a guard the facts
//! are derived again, outermost first, which carries the guard back to the variables.

use std::borrow::Cow;

use dashu_int::ops::{SquareRoot, UnsignedAbs};

use super::interval::{Interval, bits, is_huge};
use super::linear::{Dim, Linear};
use super::residue::Residue;
use super::store::{Empty, Store};
use crate::base::{Constraint, Expr};
use crate::lang::{Arithmetic, Int, Relation};

/// A bound longer than this does not become a coefficient: the facet would be all but parallel to
/// an axis, and would make every later operation pay for big integers.
const SLOPE_BITS: usize = 16;

/// `result = left operation right`
#[derive(Clone)]
struct Definition {
    result: Dim,
    operation: Arithmetic,
    left: Linear,
    right: Linear,
}

/// A store during one operation. It is copied only if the operation has to write to it.
pub struct Evaluation<'a, S: Store> {
    pub store: Cow<'a, S>,
    definitions: Vec<Definition>,
    temporaries: usize,
}

/// The values of `left - right` that satisfy a relation, unless that is `!=`.
fn satisfying(relation: Relation) -> Option<Interval> {
    match relation {
        Relation::Eq => Some(Interval::ZERO),
        Relation::Ne => None,
        Relation::Lt => Some(Interval::at_most(-1)),
        Relation::Le => Some(Interval::at_most(0)),
        Relation::Gt => Some(Interval::at_least(1)),
        Relation::Ge => Some(Interval::at_least(0)),
    }
}

impl<'a, S: Store> Evaluation<'a, S> {
    pub fn new(store: Cow<'a, S>) -> Self {
        Evaluation { store, definitions: Vec::new(), temporaries: 0 }
    }

    /// The store without the temporaries.
    pub fn finish(self) -> S {
        let mut store = self.store.into_owned();
        (0..self.temporaries).rev().for_each(|number| store.forget(Dim::temporary(number)));
        store
    }

    /// A linear form that equals `expr`.
    pub fn linearize(&mut self, expr: &Expr) -> Result<Linear, Empty> {
        let mut sum = Linear::default();
        self.accumulate(&mut sum, &Int::ONE, expr)?;
        Ok(sum)
    }

    pub fn assume(&mut self, constraint: &Constraint) -> Result<(), Empty> {
        let difference = self.difference(constraint)?;
        self.assume_sign(&difference, constraint.relation)
    }

    pub fn entails(mut self, constraint: &Constraint) -> Result<bool, Empty> {
        let difference = self.difference(constraint)?;
        let range = self.store.range(&difference)?;
        if let Some(wanted) = satisfying(constraint.relation) {
            let is_tight = S::POLYHEDRAL || difference.terms.len() <= 2;
            let is_simple = is_tight && self.temporaries == 0 && !S::MODULAR;
            if range.is_within(&wanted) || is_simple {
                return Ok(range.is_within(&wanted));
            }
        } else if !range.contains_zero() {
            return Ok(true);
        }
        Ok(self.assume_sign(&difference, constraint.relation.negated()).is_err())
    }

    fn difference(&mut self, constraint: &Constraint) -> Result<Linear, Empty> {
        let mut difference = self.linearize(&constraint.left)?;
        self.accumulate(&mut difference, &Int::NEG_ONE, &constraint.right)?;
        Ok(difference)
    }

    /// Assumes `form relation 0`.
    fn assume_sign(&mut self, form: &Linear, relation: Relation) -> Result<(), Empty> {
        let store = self.store.to_mut();
        match satisfying(relation) {
            Some(range) => store.restrict(form, &range)?,
            None => exclude_zero(store, form)?,
        }
        for definition in self.definitions.iter().rev() {
            definition.refine_operands(store)?;
            definition.relate(store)?;
        }
        Ok(())
    }

    /// `sum += factor · expr`
    fn accumulate(&mut self, sum: &mut Linear, factor: &Int, expr: &Expr) -> Result<(), Empty> {
        match (expr, expr.as_arithmetic()) {
            (Expr::Constant(value), _) if factor.is_one() => sum.constant += value,
            (Expr::Constant(value), _) if value.is_zero() => {}
            (Expr::Constant(value), _) => sum.constant += factor * value,
            (Expr::Var(variable), _) => sum.add_term((*variable).into(), factor.clone()),
            (_, Some((Arithmetic::Add, left, right))) => {
                self.accumulate(sum, factor, left)?;
                self.accumulate(sum, factor, right)?;
            }
            (_, Some((Arithmetic::Subtract, left, right))) => {
                self.accumulate(sum, factor, left)?;
                self.accumulate(sum, &-factor, right)?;
            }
            (_, Some((Arithmetic::Multiply, Expr::Constant(scale), operand)))
            | (_, Some((Arithmetic::Multiply, operand, Expr::Constant(scale)))) => {
                match factor.is_one() {
                    true => self.accumulate(sum, scale, operand)?,
                    false => self.accumulate(sum, &(factor * scale), operand)?,
                }
            }
            (_, Some((operation, left, right))) => {
                let (left, right) = (self.linearize(left)?, self.linearize(right)?);
                let value = match operation {
                    Arithmetic::Multiply => self.product(left, right)?,
                    _ => self.division(operation, left, right)?,
                };
                sum.add_multiple(factor, &value);
            }
            (Expr::Apply(..), None) => sum.add_term(self.temporary(), factor.clone()),
        }
        Ok(())
    }

    fn temporary(&mut self) -> Dim {
        self.temporaries += 1;
        Dim::temporary(self.temporaries - 1)
    }

    fn product(&mut self, left: Linear, right: Linear) -> Result<Linear, Empty> {
        for (scale, operand) in [(&left, &right), (&right, &left)] {
            if let Some(scale) = self.store.range(scale)?.as_point().filter(|s| !is_huge(s)) {
                return Ok(operand.scaled(scale));
            }
        }
        let (left, right) = if left <= right { (left, right) } else { (right, left) };
        self.define(Arithmetic::Multiply, left, right)
    }

    fn division(
        &mut self,
        operation: Arithmetic,
        dividend: Linear,
        divisor: Linear,
    ) -> Result<Linear, Empty> {
        let divisors = self.store.range(&divisor)?;
        let divisor = divisors.as_point().cloned().map_or(divisor, Linear::from);
        let quotients = self.store.range(&dividend)?.quotient(&divisors)?;
        let (quotient, remainder) = if let Some(quotient) = quotients.as_point() {
            (quotient.clone().into(), dividend.plus_multiple(&-quotient, &divisor))
        } else if let Some(quotient) = divisors.as_point().and_then(|d| divide_evenly(&dividend, d))
        {
            (quotient, Linear::default())
        } else if let Some(quotient) = self.small_quotient(&dividend, &divisor)? {
            (quotient.clone().into(), dividend.plus_multiple(&-quotient, &divisor))
        } else {
            return self.define(operation, dividend, divisor);
        };
        Ok(if operation == Arithmetic::Divide { quotient } else { remainder })
    }

    /// The quotient, if the relation between the operands shows that it is 0 or 1.
    fn small_quotient(&self, dividend: &Linear, divisor: &Linear) -> Result<Option<Int>, Empty> {
        if divisor.terms.is_empty() {
            return Ok(None);
        }
        for quotient in [Int::ZERO, Int::ONE] {
            let rest = dividend.plus_multiple(&-&quotient, divisor);
            let rests = self.store.range(&rest)?;
            if rests == Interval::ZERO
                || rests.is_at_least(0) && self.store.range(&rest.minus(divisor))?.is_at_most(-1)
            {
                return Ok(Some(quotient));
            }
        }
        Ok(None)
    }

    fn define(
        &mut self,
        operation: Arithmetic,
        left: Linear,
        right: Linear,
    ) -> Result<Linear, Empty> {
        let known = |operation| {
            let same =
                |d: &&Definition| (d.operation, &d.left, &d.right) == (operation, &left, &right);
            self.definitions.iter().find(same).map(|definition| Linear::from(definition.result))
        };
        if let Some(result) = known(operation) {
            return Ok(result);
        }
        if let (Arithmetic::Remainder, Some(divisor)) = (operation, right.as_constant())
            && let Some(quotient) = known(Arithmetic::Divide)
            && S::RELATIONAL
        {
            return Ok(left.plus_multiple(&-divisor, &quotient));
        }
        let definition = Definition { result: self.temporary(), operation, left, right };
        definition.relate(self.store.to_mut())?;
        let result = definition.result.into();
        self.definitions.push(definition);
        Ok(result)
    }
}

fn divide_evenly(form: &Linear, divisor: &Int) -> Option<Linear> {
    let is_even = (form.content() % divisor).is_zero() && (&form.constant % divisor).is_zero();
    is_even.then(|| Linear { constant: &form.constant / divisor, ..form.terms_over(divisor) })
}

/// Assumes `form != 0`, as the join of `form < 0` and `form > 0`.
fn exclude_zero<S: Store>(store: &mut S, form: &Linear) -> Result<(), Empty> {
    let range = store.range(form)?;
    if range.is_at_least(0) || range.is_at_most(0) {
        return trim_zero(store, form).map(drop);
    }
    let side = |range| {
        let mut side = store.clone();
        side.restrict(form, &range).map(|()| side)
    };
    match (side(Interval::at_most(-1)), side(Interval::at_least(1))) {
        (Ok(mut below), Ok(above)) => {
            below.join(&above);
            // A join that a size limit made coarse could add points.
            if !store.leq(&below) && below.leq(store) {
                *store = below;
            }
        }
        (below, above) => *store = below.or(above)?,
    }
    Ok(())
}

/// Assumes `form != 0` where 0 is an end of its range, and gives the range.
fn trim_zero<S: Store>(store: &mut S, form: &Linear) -> Result<Interval, Empty> {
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
    fn relate<S: Store>(&self, store: &mut S) -> Result<(), Empty> {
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
            return store.restrict(&dividend.plus_multiple(&-divisor, result), &remainders);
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
    fn refine_operands<S: Store>(&self, store: &mut S) -> Result<(), Empty> {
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
