//! Expressions with bounds on their values, which can only be put together where C defines the
//! result for all values within the bounds.

use crate::integer::Integer;
use crate::syntax::{Binary, Expr, Unary};

/// The least and the most that a value can be.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Range(pub i128, pub i128);

impl Range {
    pub fn of(ty: Integer) -> Range {
        Range(ty.least(), ty.most())
    }

    pub fn is_within(self, other: Range) -> bool {
        other.0 <= self.0 && self.1 <= other.1
    }

    fn contains(self, value: i128) -> bool {
        Range(value, value).is_within(self)
    }

    pub fn converted(self, ty: Integer) -> Range {
        match self {
            Range(least, most) if least == most => Range(ty.convert(least), ty.convert(most)),
            _ if self.is_within(Range::of(ty)) => self,
            _ => Range::of(ty),
        }
    }

    /// The results of an operation that is monotone in each operand.
    fn corners(self, other: Range, apply: fn(i128, i128) -> i128) -> Range {
        let all = [self.0, self.1].map(|left| [other.0, other.1].map(|right| apply(left, right)));
        let all = all.as_flattened().iter();
        all.fold(Range(i128::MAX, i128::MIN), |so_far, &it| {
            Range(so_far.0.min(it), so_far.1.max(it))
        })
    }

    /// Every value that has no more bits than some value of the two.
    fn as_wide_as(self, other: Range) -> Range {
        let magnitude = [!self.0, self.1, !other.0, other.1].into_iter().max().unwrap_or(0);
        let limit = (magnitude.max(0) as u128 + 1).next_power_of_two() as i128;
        Range(if self.0.min(other.0) < 0 { -limit } else { 0 }, limit - 1)
    }
}

#[derive(Clone, Debug)]
pub(super) struct Term {
    pub expr: Expr,
    pub ty: Integer,
    pub range: Range,
}

impl Term {
    /// Something of which only the type is known.
    pub fn any(expr: Expr, ty: Integer) -> Term {
        Term { expr, ty, range: Range::of(ty) }
    }

    pub fn truth(expr: Expr) -> Term {
        Term { expr, ty: Integer::Int, range: Range(0, 1) }
    }

    /// The value, converted to the type, as a literal.
    pub fn constant(value: i128, ty: Integer) -> Term {
        let (value, ty) = (ty.convert(value), ty.promoted());
        Term { expr: Expr::Constant(value, ty), ty, range: Range(value, value) }
    }

    pub fn int(value: i128) -> Term {
        Term::constant(value, Integer::Int)
    }

    pub fn cast(self, ty: Integer) -> Term {
        Term { expr: Expr::Cast(ty, Box::new(self.expr)), ty, range: self.range.converted(ty) }
    }

    /// `None` if it may overflow.
    fn exact(expr: Expr, ty: Integer, range: Range) -> Option<Term> {
        match range.is_within(Range::of(ty)) {
            true => Some(Term { expr, ty, range }),
            false => (!ty.is_signed()).then(|| Term::any(expr, ty)),
        }
    }

    pub fn unary(self, operator: Unary) -> Option<Term> {
        let (expr, Range(least, most)) = (Expr::Unary(operator, Box::new(self.expr)), self.range);
        match operator {
            Unary::Not => Some(Term::truth(expr)),
            Unary::Negate => Term::exact(expr, self.ty.promoted(), Range(-most, -least)),
            Unary::Complement => Term::exact(expr, self.ty.promoted(), Range(!most, !least)),
        }
    }

    pub fn choice(condition: Expr, then: Term, otherwise: Term) -> Term {
        let ty = then.ty.common(otherwise.ty);
        let (one, other) = (then.range.converted(ty), otherwise.range.converted(ty));
        let expr = Expr::Conditional(Box::new([condition, then.expr, otherwise.expr]));
        Term { expr, ty, range: Range(one.0.min(other.0), one.1.max(other.1)) }
    }

    /// `None` if some values of the operands make it undefined.
    pub fn binary(&self, operator: Binary, other: &Term) -> Option<Term> {
        let expr = Expr::binary(operator, self.expr.clone(), other.expr.clone());
        let ty = operator.result(self.ty, other.ty);
        let (left, right) = (self.range.converted(ty), other.range.converted(ty));
        let is_count = other.range.is_within(Range(0, i128::from(ty.bits()) - 1));
        let may_trap = right.contains(0) || right.contains(-1) && left.contains(ty.least());
        let range = match operator {
            Binary::Add => left.corners(right, i128::saturating_add),
            Binary::Subtract => left.corners(right, i128::saturating_sub),
            Binary::Multiply => left.corners(right, i128::saturating_mul),
            Binary::Divide | Binary::Remainder if may_trap => return None,
            Binary::Divide => left.corners(right, |left, right| left / right),
            Binary::Remainder => {
                let most = right.0.abs().max(right.1.abs()) - 1;
                Range(left.0.clamp(-most, 0), left.1.clamp(0, most))
            }
            Binary::And if right.0 >= 0 => Range(0, right.1),
            Binary::And if left.0 >= 0 => Range(0, left.1),
            Binary::And | Binary::Or | Binary::Xor => left.as_wide_as(right),
            Binary::ShiftLeft | Binary::ShiftRight if !is_count => return None,
            Binary::ShiftLeft if left.0 < 0 => return None,
            Binary::ShiftLeft => left.corners(right, |value, count| value << count),
            Binary::ShiftRight => left.corners(right, |value, count| value >> count),
            _ => return Some(Term::truth(expr)),
        };
        Term::exact(expr, ty, range)
    }

    /// Itself if it lies from 0 to `most`, and else its low bits.
    pub fn at_most(self, most: i128) -> Term {
        if self.range.is_within(Range(0, most)) {
            return self;
        }
        let mask = Term::int((1 << (most + 1).ilog2()) - 1);
        self.binary(Binary::And, &mask).expect("`&` is always defined")
    }
}
