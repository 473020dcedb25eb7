//! Linear expressions as sums of terms, however they were written.

use domains::base::{Constraint, Expr, Var};
use domains::lang::Int;

use crate::fact::{Fact, Facts, evaluate, is_linear, variables_of};

pub struct Linear {
    /// Ascending, and with no coefficient of 0.
    pub terms: Vec<(Var, Int)>,
    pub constant: Int,
}

/// `expr + constant`, as a person would write it.
pub fn plus(expr: Expr, constant: Int) -> Expr {
    match expr {
        Expr::Constant(own) => (own + constant).into(),
        _ if constant.is_zero() => expr,
        _ if constant < Int::ZERO => expr - -constant,
        _ => expr + constant,
    }
}

impl Linear {
    pub fn of(expr: &Expr) -> Option<Linear> {
        let variables = Some(variables_of(expr)).filter(|_| is_linear(expr))?;
        let origin = vec![Int::ZERO; variables.last().map_or(0, |last| last.0 as usize + 1)];
        let constant = evaluate(expr, &origin)?;
        let term = |variable: Var| {
            let mut unit = origin.clone();
            unit[variable.0 as usize] = Int::ONE;
            Some((variable, evaluate(expr, &unit)? - &constant)).filter(|it| !it.1.is_zero())
        };
        Some(Linear { terms: variables.into_iter().filter_map(term).collect(), constant })
    }

    /// Whether `expr` is linear, has a variable, and has none that cancels out.
    pub fn is_proper(expr: &Expr) -> bool {
        let count = variables_of(expr).len();
        count > 0 && Linear::of(expr).is_some_and(|form| form.terms.len() == count)
    }

    pub fn to_expr(&self) -> Expr {
        plus(self.sum(1), self.constant.clone())
    }

    /// The terms without the constant, all negated if the first is negative; and that factor.
    fn leading_positive(&self) -> (Expr, i32) {
        let sign = if self.terms.first().is_some_and(|first| first.1 < Int::ZERO) { -1 } else { 1 };
        (self.sum(sign), sign)
    }

    fn sum(&self, sign: i32) -> Expr {
        let product = |variable: Var, factor: Int| match factor.is_one() {
            true => Expr::from(variable),
            false => Expr::from(factor) * variable,
        };
        let sum = self.terms.iter().fold(None, |sum: Option<Expr>, (variable, factor)| {
            Some(match (sum, factor * sign) {
                (None, factor) => product(*variable, factor),
                (Some(sum), factor) if factor < Int::ZERO => sum - product(*variable, -factor),
                (Some(sum), factor) => sum + product(*variable, factor),
            })
        });
        sum.unwrap_or(0.into())
    }
}

impl Fact {
    /// The same fact as a person would write it: `x - y <= 3`, and not `0 <= -1 * x + 1 * y + 3`.
    pub fn tidied(&self) -> Fact {
        let tidied = match self {
            Fact::Compare(Constraint { left, relation, right }) => {
                Linear::of(&(left.clone() - right.clone())).map(|form| {
                    let (sum, sign) = form.leading_positive();
                    let relation = if sign < 0 { relation.mirrored() } else { *relation };
                    Fact::Compare(sum.compared(relation, form.constant * -sign))
                })
            }
            Fact::Divides(modulus, expr) => Linear::of(expr).map(|form| {
                let (sum, sign) = form.leading_positive();
                Fact::Divides(modulus.clone(), plus(sum, form.constant * sign))
            }),
            Fact::Range(_) | Fact::Pattern(_) => None,
        };
        tidied.unwrap_or_else(|| self.clone())
    }
}

impl Facts {
    pub fn tidied(&self) -> Facts {
        Facts(self.0.iter().map(|case| case.iter().map(Fact::tidied).collect()).collect())
    }
}
