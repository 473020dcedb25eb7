//! Facts of the e-graph as a program would write them.

use super::vocabulary::{Place, Word, map_named};
use crate::base::{self, Constraint, Symbol};
use crate::lang::{Comparison, Expr, Program};

/// Whether a fact is worth showing: that `null` was not deleted is not.
pub(super) fn is_telling(fact: &Constraint) -> bool {
    let is_null = |expr: &base::Expr| matches!(word(expr), Some((Word::Null(_), _)));
    !matches!(word(&fact.left), Some((Word::Undeleted, [object])) if is_null(object))
}

/// A comparison, or one of `defined(…)`, `undeleted(…)`, `fresh(…)` and `unstored(…)`.
pub(super) fn fact(program: &Program, fact: &Constraint) -> String {
    let worded = match predicate(&fact.left) {
        Some((name, subject)) => Some(format!("{name}({})", subject.display(program))),
        None => raise(&fact.left).zip(raise(&fact.right)).map(|(left, right)| {
            let comparison = match left {
                Expr::Null(_) => Comparison::new(right, fact.relation, left),
                _ => Comparison::new(left, fact.relation, right),
            };
            comparison.display(program).to_string()
        }),
    };
    worded.unwrap_or_else(|| fact.to_string())
}

fn word(expr: &base::Expr) -> Option<(Word, &[base::Expr])> {
    let base::Expr::Apply(symbol, arguments) = expr else { return None };
    Some((Word::of(*symbol)?, arguments))
}

fn predicate(expr: &base::Expr) -> Option<(&'static str, Expr)> {
    if let base::Expr::Var(var) = expr
        && let Place::Written(variable) = Place::of(*var)
    {
        return Some(("defined", Expr::Variable(variable)));
    }
    match word(expr)? {
        (Word::Defined, path) => Some(("defined", entry(path)?)),
        (Word::Undeleted, [object]) => Some(("undeleted", raise(object)?)),
        (Word::Unstored, [object]) => Some(("unstored", raise(object)?)),
        (Word::Fresh, [object]) => Some(("fresh", raise(object)?)),
        _ => None,
    }
}

fn entry(path: &[base::Expr]) -> Option<Expr> {
    let (map, keys) = path.split_first()?;
    Some(Expr::Read(map_named(map)?, keys.iter().map(raise).collect::<Option<_>>()?))
}

fn raise(expr: &base::Expr) -> Option<Expr> {
    if let Some((operation, left, right)) = expr.as_arithmetic() {
        return Some(Expr::arithmetic(operation, raise(left)?, raise(right)?));
    }
    match expr {
        base::Expr::Constant(value) => Some(Expr::Constant(value.clone())),
        base::Expr::Var(var) => match Place::of(*var) {
            Place::Own(variable) => Some(Expr::Variable(variable)),
            _ => None,
        },
        base::Expr::Apply(Symbol::Select, arguments) => entry(arguments.get(1..)?),
        base::Expr::Apply(..) => match word(expr)? {
            (Word::Null(ty), _) => Some(Expr::Null(ty)),
            (Word::Operator(operator), arguments) => {
                Some(Expr::Apply(operator, arguments.iter().map(raise).collect::<Option<_>>()?))
            }
            _ => None,
        },
    }
}
