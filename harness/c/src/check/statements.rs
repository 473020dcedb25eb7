//! Statements. Every loop becomes a `while`, and `switch`, `break` and `continue` become jumps.

use domains::lang::{Int, Relation, Span};
use lang_c::ast;
use lang_c::span::Node;

use super::Checker;
use super::expressions::{Syntax, compare, int_type};
use crate::typed::{
    Expr, ExprKind, IntType, Label, LabelId, ScopeId, Statement, StatementKind, Type, VariableId,
};
use crate::{Checked, Refusal};

type Code = Node<ast::Statement>;

/// The cases met so far in the innermost `switch`.
pub(super) struct Switch {
    ty: IntType,
    cases: Vec<(Int, Int, LabelId)>,
    default: Option<LabelId>,
}

impl<'a> Checker<'a> {
    pub(super) fn block(
        &mut self,
        items: &'a [Node<ast::BlockItem>],
    ) -> Checked<(ScopeId, Vec<Statement>)> {
        let (scope, mut out) = (self.open_scope(), Vec::new());
        for item in items {
            match &item.node {
                ast::BlockItem::Declaration(it) => self.declaration(&it.node, &mut out)?,
                ast::BlockItem::Statement(it) => self.statement(it, &mut out)?,
                ast::BlockItem::StaticAssert(_) => {}
            }
        }
        self.body.blocks.pop();
        Ok((scope, out))
    }

    fn arm(&mut self, syntax: &'a Code) -> Checked<Vec<Statement>> {
        let mut out = Vec::new();
        self.nested(self.span(syntax), |this| this.statement(syntax, &mut out))?;
        Ok(out)
    }

    pub(super) fn statement(&mut self, syntax: &'a Code, out: &mut Vec<Statement>) -> Checked<()> {
        let span = self.positions.at(syntax.span.start);
        let kind = match &syntax.node {
            ast::Statement::Expression(None) => return Ok(()),
            ast::Statement::Expression(Some(it)) => StatementKind::Evaluate(self.value(it)?),
            ast::Statement::Compound(items) => {
                let (scope, statements) = self.block(items)?;
                StatementKind::Block(scope, statements)
            }
            ast::Statement::If(Node { node: it, .. }) => {
                let (test, then) = (self.condition(&it.condition)?, self.arm(&it.then_statement)?);
                let otherwise = it.else_statement.as_ref().map(|arm| self.arm(arm)).transpose()?;
                StatementKind::If(test, then, otherwise.unwrap_or_default())
            }
            ast::Statement::While(Node { node: it, .. }) => {
                return self.repeat(Some(&it.expression), &it.statement, None, span, out);
            }
            ast::Statement::For(it) => self.for_loop(&it.node, span)?,
            ast::Statement::DoWhile(it) => return self.do_loop(&it.node, span, out),
            ast::Statement::Switch(it) => return self.switch(&it.node, span, out),
            ast::Statement::Labeled(it) => return self.labelled(&it.node, span, out),
            ast::Statement::Goto(name) => {
                let label = self.named_label(&name.node.name);
                self.jump(label, span).kind
            }
            ast::Statement::Break => self.leave(self.body.break_to, "break", span)?,
            ast::Statement::Continue => self.leave(self.body.continue_at, "continue", span)?,
            ast::Statement::Return(None) => StatementKind::Return(None),
            ast::Statement::Return(Some(value)) => {
                let result = self.body.function.map_or(Type::Void, |f| self.unit[f].result.clone());
                let value = self.value(value)?;
                StatementKind::Return(Some(self.convert(value, &result)?))
            }
            ast::Statement::Asm(_) => return Err(Refusal::unsupported(span, "inline assembly")),
        };
        out.push(Statement { kind, span });
        Ok(())
    }

    fn new_label(&mut self, name: &str) -> LabelId {
        let (name, next_variable) = (name.to_owned(), VariableId(0));
        self.unit.labels.push(Label { name, scope: None, next_variable, used_at: None });
        LabelId(self.unit.labels.len() - 1)
    }

    fn named_label(&mut self, name: &'a str) -> LabelId {
        let label = self.body.labels.get(name).copied().unwrap_or_else(|| self.new_label(name));
        *self.body.labels.entry(name).or_insert(label)
    }

    fn place(&mut self, label: LabelId, span: Span) -> Statement {
        self.unit[label].scope = self.current_scope();
        self.unit[label].next_variable = VariableId(self.unit.variables.len());
        Statement { kind: StatementKind::Label(label), span }
    }

    fn jump(&mut self, label: LabelId, span: Span) -> Statement {
        self.unit[label].used_at.get_or_insert(span);
        Statement { kind: StatementKind::Goto(label), span }
    }

    fn leave(&mut self, to: Option<LabelId>, keyword: &str, span: Span) -> Checked<StatementKind> {
        let stray = || Refusal::invalid(span, format!("this `{keyword}` belongs to nothing"));
        Ok(self.jump(to.ok_or_else(stray)?, span).kind)
    }

    fn labelled(
        &mut self,
        it: &'a ast::LabeledStatement,
        span: Span,
        out: &mut Vec<Statement>,
    ) -> Checked<()> {
        let label = match &it.label.node {
            ast::Label::Identifier(name) => self.named_label(&name.node.name),
            ast::Label::Case(value) => self.case(Some((value, value)), span)?,
            ast::Label::CaseRange(it) => self.case(Some((&it.node.low, &it.node.high)), span)?,
            ast::Label::Default => self.case(None, span)?,
        };
        let Label { name, scope, .. } = &self.unit[label];
        if scope.is_some() {
            return Err(Refusal::invalid(span, format!("the label `{name}` is defined twice")));
        }
        // `L: goto L;` is a common way to stop.
        let spins = matches!(&it.statement.node, ast::Statement::Goto(to) if to.node.name == *name);
        out.push(self.place(label, span));
        if spins && matches!(it.label.node, ast::Label::Identifier(_)) {
            out.push(Statement { kind: StatementKind::While(always(span), Vec::new()), span });
            return Ok(());
        }
        self.statement(&it.statement, out)
    }

    fn case(&mut self, range: Option<(&'a Syntax, &'a Syntax)>, span: Span) -> Checked<LabelId> {
        let label = self.new_label(if range.is_some() { "case" } else { "default" });
        let range = range.map(|(low, high)| Ok((self.constant(low)?, self.constant(high)?)));
        match (range.transpose()?, &mut self.body.switch) {
            (_, None) => return Err(Refusal::invalid(span, "this case is outside any `switch`")),
            (None, Some(switch)) => switch.default = Some(label),
            (Some((low, high)), Some(switch)) => {
                switch.cases.push((switch.ty.wrap(&low), switch.ty.wrap(&high), label));
            }
        }
        Ok(label)
    }

    fn switch(
        &mut self,
        it: &'a ast::SwitchStatement,
        span: Span,
        out: &mut Vec<Statement>,
    ) -> Checked<()> {
        let mut selector = self.integer(&it.expression)?;
        let ty = int_type(&selector)?;
        if !matches!(selector.kind, ExprKind::Variable(_)) {
            let (variable, evaluation) = self.remember("selector", selector);
            out.push(evaluation);
            selector = self.variable(variable, span);
        }
        let end = self.new_label("break");
        let outer_break = self.body.break_to.replace(end);
        let outer = self.body.switch.replace(Switch { ty, cases: Vec::new(), default: None });
        let body = self.arm(&it.statement)?;
        self.body.break_to = outer_break;
        let switch = std::mem::replace(&mut self.body.switch, outer).expect("it was just set");
        for (low, high, label) in switch.cases {
            let test = |relation, bound| {
                compare(relation, selector.clone(), Expr::integer(bound, ty, span))
            };
            let test = match low == high {
                true => test(Relation::Eq, low),
                false => {
                    let (above, below) = (test(Relation::Ge, low), test(Relation::Le, high));
                    Expr::new(ExprKind::And(above.into(), below.into()), Type::INT, span)
                }
            };
            let kind = StatementKind::If(test, vec![self.jump(label, span)], Vec::new());
            out.push(Statement { kind, span });
        }
        out.push(self.jump(switch.default.unwrap_or(end), span));
        out.extend(body);
        out.push(self.place(end, span));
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
        let test = test.map_or(Ok(always(span)), |test| self.condition(test))?;
        let (mut body, end) = self.loop_body(body, span)?;
        body.extend(step.map(|step| self.value(step)).transpose()?.map(Expr::into_statement));
        out.push(Statement { kind: StatementKind::While(test, body), span });
        out.push(self.place(end, span));
        Ok(())
    }

    fn for_loop(&mut self, it: &'a ast::ForStatement, span: Span) -> Checked<StatementKind> {
        let (scope, mut out) = (self.open_scope(), Vec::new());
        match &it.initializer.node {
            ast::ForInitializer::Expression(start) => out.push(self.value(start)?.into_statement()),
            ast::ForInitializer::Declaration(start) => self.declaration(&start.node, &mut out)?,
            ast::ForInitializer::Empty | ast::ForInitializer::StaticAssert(_) => {}
        }
        self.repeat(it.condition.as_deref(), &it.statement, it.step.as_deref(), span, &mut out)?;
        self.body.blocks.pop();
        Ok(StatementKind::Block(scope, out))
    }

    fn do_loop(
        &mut self,
        it: &'a ast::DoWhileStatement,
        span: Span,
        out: &mut Vec<Statement>,
    ) -> Checked<()> {
        let (mut body, end) = self.loop_body(&it.statement, span)?;
        let test = self.condition(&it.expression)?;
        if self.unit.constant(&test) == Some(Int::ZERO) {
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

fn always(span: Span) -> Expr {
    Expr::integer(1, IntType::INT, span)
}
