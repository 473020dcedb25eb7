//! Solves `a * x + b == c` in unsigned arithmetic, where `a`, `b` and `c` are constants.
//!
//! A product that wraps hides its few solutions from the domains, and from runs, which draw their
//! values near the program's literals. With `a` odd the equation is the same as `x == (c - b) / a`,
//! where the division is by the inverse modulo the size of the type: `3 * k == 2` is `k == 1431655766`.

use domains::lang::{Arithmetic, Int};

use crate::typed::{Expr, ExprKind, IntType, Operation, Unit};

/// The `x` and the value that it must have, if `left == right` is such an equation.
pub(super) fn solve<'e>(unit: &Unit, left: &'e Expr, right: &Expr) -> Option<(&'e Expr, Int)> {
    let ty = left.ty.as_int().filter(|ty| !ty.signed)?;
    let (mut unknown, mut value, mut has_product) = (left, unit.constant(right)?, false);
    while let ExprKind::Binary(Operation::Arithmetic(operation), first, second) = &unknown.kind {
        let (inner, known) = match (unit.constant(first), unit.constant(second)) {
            (None, Some(known)) => (first, known),
            (Some(known), None) if *operation != Arithmetic::Subtract => (second, known),
            _ => break,
        };
        value = ty.wrap(&match operation {
            Arithmetic::Add => value - known,
            Arithmetic::Subtract => value + known,
            Arithmetic::Multiply if (&known & Int::ONE).is_one() => value * inverse(&known, ty),
            _ => break,
        });
        (unknown, has_product) = (inner, has_product || *operation == Arithmetic::Multiply);
    }
    has_product.then_some((unknown, value))
}

/// Newton's step doubles the number of low bits that are right, and an odd number starts with three.
fn inverse(odd: &Int, ty: IntType) -> Int {
    let step = |guess: Int, _| ty.wrap(&(&guess * (Int::from(2) - odd * &guess)));
    (0..ty.bits.ilog2()).fold(odd.clone(), step)
}
