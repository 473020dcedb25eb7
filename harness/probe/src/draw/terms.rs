//! Random constants, expressions and constraints, placed where the witnesses are.

use domains::base::{Expr, Var};
use domains::lang::{Arithmetic, Int, Relation};

use super::Dice;
use crate::fact::{Fact, Point, evaluate};
use crate::linear::plus;

pub struct Terms<'a, 'b> {
    pub dice: &'a mut Dice<'b>,
    pub variables: usize,
    /// Whether constants and coefficients may be huge.
    pub is_bold: bool,
}

impl Terms<'_, '_> {
    pub fn variable(&mut self) -> Var {
        Var(self.dice.below(self.variables) as u32)
    }

    pub fn constant(&mut self) -> Int {
        if self.is_bold && self.dice.one_in(5) { self.dice.edge() } else { self.dice.small(4) }
    }

    /// Of either sign, and not 0.
    pub fn coefficient(&mut self) -> Int {
        let drawn = self.constant();
        if drawn.is_zero() { Int::NEG_ONE } else { drawn }
    }

    /// A linear form without a constant. Most are ones that weak domains can follow.
    pub fn form(&mut self) -> Expr {
        let first = Expr::from(self.variable());
        match self.dice.below(8) {
            0..3 => first,
            3 => first - self.variable(),
            4 => first + self.variable(),
            _ => {
                let mut sum = Expr::from(self.coefficient()) * first;
                for _ in 0..self.dice.below(self.variables) {
                    sum = sum + Expr::from(self.coefficient()) * self.variable();
                }
                sum
            }
        }
    }

    /// Any arithmetic.
    pub fn expression(&mut self, depth: u32) -> Expr {
        use Arithmetic::*;
        match self.dice.below(if depth == 0 { 3 } else { 8 }) {
            0 => self.constant().into(),
            1 | 2 => self.variable().into(),
            _ => {
                let operation = *self.dice.pick(&[Add, Subtract, Multiply, Divide, Remainder]);
                Expr::arithmetic(operation, self.expression(depth - 1), self.expression(depth - 1))
            }
        }
    }

    /// A product, quotient or remainder, which may be linear by chance.
    pub fn nonlinear(&mut self) -> Expr {
        use Arithmetic::*;
        let operation = *self.dice.pick(&[Multiply, Divide, Remainder]);
        let [left, right] = [(); 2].map(|()| self.dice.below(2) as u32);
        let inner = Expr::arithmetic(operation, self.expression(left), self.expression(right));
        if self.dice.one_in(3) { inner + self.form() } else { inner }
    }

    /// The value of `expr` at one of the points.
    pub fn value_near(&mut self, expr: &Expr, points: &[Point]) -> Int {
        let value = (!points.is_empty()).then(|| evaluate(expr, self.dice.pick::<Point>(points)));
        value.flatten().unwrap_or_else(|| self.constant())
    }

    /// Compares `left` with a value that it has, or nearly has, at one of the points.
    pub fn comparison(&mut self, left: Expr, relations: &[Relation], points: &[Point]) -> Fact {
        let (value, relation) = (self.value_near(&left, points), *self.dice.pick(relations));
        let offset = match relation {
            _ if self.dice.one_in(6) => self.dice.small(1),
            Relation::Lt | Relation::Ne => Int::ONE,
            Relation::Gt => Int::NEG_ONE,
            _ => Int::ZERO,
        };
        Fact::Compare(left.compared(relation, value + offset))
    }

    /// A congruence that one of the points satisfies.
    pub fn congruence(&mut self, points: &[Point]) -> Fact {
        let (form, drawn) = (self.form(), self.coefficient());
        let modulus = if drawn < Int::ZERO { 1 - drawn } else { drawn * 2 };
        let remainder = self.value_near(&form, points) % &modulus;
        Fact::Divides(modulus, plus(form, -remainder))
    }
}
