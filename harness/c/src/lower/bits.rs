//! Bit operations, as exact arithmetic without loops.
//!
//! With a constant operand that is a short formula. Otherwise `x & y` is a sum with a term for each
//! bit, from which no numeric domain can tell more than a sign. So an `assume` follows it with what
//! always holds, `0 <= x & y <= x` and `<= y`, which cuts off no run. `|` and `^` are `x + y` less
//! once or twice `x & y`, and so inherit their bounds.

use domains::lang::syntax::{Expr, ExprKind, Place, StatementKind};
use domains::lang::{Arithmetic, Int, Relation};

use super::Lowering;
use super::build::{
    and, between, compare, int, literal, minus, plus, quotient, read, remainder, times,
};
use super::integers::Number;
use crate::typed::{IntType, Operation};

fn bit(value: &Expr, position: usize) -> Expr {
    remainder(quotient(value.clone(), int(Int::ONE << position)), int(2))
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
        self.assume_defined(between(Int::ZERO, &exponent, (ty.bits - 1).into()));
        // Bit `k` of the exponent multiplies the power by `2^(2^k)`.
        let factor =
            |k: usize| plus(int(1), times(int((Int::ONE << (1 << k)) - 1), bit(&exponent, k)));
        let power = (0..).take_while(|k| 1 << k < ty.bits).map(factor).fold(int(1), times);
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
                let common = self.bit_and(&left.expr, &right.expr, &most_in_common);
                let below = |it: &Number| compare(common.clone(), Relation::Le, it.expr.clone());
                self.emit(StatementKind::Assume(and(below(&left), below(&right))));
                (common, false)
            }
        };
        let (least, most) = (left.low.max(right.low), all_ones(&left.high.max(right.high)));
        let sum = plus(left.expr.clone(), right.expr.clone());
        match operation {
            Operation::Or => {
                let union = self.bounded(minus(sum, common), least, most);
                let above = |it: Expr| compare(it, Relation::Le, union.expr.clone());
                self.emit(StatementKind::Assume(and(above(left.expr), above(right.expr))));
                union
            }
            Operation::Xor => self.bounded(minus(sum, times(int(2), common)), Int::ZERO, most),
            _ if is_plain => Number { expr: common, low: Int::ZERO, high: most_in_common },
            _ => self.bounded(common, Int::ZERO, most_in_common),
        }
    }

    /// Tells the domains of bounds that always hold, but that they could not work out.
    pub(super) fn bounded(&mut self, expr: Expr, low: Int, high: Int) -> Number {
        let expr = self.atom(expr);
        self.emit(StatementKind::Assume(between(low.clone(), &expr, high.clone())));
        Number { expr, low, high }
    }

    /// `left & right`, of which one is at most `most`. The long formula stands in a procedure.
    fn bit_and(&mut self, left: &Expr, right: &Expr, most: &Int) -> Expr {
        let width =
            (3..).map(|k| 1 << k).find(|&width| Int::ONE << width > *most).expect("it is finite");
        let name = self.bit_ands.get(&width).cloned().unwrap_or_else(|| self.define_bit_and(width));
        let result = self.temporary("int");
        self.assign(
            &result,
            ExprKind::Apply(name.into(), vec![left.clone(), right.clone()]).into(),
        );
        self.emit(StatementKind::Assume(compare(int(0), Relation::Le, read(&result))));
        read(&result)
    }

    fn define_bit_and(&mut self, width: usize) -> String {
        let (name, span) = (self.global_name(&format!("and{width}")), self.body.span);
        self.bit_ands.insert(width, name.clone());
        let interrupted = std::mem::take(&mut self.body);
        self.body.span = span;
        let [left, right] =
            ["left", "right"].map(|it| read(&Place::variable(self.add_local(it, &[], "int"))));
        let parameters = std::mem::take(&mut self.body.locals);
        let term = |k: usize| times(times(bit(&left, k), bit(&right, k)), int(Int::ONE << k));
        self.emit(StatementKind::Return(Some((0..width).map(term).fold(int(0), plus))));
        self.finish_procedure(&name, parameters, Some("int".to_owned()), span, span);
        self.body = interrupted;
        name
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
