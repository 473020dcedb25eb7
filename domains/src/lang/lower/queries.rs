//! Lowers queries so that they cost an analysis little.
//!
//! A row of queries hangs off one branch, and nothing leads back from it. So no loop contains a
//! query, a solver evaluates it once its input is final, and no paths meet after it.

use super::Checked;
use super::body::Body;
use super::scope::Symbol;
use crate::lang::syntax::{Expr, ExprKind, Module, Statement, StatementKind};
use crate::lang::{Action, CheckKind, Condition, NodeId, Span};

impl Body<'_> {
    /// The body of a query. One that calls, or returns to a caller, is lowered as any `if` is.
    pub(super) fn query_in<'s>(&self, statement: &'s Statement) -> Option<&'s [Statement]> {
        let stays_aside = |inner: &Statement| match &inner.kind {
            StatementKind::Assign(_, Expr { kind: ExprKind::Apply(name, _), .. }) => {
                !matches!(self.lowering.scope.applied_symbol(name), Ok(Symbol::Procedure(_)))
            }
            StatementKind::Return(_) => self.lowering.outermost == Some(self.procedure),
            _ => true,
        };
        statement.as_query().filter(|body| body.iter().all(stays_aside))
    }

    pub(super) fn queries(&mut self, row: &[Statement], end: NodeId) -> Checked<()> {
        self.begin_statement(row[0].span);
        let (fork, first_aside) = (self.cursor, self.node());
        self.edge(Action::Skip, first_aside);
        self.edge(Action::Skip, end);

        let (mut starts, mut others) = (Vec::new(), first_aside);
        for (position, query) in row.iter().enumerate() {
            self.cursor = others;
            if position + 1 < row.len() {
                self.lowering.program.nodes[others.index()].picks_query = true;
                let own = self.node();
                others = self.node();
                self.edge(Action::Skip, own);
                self.edge(Action::Skip, others);
                self.cursor = own;
            }
            starts.push(self.cursor);
            self.query_body(self.query_in(query).expect("a row holds only queries"))?;
        }
        let nodes = &mut self.lowering.program.nodes;
        nodes[first_aside.index()..].iter_mut().for_each(|node| node.aside = true);
        nodes[fork.index()].queries = starts;
        Ok(())
    }

    fn query_body(&mut self, body: &[Statement]) -> Checked<()> {
        for (position, statement) in body.iter().enumerate() {
            self.begin_statement(statement.span);
            match &statement.kind {
                StatementKind::Return(_) => self.require_no_leak(statement.span),
                StatementKind::Assert(condition) if position + 1 == body.len() => {
                    self.demand_assertion(condition)?;
                }
                _ => {
                    let next = self.node();
                    self.statement(statement, next)?;
                    self.cursor = next;
                }
            }
        }
        Ok(())
    }

    fn require_no_leak(&mut self, span: Span) {
        self.require(CheckKind::Leak, span, Condition::NoLeak(None));
    }
}

/// Whether any statement calls the procedure with this name.
pub(super) fn is_called(module: &Module, procedure: &str) -> bool {
    fn calls(body: &[Statement], procedure: &str) -> bool {
        let within = |inner| crate::stack::grown(|| calls(inner, procedure));
        body.iter().any(|statement| match &statement.kind {
            StatementKind::Call(name, _)
            | StatementKind::Assign(_, Expr { kind: ExprKind::Apply(name, _), .. }) => {
                name.text == procedure
            }
            StatementKind::If(_, then, otherwise) => within(then) || within(otherwise),
            StatementKind::While(_, inner) | StatementKind::Block(inner) => within(inner),
            _ => false,
        })
    }
    module.procedures.iter().any(|caller| calls(&caller.body, procedure))
}
