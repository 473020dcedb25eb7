//! Bit operations, as exact arithmetic. With a constant operand that is a formula, and otherwise a
//! call of a loop.

use domains::lang::syntax::{Declaration, Expr, ExprKind, Place, StatementKind};
use domains::lang::{Arithmetic, Int, Relation};

use super::Lowering;
use super::build::{
    and, between, compare, int, literal, minus, plus, quotient, read, remainder, times,
};
use super::integers::Number;
use crate::typed::{IntType, Operation};

/// A procedure that the translation brings with it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Helper {
    BitAnd,
    PowerOfTwo,
}

/// The least `2^k - 1` that is at least `bound`.
fn all_ones(bound: &Int) -> Int {
    let mut ones = Int::ZERO;
    while ones < *bound {
        ones = ones * 2 + 1;
    }
    ones
}

impl Lowering<'_> {
    /// A number that is congruent to the result, modulo the size of `ty`.
    pub(super) fn bit_operation(
        &mut self,
        operation: Operation,
        left: Number,
        right: Number,
        ty: IntType,
    ) -> Number {
        match operation {
            Operation::ShiftLeft => {
                left.combine(Arithmetic::Multiply, self.power_of_two(right, ty))
            }
            Operation::ShiftRight => self.shift_right(left, right, ty),
            _ if literal(&left.expr).is_some() => self.bitwise(operation, right, left, ty),
            _ => self.bitwise(operation, left, right, ty),
        }
    }

    /// A shift by a negative distance, or by the type's width or more, is assumed not to happen.
    fn power_of_two(&mut self, exponent: Number, ty: IntType) -> Number {
        let known = literal(&exponent.expr).and_then(|value| usize::try_from(value).ok());
        if let Some(exponent) = known.filter(|&exponent| exponent < ty.bits as usize) {
            return Number::constant(Int::ONE << exponent);
        }
        let exponent = self.atom(exponent.expr);
        self.emit(StatementKind::Assume(between(Int::ZERO, &exponent, (ty.bits - 1).into())));
        let power = self.call_helper(Helper::PowerOfTwo, vec![exponent]);
        self.bounded(power, Int::ONE, ty.modulus() / 2)
    }

    /// Rounds down, where a division rounds toward zero.
    fn shift_right(&mut self, value: Number, distance: Number, ty: IntType) -> Number {
        let divisor = self.power_of_two(distance, ty);
        if value.is_natural() {
            return value.combine(Arithmetic::Divide, divisor);
        }
        let lowered = self.temporary("int");
        self.assign(&lowered, value.expr);
        self.when(compare(read(&lowered), Relation::Lt, int(0)), |this| {
            this.assign(&lowered, minus(read(&lowered), minus(divisor.expr.clone(), int(1))));
        });
        let expr = quotient(read(&lowered), divisor.expr);
        Number { expr, low: value.low, high: value.high.max(Int::ZERO) }
    }

    fn bitwise(
        &mut self,
        operation: Operation,
        left: Number,
        right: Number,
        ty: IntType,
    ) -> Number {
        let [left, right] = [left, right].map(|operand| {
            let pattern = self.wrap(operand, IntType::unsigned(ty.bits), None);
            Number { expr: self.atom(pattern.expr), ..pattern }
        });
        let most_in_common = left.high.clone().min(right.high.clone());
        let (common, is_plain) = match literal(&right.expr) {
            Some(mask) => (masked(&left, mask), *mask == all_ones(mask)),
            None => {
                let common =
                    self.call_helper(Helper::BitAnd, vec![left.expr.clone(), right.expr.clone()]);
                let below = |it: &Number| compare(common.clone(), Relation::Le, it.expr.clone());
                self.emit(StatementKind::Assume(and(below(&left), below(&right))));
                (common, false)
            }
        };
        let (least, most) = (left.low.max(right.low), all_ones(&left.high.max(right.high)));
        let sum = plus(left.expr, right.expr);
        match operation {
            Operation::Or => self.bounded(minus(sum, common), least, most),
            Operation::Xor => self.bounded(minus(sum, times(int(2), common)), Int::ZERO, most),
            _ if is_plain => Number { expr: common, low: Int::ZERO, high: most_in_common },
            _ => self.bounded(common, Int::ZERO, most_in_common),
        }
    }

    /// Tells the domains of bounds that always hold, but that they could not work out.
    fn bounded(&mut self, expr: Expr, low: Int, high: Int) -> Number {
        let expr = self.atom(expr);
        self.emit(StatementKind::Assume(between(low.clone(), &expr, high.clone())));
        Number { expr, low, high }
    }

    fn call_helper(&mut self, helper: Helper, arguments: Vec<Expr>) -> Expr {
        let known =
            self.helpers.iter().find(|known| known.0 == helper).map(|known| known.1.clone());
        let name = known.unwrap_or_else(|| self.define_helper(helper));
        let result = self.temporary("int");
        self.assign(&result, ExprKind::Apply(name.into(), arguments).into());
        read(&result)
    }

    fn define_helper(&mut self, helper: Helper) -> String {
        let (wanted, parameters): (_, &[&str]) = match helper {
            Helper::BitAnd => ("bit_and", &["left", "right"]),
            Helper::PowerOfTwo => ("power_of_two", &["exponent"]),
        };
        let (name, span) = (self.global_name(wanted), self.body.span);
        self.helpers.push((helper, name.clone()));
        let interrupted = std::mem::take(&mut self.body);
        self.body.span = span;
        let parameters: Vec<Place> = parameters.iter().map(|it| self.local_integer(it)).collect();
        let declared: Vec<Declaration> = std::mem::take(&mut self.body.locals);
        match helper {
            Helper::BitAnd => self.write_bit_and(&parameters),
            Helper::PowerOfTwo => self.write_power_of_two(&parameters),
        }
        self.finish_procedure(&name, declared, Some("int".to_owned()), span, span);
        self.body = interrupted;
        name
    }

    fn local_integer(&mut self, name: &str) -> Place {
        Place::variable(self.add_local(name, &[], "int"))
    }

    fn write_bit_and(&mut self, operands: &[Place]) {
        let (common, bit) = (self.local_integer("common"), self.local_integer("bit"));
        self.assign(&common, int(0));
        self.assign(&bit, int(1));
        let both =
            |test: &dyn Fn(Expr) -> Expr| and(test(read(&operands[0])), test(read(&operands[1])));
        let ((), body) = self.captured(|this| {
            let are_odd = both(&|it| compare(remainder(it, int(2)), Relation::Eq, int(1)));
            this.when(are_odd, |this| this.assign(&common, plus(read(&common), read(&bit))));
            operands.iter().for_each(|it| this.assign(it, quotient(read(it), int(2))));
            this.assign(&bit, times(int(2), read(&bit)));
        });
        self.emit(StatementKind::While(both(&|it| compare(it, Relation::Gt, int(0))), body));
        self.emit(StatementKind::Return(Some(read(&common))));
    }

    fn write_power_of_two(&mut self, parameters: &[Place]) {
        let (exponent, power) = (&parameters[0], self.local_integer("power"));
        self.assign(&power, int(1));
        let ((), body) = self.captured(|this| {
            this.assign(&power, times(int(2), read(&power)));
            this.assign(exponent, minus(read(exponent), int(1)));
        });
        self.emit(StatementKind::While(compare(read(exponent), Relation::Gt, int(0)), body));
        self.emit(StatementKind::Return(Some(read(&power))));
    }
}

/// `value & mask`: for each run of ones, the bits below its end less those below its start.
fn masked(value: &Number, mask: &Int) -> Expr {
    let below = |power: &Int| match *power > value.high {
        true => value.expr.clone(),
        false if power.is_one() => int(0),
        false => remainder(value.expr.clone(), int(power.clone())),
    };
    let is_set = |power: &Int| !(mask & power).is_zero();
    let (mut sum, mut start) = (int(0), Int::ONE);
    while start <= *mask && start <= value.high {
        let mut end = start.clone();
        while is_set(&end) {
            end <<= 1;
        }
        if end != start {
            sum = plus(sum, minus(below(&end), below(&start)));
        }
        start = end << 1;
    }
    sum
}
