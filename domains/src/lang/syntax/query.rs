//! Queries: statements that are tried on the side, so that a run can fail one and go on.
//!
//! `@query assert(x < 5);` is short for `if (*) { assert(x < 5); assume(0); }`, and the tree holds
//! that long form. So whatever reads trees gives a query its meaning without knowing of queries.

use super::{Expr, ExprKind, Statement, StatementKind};

impl Statement {
    /// `@query { body }`, which is short for `if (*) { body assume(0); }`.
    pub fn query(mut body: Vec<Statement>) -> Statement {
        body.push(StatementKind::Assume(Expr::integer(0)).into());
        StatementKind::If(ExprKind::Choice.into(), body, Vec::new()).into()
    }

    /// The statements that it tries, if it is a [query](Statement::query).
    pub fn as_query(&self) -> Option<&[Statement]> {
        let StatementKind::If(condition, then, otherwise) = &self.kind else { return None };
        let (last, body) = then.split_last()?;
        let StatementKind::Assume(Expr { kind: ExprKind::Integer(assumed), .. }) = &last.kind
        else {
            return None;
        };
        let is_aside = matches!(condition.kind, ExprKind::Choice) && assumed.is_zero();
        (is_aside && otherwise.is_empty() && can_be_tried(body)).then_some(body)
    }
}

/// Whether `body` is straight-line code that makes no choice of a value.
pub(super) fn can_be_tried(body: &[Statement]) -> bool {
    use StatementKind::*;
    let is_plain = |it: &Statement| {
        matches!(it.kind, Assign(..) | New(..) | Delete(_) | Assume(_) | Assert(_))
    };
    body.split_last().is_some_and(|(last, others)| {
        others.iter().all(is_plain) && (is_plain(last) || matches!(last.kind, Return(None)))
    })
}
