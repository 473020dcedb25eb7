//! Constants, integer expressions and conditions.

use super::Writer;
use super::term::{Range, Term};
use crate::integer::Integer;
use crate::syntax::{Binary, Expr, Unary};

impl Writer<'_> {
    /// A value of the type: small, or next to a limit, a power of two or an earlier constant.
    pub(super) fn value(&mut self, ty: Integer) -> i128 {
        let near = self.random.i128(-1..=1);
        let earlier = self.random.choice(&self.constants).copied();
        let value = match (self.random.u8(..10), earlier) {
            (0..=2, Some(earlier)) => earlier + near,
            (0..=4, _) => self.random.i128(0..=9),
            (5, _) => self.random.i128(-9..0),
            (6, _) => ty.most() - near.abs(),
            (7, _) => ty.least() + near.abs(),
            (8, _) => (1 << self.pick(&[7, 8, 15, 16, 31, 32, 63]).unwrap_or(0)) + near,
            _ => self.random.i128(0..1 << ty.bits()) >> self.random.u32(..ty.bits()),
        };
        ty.convert(value)
    }

    pub(super) fn constant(&mut self) -> Term {
        let ty = if self.chance(60) { Integer::Int } else { self.ty() };
        self.constant_of(ty)
    }

    pub(super) fn constant_of(&mut self, ty: Integer) -> Term {
        let value = self.value(ty);
        self.constants.push(value);
        Term::constant(value, ty)
    }

    /// A variable or a place in memory, if there is one.
    pub(super) fn read(&mut self) -> Term {
        let in_memory = if self.chance(55) { self.place_in_memory() } else { None };
        in_memory.unwrap_or_else(|| self.variable())
    }

    pub(super) fn variable(&mut self) -> Term {
        let scalar = self.pick_recent(&self.scope.scalars.clone());
        scalar.map_or_else(|| self.constant(), |scalar| scalar.term)
    }

    /// An expression of at most `size` nested operations.
    pub(super) fn term(&mut self, size: u32) -> Term {
        if size == 0 {
            return self.read();
        }
        let operand = self.smaller_term(size);
        match self.random.u8(..20) {
            0..=2 => operand.cast(self.ty()),
            3 | 4 => {
                let operator = self.pick(&[Unary::Negate, Unary::Complement, Unary::Not]);
                operator.and_then(|it| operand.clone().unary(it)).unwrap_or(operand)
            }
            5 => Term::truth(self.comparison(operand)),
            6 => Term::choice(self.condition(), operand, self.operand(0)),
            7 => self.pointer_relation().unwrap_or(operand),
            _ => {
                let (operator, other) = (self.operator(), self.operand(size - 1));
                match self.chance(15) {
                    true => self.operation(other, operator, operand),
                    false => self.operation(operand, operator, other),
                }
            }
        }
    }

    /// An expression of fewer than `size` nested operations.
    pub(super) fn smaller_term(&mut self, size: u32) -> Term {
        let size = self.random.u32(..size);
        self.term(size)
    }

    /// A constant, or an expression of at most `size` nested operations.
    pub(super) fn operand(&mut self, size: u32) -> Term {
        if self.chance(55) { self.constant() } else { self.smaller_term(size + 1) }
    }

    pub(super) fn operator(&mut self) -> Binary {
        self.operators[self.random.usize(..self.operators.len())]
    }

    /// The operation, with its operands tamed as far as it takes to define it.
    fn operation(&mut self, left: Term, operator: Binary, right: Term) -> Term {
        let right = self.right_operand(&left, operator, right);
        if let Some(whole) = left.binary(operator, &right) {
            return whole;
        }
        let tamed = match self.random.u8(..4) {
            0 => left.clone().at_most(255),
            1 => left.clone().cast(Integer::Long),
            2 => left.clone().cast(Integer::Short),
            _ => left.clone().cast(left.ty.common(right.ty).unsigned()),
        };
        tamed.binary(operator, &right).unwrap_or(left)
    }

    /// Makes a shift's count fit, and keeps a divisor from zero.
    pub(super) fn right_operand(&mut self, left: &Term, operator: Binary, right: Term) -> Term {
        let most_count = i128::from(left.ty.promoted().bits()) - 1;
        let Range(least, most) = right.range;
        match operator {
            _ if operator.is_shift() && least == most => {
                Term::constant(least.rem_euclid(most_count + 1), right.ty)
            }
            _ if operator.is_shift() => {
                let most = if self.chance(50) { most_count } else { 7 };
                right.at_most(most)
            }
            Binary::Divide | Binary::Remainder if least <= 0 && 0 <= most => {
                let positive = right.at_most(15).binary(Binary::Add, &Term::int(1));
                positive.expect("a number up to 16 fits every type")
            }
            _ => right,
        }
    }

    fn comparison(&mut self, left: Term) -> Expr {
        let right = match self.random.u8(..10) {
            0..=2 => Some(self.read()).filter(|it| it.expr != left.expr),
            3..=6 => Some(self.constant_of(left.ty)),
            _ => None,
        };
        let right = right.unwrap_or_else(|| self.constant());
        let operator = Binary::COMPARISONS[self.random.usize(..Binary::COMPARISONS.len())];
        Expr::binary(operator, left.expr, right.expr)
    }

    pub(super) fn condition(&mut self) -> Expr {
        let size = u32::from(self.chance(35));
        let left = self.term(size);
        match self.random.u8(..20) {
            0 => left.expr,
            1 => left.expr.not(),
            2 | 3 => Expr::binary(Binary::Both, self.comparison(left), self.condition()),
            4 => Expr::binary(Binary::Either, self.comparison(left), self.condition()),
            5..=8 => self.pointer_relation().map_or_else(|| self.comparison(left), |it| it.expr),
            _ => self.comparison(left),
        }
    }
}
