//! The edits by which [repair](super::repair) mends a statement.

use std::collections::BTreeMap;

use domains::lang::syntax::{self, Binary, ExprKind, Module, Statement, StatementKind};

use crate::tree::{self, parse_expression, parse_statements};

pub(super) enum Remedy {
    /// Runs it only under this condition.
    Guard(String),
    /// Puts these statements before it.
    Precede(String),
    /// The new condition of a branch, a loop or an assumption.
    Condition(String),
    /// Joins the condition with a `*`.
    Loosen(Binary),
    /// Takes out the statement, or only the condition if it has a body or is a `havoc`.
    Remove,
}

/// `remedies` go by line.
pub(super) fn apply(module: &mut Module, mut remedies: BTreeMap<u32, Remedy>) {
    for procedure in &mut module.procedures {
        tree::blocks(&mut procedure.body, &mut |block| {
            let mended = std::mem::take(block).into_iter().flat_map(|statement| {
                match remedies.remove(&statement.span.line) {
                    Some(remedy) => mend(statement, remedy),
                    None => vec![statement],
                }
            });
            *block = mended.collect();
        });
    }
}

fn mend(mut statement: Statement, remedy: Remedy) -> Vec<Statement> {
    use StatementKind::*;
    let star = || syntax::Expr::from(ExprKind::Choice);
    match (&mut statement.kind, remedy) {
        (_, Remedy::Precede(text)) => return [parse_statements(&text), vec![statement]].concat(),
        (If(test, ..) | While(test, _), Remedy::Guard(guard)) => {
            *test = syntax::Expr::binary(Binary::And, parse_expression(&guard), test.clone());
        }
        (_, Remedy::Guard(guard)) => {
            return vec![If(parse_expression(&guard), vec![statement], Vec::new()).into()];
        }
        (If(test, ..) | While(test, _) | Assume(test) | Assert(test), Remedy::Condition(text)) => {
            *test = parse_expression(&text);
        }
        (If(test, ..) | While(test, _), Remedy::Loosen(joint)) => {
            *test = syntax::Expr::binary(joint, test.clone(), star());
        }
        (If(test, ..) | While(test, _), _) => *test = star(),
        (Havoc(_, test @ Some(_)), _) => *test = None,
        _ => return Vec::new(),
    }
    vec![statement]
}
