//! Integer arithmetic.
//!
//! Signed arithmetic is exact: overflow is undefined in C, and assumed not to happen. Unsigned
//! arithmetic and conversions wrap, but only where the operands' ranges make that possible, once for
//! a whole sum or product, and behind a test, so that a domain loses nothing where it can see that
//! no value is out of range.

use domains::lang::syntax::{Expr, Place, StatementKind};
use domains::lang::{Arithmetic, Int, Relation};

use super::Lowering;
use super::build::{and, arithmetic, compare, int, literal, minus, plus, read, remainder};
use crate::typed::{self, ExprKind, IntType, Operation};

/// An integer expression, with bounds that hold on every run without undefined behaviour.
#[derive(Clone, Debug)]
pub struct Number {
    pub expr: Expr,
    pub low: Int,
    pub high: Int,
}

impl Number {
    pub fn of_type(expr: Expr, ty: IntType) -> Number {
        Number { expr, low: ty.min(), high: ty.max() }
    }

    pub fn constant(value: Int) -> Number {
        Number { expr: int(value.clone()), low: value.clone(), high: value }
    }

    pub fn is_natural(&self) -> bool {
        self.low >= Int::ZERO
    }

    fn magnitude(&self) -> Int {
        (-&self.low).max(self.high.clone())
    }

    /// The exact result.
    pub fn combine(self, operation: Arithmetic, other: Number) -> Number {
        let extremes = |values: Vec<Int>| {
            let [low, high] = [values.iter().min(), values.iter().max()];
            (low.cloned().unwrap_or_default(), high.cloned().unwrap_or_default())
        };
        let (low, high) = match operation {
            Arithmetic::Remainder => {
                let largest = (other.magnitude() - Int::ONE).max(Int::ZERO);
                let within = |bound: &Int| bound.clone().clamp(-&largest, largest.clone());
                extremes(vec![within(&self.low), Int::ZERO, within(&self.high)])
            }
            Arithmetic::Divide if other.low <= Int::ZERO => {
                match self.is_natural() && other.is_natural() {
                    true => (Int::ZERO, self.high.clone()),
                    false => (-self.magnitude(), self.magnitude()),
                }
            }
            _ => {
                let corners = [&self.low, &self.high].into_iter().flat_map(|own| {
                    [&other.low, &other.high].map(|other| operation.apply(own, other))
                });
                extremes(corners.flatten().collect())
            }
        };
        Number { expr: arithmetic(operation, self.expr, other.expr), low, high }
    }

    /// The same, where it is known to be a value of `ty`.
    fn within(self, ty: IntType) -> Number {
        let clamp = |bound: Int| bound.clamp(ty.min(), ty.max());
        Number { expr: self.expr, low: clamp(self.low), high: clamp(self.high) }
    }
}

fn type_of(expr: &typed::Expr) -> IntType {
    expr.ty.as_number().expect("it was checked to be a number")
}

impl Lowering<'_> {
    pub(super) fn number(&mut self, expr: &typed::Expr) -> Number {
        self.number_into(expr, None)
    }

    pub(super) fn number_into(&mut self, expr: &typed::Expr, into: Option<&Place>) -> Number {
        let residue = self.residue(expr, into);
        self.wrap(residue, type_of(expr), into)
    }

    pub(super) fn held_number(&mut self, number: Number) -> Number {
        Number { expr: self.held_expr(number.expr, "int"), ..number }
    }

    pub(super) fn numbers(&mut self, left: &typed::Expr, right: &typed::Expr) -> (Number, Number) {
        let left = self.number(left);
        self.before(left, Self::held_number, |this| this.number(right))
    }

    /// A number that is congruent to the expression's value, modulo the size of its type.
    fn residue(&mut self, expr: &typed::Expr, into: Option<&Place>) -> Number {
        if let Some(value) = self.unit.constant(expr) {
            return Number::constant(value);
        }
        let ty = type_of(expr);
        match &expr.kind {
            ExprKind::Integer(bits) => Number::constant(bits.clone()),
            ExprKind::Arbitrary => Number::of_type(self.arbitrary(ty, into), ty),
            ExprKind::Between(low, high) => self.between(low, high),
            ExprKind::Observe(site, value) => self.observe(*site, value, into),
            ExprKind::ToInteger(pointer) => self.address_as_number(pointer),
            ExprKind::Convert(operand) if ty == IntType::BOOL => self.truth_value(operand),
            ExprKind::Convert(operand) if ty.bits <= type_of(operand).bits => {
                self.residue(operand, into)
            }
            ExprKind::Convert(operand) => self.number_into(operand, into),
            ExprKind::Compare(..) | ExprKind::Not(_) | ExprKind::And(..) | ExprKind::Or(..) => {
                self.truth_value(expr)
            }
            ExprKind::Distance(left, right) => self.distance(left, right, ty),
            ExprKind::Binary(Operation::Arithmetic(operation), left, right) => {
                let mut result = match ty.signed || operation.divides() {
                    true => {
                        let (left, right) = self.numbers(left, right);
                        let mut exact = left.combine(*operation, right);
                        exact.expr.span = expr.span;
                        match self.variant.wraps_signed {
                            true => exact,
                            false => self.probe(exact, ty).within(ty),
                        }
                    }
                    false => self.modular(*operation, left, right),
                };
                result.expr.span = expr.span;
                result
            }
            ExprKind::Binary(operation, left, right) => {
                let (left, right) = self.numbers(left, right);
                self.bit_operation(*operation, left, right, ty)
            }
            _ => self.untyped_value(expr, into).into_number(),
        }
    }

    fn between(&mut self, low: &typed::Expr, high: &typed::Expr) -> Number {
        let ((low, high), drawn) = (self.numbers(low, high), self.temporary("int"));
        let above = compare(low.expr, Relation::Le, read(&drawn));
        let inside = and(above, compare(read(&drawn), Relation::Le, high.expr));
        self.emit(StatementKind::Havoc(drawn.clone(), Some(inside)));
        self.effects += 1;
        Number { expr: read(&drawn), low: low.low, high: high.high }
    }

    fn modular(
        &mut self,
        operation: Arithmetic,
        left: &typed::Expr,
        right: &typed::Expr,
    ) -> Number {
        let ty = type_of(left);
        let left = self.residue(left, None);
        let (left, mut right) = self.before(left, Self::held_number, |it| it.residue(right, None));
        // `x + 4294967295u` is better known as `x - 1`.
        if let Some(value) = literal(&right.expr) {
            right = Number::constant(IntType::signed(ty.bits).wrap(value));
        }
        let result = left.combine(operation, right);
        let is_unwieldy = result.magnitude() > ty.modulus() * ty.modulus();
        if is_unwieldy { self.wrap(result, ty, None) } else { result }
    }

    /// The value of `ty` that is congruent to a number.
    pub(super) fn wrap(&mut self, number: Number, ty: IntType, into: Option<&Place>) -> Number {
        let (min, max, modulus) = (ty.min(), ty.max(), ty.modulus());
        if min <= number.low && number.high <= max {
            return number;
        }
        if let Some(value) = literal(&number.expr) {
            return Number::constant(ty.wrap(value));
        }
        let target = self.destination(into, "int");
        self.assign(&target, number.expr);
        let value = || read(&target);
        let reduced = |excess: Expr| remainder(excess, int(modulus.clone()));
        if number.high > max {
            let wrapped = match number.high <= &max + &modulus {
                true => minus(value(), int(modulus.clone())),
                false => plus(reduced(minus(value(), int(min.clone()))), int(min.clone())),
            };
            let is_above = compare(value(), Relation::Gt, int(max.clone()));
            self.when(is_above, |this| this.assign(&target, wrapped));
        }
        if number.low < min {
            let wrapped = match number.low >= &min - &modulus {
                true => plus(value(), int(modulus.clone())),
                false => minus(int(max.clone()), reduced(minus(int(max), value()))),
            };
            self.when(compare(value(), Relation::Lt, int(min)), |it| it.assign(&target, wrapped));
        }
        Number::of_type(value(), ty)
    }
}
