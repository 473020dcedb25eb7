//! Statements. Every loop becomes a `while`, and `switch`, `break` and `continue` become jumps.

use domains::lang::Span;
use lang_c::ast;
use lang_c::span::Node;

use super::Checker;
use super::calls::Usage;
use super::expressions::Syntax;
use crate::typed::{Expr, ExprKind, IntType, LabelId, SiteKind, Statement, StatementKind, Type};
use crate::{Checked, Refusal};

type Code = Node<ast::Statement>;

impl<'a> Checker<'a> {
    /// A block of what `work` writes. One that has no variables is just its statements.
    fn scoped(
        &mut self,
        span: Span,
        out: &mut Vec<Statement>,
        work: impl FnOnce(&mut Self, &mut Vec<Statement>) -> Checked<()>,
    ) -> Checked<()> {
        let (scope, mut statements) = (self.open_block(), Vec::new());
        work(self, &mut statements)?;
        self.close_block(&mut statements, span);
        match self.unit[scope].variables.is_empty() {
            true => out.extend(statements),
            false => out.push(Statement { kind: StatementKind::Block(scope, statements), span }),
        }
        Ok(())
    }

    fn items(&mut self, all: &'a [Node<ast::BlockItem>], out: &mut Vec<Statement>) -> Checked<()> {
        all.iter().try_for_each(|item| match &item.node {
            ast::BlockItem::Declaration(it) => self.declaration(&it.node, out),
            ast::BlockItem::Statement(it) => self.statement(it, out),
            ast::BlockItem::StaticAssert(it) => self.static_assertion(it),
        })
    }

    /// GNU's `({ … })`, which has the value of its last statement.
    pub(super) fn statement_expression(
        &mut self,
        it: &'a Code,
        usage: Usage,
        span: Span,
    ) -> Checked<Expr> {
        let ast::Statement::Compound(items) = &it.node else {
            return Err(Refusal::invalid(span, "expected a block"));
        };
        let (scope, mut statements) = (self.open_block(), Vec::new());
        let mut value = None;
        if let Some((last, first)) = items.split_last() {
            self.items(first, &mut statements)?;
            match &last.node {
                ast::BlockItem::Statement(last) => {
                    value = self.last_statement(last, usage, &mut statements)?
                }
                _ => self.items(std::slice::from_ref(last), &mut statements)?,
            }
        }
        if self.current_scope() != Some(scope) && value.is_some() {
            let construct = "the value of a block with a cleanup or an array of variable length";
            return Err(Refusal::unsupported(span, construct));
        }
        self.close_block(&mut statements, span);
        let ty = value.as_ref().map_or(Type::Void, |value| value.ty.clone());
        Ok(Expr::new(ExprKind::Sequence(Some(scope), statements, value.map(Box::new)), ty, span))
    }

    fn last_statement(
        &mut self,
        last: &'a Code,
        usage: Usage,
        out: &mut Vec<Statement>,
    ) -> Checked<Option<Expr>> {
        match &last.node {
            ast::Statement::Expression(Some(it)) if usage != Usage::None => {
                self.used(it, usage).map(Some)
            }
            ast::Statement::Labeled(it) => {
                self.label(&it.node.label.node, self.span_at(last.span.start), out)?;
                self.last_statement(&it.node.statement, usage, out)
            }
            _ => self.statement(last, out).map(|()| None),
        }
    }

    /// The body of an `if`, a loop or a `switch` is a block even without braces (C11 6.8.4p3).
    pub(super) fn arm(&mut self, syntax: &'a Code) -> Checked<Vec<Statement>> {
        let (span, mut out) = (self.span(syntax), Vec::new());
        self.nested(span, |this| {
            this.scoped(span, &mut out, |this, out| this.statement(syntax, out))
        })?;
        Ok(out)
    }

    /// An expression that is evaluated for its effects alone.
    fn effect(&mut self, syntax: &'a Syntax) -> Checked<Statement> {
        let effect = self.used(syntax, Usage::None)?;
        Ok(match effect.kind {
            ExprKind::Assign(..) | ExprKind::Update { .. } => {
                self.observed(SiteKind::Value, syntax.span, effect)
            }
            _ => effect,
        }
        .into_statement())
    }

    fn test(&mut self, syntax: &'a Syntax) -> Checked<Expr> {
        let test = self.condition(syntax)?;
        Ok(self.observed(SiteKind::Test, syntax.span, test))
    }

    pub(super) fn statement(&mut self, syntax: &'a Code, out: &mut Vec<Statement>) -> Checked<()> {
        let span = self.span_at(syntax.span.start);
        let kind = match &syntax.node {
            ast::Statement::Expression(None) => return Ok(()),
            ast::Statement::Expression(Some(it)) => self.effect(it)?.kind,
            ast::Statement::Compound(items) => {
                return self.scoped(span, out, |this, out| this.items(items, out));
            }
            ast::Statement::If(it) => {
                return self.scoped(span, out, |this, out| this.branch(&it.node, span, out));
            }
            ast::Statement::While(Node { node: it, .. }) => {
                return self.scoped(span, out, |this, out| {
                    this.repeat(Some(&it.expression), &it.statement, None, span, out)
                });
            }
            ast::Statement::For(it) => {
                return self.scoped(span, out, |this, out| this.for_loop(&it.node, span, out));
            }
            ast::Statement::DoWhile(it) => {
                return self.scoped(span, out, |this, out| this.do_loop(&it.node, span, out));
            }
            ast::Statement::Switch(it) => {
                return self.scoped(span, out, |this, out| this.switch(&it.node, span, out));
            }
            ast::Statement::Labeled(it) => return self.labelled(&it.node, span, out),
            ast::Statement::Goto(name) => {
                let label = self.named_label(&name.node.name);
                self.jump(label, span).kind
            }
            ast::Statement::Break => self.leave(self.body.break_to, "break", span)?,
            ast::Statement::Continue => self.leave(self.body.continue_at, "continue", span)?,
            ast::Statement::Return(None) => StatementKind::Return(None),
            ast::Statement::Return(Some(syntax)) => {
                let result = self.body.function.map_or(Type::Void, |f| self.unit[f].result.clone());
                let value = self
                    .used(syntax, if result == Type::Void { Usage::None } else { Usage::Value })?;
                let value = self.observed_for(&result, syntax, value);
                StatementKind::Return(Some(self.convert(value, &result)?))
            }
            ast::Statement::Asm(_) => return Err(Refusal::unsupported(span, "inline assembly")),
        };
        out.push(Statement { kind, span });
        Ok(())
    }

    fn branch(
        &mut self,
        it: &'a ast::IfStatement,
        span: Span,
        out: &mut Vec<Statement>,
    ) -> Checked<()> {
        let (test, then) = (self.test(&it.condition)?, self.arm(&it.then_statement)?);
        let otherwise = it.else_statement.as_ref().map(|arm| self.arm(arm)).transpose()?;
        out.push(Statement {
            kind: StatementKind::If(test, then, otherwise.unwrap_or_default()),
            span,
        });
        Ok(())
    }

    /// The body of a loop, up to where `continue` leads, and the label for `break`.
    fn loop_body(&mut self, body: &'a Code, span: Span) -> Checked<(Vec<Statement>, LabelId)> {
        let (end, next) = (self.new_label("break"), self.new_label("continue"));
        let outer = (self.body.break_to.replace(end), self.body.continue_at.replace(next));
        let mut statements = self.arm(body)?;
        (self.body.break_to, self.body.continue_at) = outer;
        statements.push(self.place(next, span));
        Ok((statements, end))
    }

    fn repeat(
        &mut self,
        test: Option<&'a Syntax>,
        body: &'a Code,
        step: Option<&'a Syntax>,
        span: Span,
        out: &mut Vec<Statement>,
    ) -> Checked<()> {
        self.body.loops += 1;
        let test = test.map_or(Ok(always(span)), |test| self.test(test))?;
        let (mut body, end) = self.loop_body(body, span)?;
        if let Some(step) = step {
            body.push(self.without_declarations(self.span(step), |this| this.effect(step))?);
        }
        self.body.loops -= 1;
        out.push(Statement { kind: StatementKind::While(test, body), span });
        out.push(self.place(end, span));
        Ok(())
    }

    fn for_loop(
        &mut self,
        it: &'a ast::ForStatement,
        span: Span,
        out: &mut Vec<Statement>,
    ) -> Checked<()> {
        match &it.initializer.node {
            ast::ForInitializer::Expression(start) => out.push(self.effect(start)?),
            ast::ForInitializer::Declaration(start) => self.declaration(&start.node, out)?,
            ast::ForInitializer::StaticAssert(it) => self.static_assertion(it)?,
            ast::ForInitializer::Empty => {}
        }
        self.repeat(it.condition.as_deref(), &it.statement, it.step.as_deref(), span, out)
    }

    fn do_loop(
        &mut self,
        it: &'a ast::DoWhileStatement,
        span: Span,
        out: &mut Vec<Statement>,
    ) -> Checked<()> {
        self.body.loops += 1;
        let (mut body, end) = self.loop_body(&it.statement, span)?;
        let test = self.test(&it.expression)?;
        self.body.loops -= 1;
        if self.unit.constant(&test) == Some(0.into()) {
            out.extend(body);
        } else {
            let (at, leave) = (test.span, vec![self.jump(end, test.span)]);
            body.push(Statement { kind: StatementKind::If(test, Vec::new(), leave), span: at });
            out.push(Statement { kind: StatementKind::While(always(span), body), span });
        }
        out.push(self.place(end, span));
        Ok(())
    }
}

pub(super) fn always(span: Span) -> Expr {
    Expr::integer(1, IntType::INT, span)
}
