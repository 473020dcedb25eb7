//! Floating point. A value is its bit pattern, so copies are exact. So is arithmetic on constants of
//! `float` and `double`; any other result is arbitrary, and marks the run as approximated.

use domains::lang::{Arithmetic, Int, Relation, Span};
use lang_c::ast::{self, FloatBase, FloatFormat};

use super::Checker;
use super::types::long_double_bytes;
use crate::typed::{Expr, ExprKind, Operation, Type};
use crate::{Checked, Refusal};

/// Any value of `ty`, once the operands have been evaluated.
pub(super) fn approximated(ty: Type, operands: impl IntoIterator<Item = Expr>, span: Span) -> Expr {
    let mark = Expr::effect(ExprKind::Approximate, span);
    Expr::new(ExprKind::Arbitrary, ty, span).after(operands.into_iter().chain([mark]))
}

fn value_of(expr: &Expr) -> Option<f64> {
    let ExprKind::Integer(bits) = &expr.kind else { return None };
    match expr.ty {
        Type::Float(4) => Some(f32::from_bits(bits.try_into().ok()?).into()),
        Type::Float(8) => Some(f64::from_bits(bits.try_into().ok()?)),
        Type::Float(_) => bits.is_zero().then_some(0.0),
        _ => None,
    }
}

/// `value` rounded to `ty`. The bits of a NaN differ from one machine to another.
fn constant(value: f64, ty: &Type, span: Span) -> Option<Expr> {
    let bits = match ty {
        _ if value.is_nan() => return None,
        Type::Float(4) => Int::from((value as f32).to_bits()),
        Type::Float(8) => Int::from(value.to_bits()),
        _ => (value.to_bits() == 0).then_some(Int::ZERO)?,
    };
    Some(Expr::new(ExprKind::Integer(bits), ty.clone(), span))
}

impl Checker<'_> {
    pub(super) fn float_literal(&mut self, literal: &ast::Float, span: Span) -> Checked<Expr> {
        let ty = Type::Float(match literal.suffix.format {
            _ if literal.suffix.imaginary => {
                return Err(Refusal::unsupported(span, "complex numbers"));
            }
            FloatFormat::Float => 4,
            FloatFormat::Double => 8,
            FloatFormat::LongDouble => long_double_bytes(self.unit.model),
            FloatFormat::TS18661Format(_) => {
                return Err(Refusal::unsupported(span, "this floating type"));
            }
        });
        let value = match ty {
            _ if literal.base == FloatBase::Hexadecimal => None,
            Type::Float(4) => literal.number.parse::<f32>().ok().map(f64::from),
            Type::Float(8) => literal.number.parse().ok(),
            _ => literal.number.chars().all(|digit| matches!(digit, '0' | '.')).then_some(0.0),
        };
        let known = value.and_then(|value| constant(value, &ty, span));
        Ok(known.unwrap_or_else(|| approximated(ty, [], span)))
    }

    /// A conversion between numbers, of which at least one is floating.
    pub(super) fn convert_float(&self, value: Expr, to: &Type) -> Expr {
        let span = value.span;
        let known = match (self.unit.constant(&value).and_then(|it| i128::try_from(it).ok()), to) {
            _ if value.ty == *to => return value,
            (Some(integer), Type::Float(4)) => constant((integer as f32).into(), to, span),
            (Some(integer), _) => constant(integer as f64, to, span),
            (None, Type::Int(ty)) => {
                let whole =
                    value_of(&value).filter(|it| it.abs() < 1e30).map(|it| Int::from(it as i128));
                whole.filter(|it| ty.contains(it)).map(|it| Expr::integer(it, *ty, span))
            }
            (None, _) => value_of(&value).and_then(|it| constant(it, to, span)),
        };
        known.unwrap_or_else(|| approximated(to.clone(), [value], span))
    }

    pub(super) fn negate_float(&self, value: Expr, span: Span) -> Expr {
        let known = value_of(&value).and_then(|it| constant(-it, &value.ty, span));
        known.unwrap_or_else(|| approximated(value.ty.clone(), [value], span))
    }

    /// Rounding the result in `double` to `float` gives what computing in `float` does.
    pub(super) fn compute_floats(
        &mut self,
        operation: Operation,
        left: Expr,
        right: Expr,
        span: Span,
    ) -> Checked<Expr> {
        let (left, right) = self.balance(left, right)?;
        let apply: fn((f64, f64)) -> f64 = match operation {
            _ if !matches!(left.ty, Type::Float(_)) => {
                return Err(Refusal::invalid(span, "expected numbers"));
            }
            Operation::Arithmetic(Arithmetic::Add) => |(a, b)| a + b,
            Operation::Arithmetic(Arithmetic::Subtract) => |(a, b)| a - b,
            Operation::Arithmetic(Arithmetic::Multiply) => |(a, b)| a * b,
            Operation::Arithmetic(Arithmetic::Divide) => |(a, b)| a / b,
            _ => return Err(Refusal::invalid(span, "expected integers")),
        };
        let known = value_of(&left)
            .zip(value_of(&right))
            .and_then(|both| constant(apply(both), &left.ty, span));
        Ok(known.unwrap_or_else(|| approximated(left.ty.clone(), [left, right], span)))
    }

    pub(super) fn compare_floats(&self, relation: Relation, left: Expr, right: Expr) -> Expr {
        let (span, truth) = (left.span.to(right.span), crate::typed::IntType::BOOL);
        let order = value_of(&left).zip(value_of(&right)).and_then(|(a, b)| a.partial_cmp(&b));
        let holds = match order {
            Some(order) => Expr::integer(relation.holds(order), truth, span),
            None => approximated(Type::Int(truth), [left, right], span),
        };
        super::expressions::resized(holds, truth.promoted())
    }
}
