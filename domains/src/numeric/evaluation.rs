//! Reduces arbitrary expressions and comparisons to linear facts.
//!
//! Each product, quotient or remainder that is not linear in the current state gets a temporary,
//! and the store is told every linear fact that ties it to its operands. After a guard the facts
//! are derived again, outermost first, which carries the guard back to the variables.

use std::borrow::Cow;

use super::interval::{Interval, is_huge};
use super::linear::{Dim, Linear};
use super::nonlinear::{Definition, trim_zero};
use super::store::{Empty, Store};
use crate::base::{Constraint, Expr};
use crate::lang::{Arithmetic, Int, Relation};

/// A store during one operation. It is copied only if the operation has to write to it.
pub struct Evaluation<'a, S: Store> {
    pub store: Cow<'a, S>,
    definitions: Vec<Definition>,
    temporaries: usize,
    /// The store before the first temporary, if removing those again can lose precision.
    original: Option<S>,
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
        Evaluation { store, definitions: Vec::new(), temporaries: 0, original: None }
    }

    /// The store without the temporaries.
    pub fn finish(self) -> S {
        let mut store = self.store.into_owned();
        (0..self.temporaries).rev().for_each(|number| store.forget(Dim::temporary(number)));
        store
    }

    /// The store after a guard. Removing a temporary can hit a size limit, and a guard adds no point.
    pub fn finish_guard(mut self) -> Result<S, Empty> {
        let (original, store) = (self.original.take(), self.finish());
        match original.filter(|original| store.hit_limit() && !store.leq(original)) {
            Some(mut original) => original.meet(&store).map(|()| original),
            None => Ok(store),
        }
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
        if S::POLYHEDRAL && self.temporaries == 0 {
            self.original = Some(S::clone(&self.store));
        }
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
