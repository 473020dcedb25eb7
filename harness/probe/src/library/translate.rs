//! From the expressions of a base domain to those that a library has declared.

use domains::base::{Constraint, Expr};
use domains::lang::{Arithmetic, Int, Relation};

use crate::fact::{Fact, evaluate};

/// The same value, with constants folded and a constant factor on the left. `None` if it is not all
/// arithmetic, or divides a constant by zero.
pub(super) fn arithmetic(expr: &Expr) -> Option<Expr> {
    if !matches!(expr, Expr::Apply(..)) {
        return Some(expr.clone());
    }
    let (operation, left, right) = expr.as_arithmetic()?;
    Some(match (operation, arithmetic(left)?, arithmetic(right)?) {
        (_, Expr::Constant(a), Expr::Constant(b)) => operation.apply(&a, &b)?.into(),
        (Arithmetic::Multiply, left, factor @ Expr::Constant(_)) => factor * left,
        (_, left, right) => Expr::arithmetic(operation, left, right),
    })
}

/// Facts that follow from a constraint, each with whether it says all that the constraint does.
pub(super) fn consequences(constraint: &Constraint) -> Vec<(Fact, bool)> {
    let Some((left, right)) = arithmetic(&constraint.left).zip(arithmetic(&constraint.right))
    else {
        return Vec::new();
    };
    let mut facts = Vec::new();
    if let (Some((Arithmetic::Remainder, dividend, Expr::Constant(divisor))), Relation::Eq) =
        (left.as_arithmetic(), constraint.relation)
        && let Some(remainder) = evaluate(&right, &[]).filter(|_| !divisor.is_zero())
    {
        // A remainder other than 0 also tells the sign of the dividend.
        let modulus = if *divisor < Int::ZERO { -divisor } else { divisor.clone() };
        let is_exact = remainder.is_zero();
        facts.push((Fact::Divides(modulus, dividend.clone() - remainder), is_exact));
    }
    facts.push((Fact::Compare(left.compared(constraint.relation, right)), true));
    facts
}
