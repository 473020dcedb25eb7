//! Labels and jumps, to which `switch` comes down.

use domains::lang::{Int, Relation, Span};
use lang_c::ast;

use super::Checker;
use super::expressions::{Syntax, compare, int_type};
use super::statements::always;
use crate::typed::{
    Expr, ExprKind, IntType, Label, LabelId, ScopeId, Statement, StatementKind, Type, VariableId,
};
use crate::{Checked, Refusal};

/// The cases met so far in the innermost `switch`.
pub(super) struct Switch {
    ty: IntType,
    cases: Vec<(Int, Int, LabelId)>,
    default: Option<LabelId>,
}

/// A jump, with the scope that it starts in and the first variable that is declared below it.
pub(super) struct Jump {
    to: LabelId,
    scope: Option<ScopeId>,
    next_variable: VariableId,
}

impl<'a> Checker<'a> {
    pub(super) fn new_label(&mut self, name: &str) -> LabelId {
        let (name, next_variable) = (name.to_owned(), VariableId(0));
        self.unit.labels.push(Label { name, scope: None, next_variable, used_at: None });
        LabelId(self.unit.labels.len() - 1)
    }

    pub(super) fn named_label(&mut self, name: &'a str) -> LabelId {
        let label = self.body.labels.get(name).copied().unwrap_or_else(|| self.new_label(name));
        *self.body.labels.entry(name).or_insert(label)
    }

    pub(super) fn place(&mut self, label: LabelId, span: Span) -> Statement {
        self.unit[label].scope = self.current_scope();
        self.unit[label].next_variable = VariableId(self.unit.variables.len());
        Statement { kind: StatementKind::Label(label), span }
    }

    pub(super) fn jump(&mut self, label: LabelId, span: Span) -> Statement {
        self.unit[label].used_at.get_or_insert(span);
        let (scope, next_variable) = (self.current_scope(), VariableId(self.unit.variables.len()));
        self.body.jumps.push(Jump { to: label, scope, next_variable });
        Statement { kind: StatementKind::Goto(label), span }
    }

    pub(super) fn leave(
        &mut self,
        to: Option<LabelId>,
        keyword: &str,
        span: Span,
    ) -> Checked<StatementKind> {
        let stray = || Refusal::invalid(span, format!("this `{keyword}` belongs to nothing"));
        Ok(self.jump(to.ok_or_else(stray)?, span).kind)
    }

    /// Finds the variables whose declarations are jumped over, once a function's labels are known.
    pub(super) fn resolve_jumps(&mut self) -> Checked<()> {
        for Jump { to, scope, next_variable } in std::mem::take(&mut self.body.jumps) {
            let label = &self.unit[to];
            if label.scope.is_none() {
                let message = format!("the label `{}` is not defined", label.name);
                return Err(Refusal::invalid(label.used_at.unwrap_or_default(), message));
            }
            let (below_label, left) = (label.next_variable, self.unit.scopes_from(scope));
            for scope in self.unit.scopes_from(label.scope) {
                for variable in self.unit[scope].variables.clone() {
                    let was_declared = left.contains(&scope) && variable < next_variable;
                    // Above its declaration, a pointer still keeps its object from leaking.
                    let is_passed = match variable < below_label {
                        true => !was_declared,
                        false => {
                            was_declared
                                && !self.unit.pointers_in(&self.unit[variable].ty).is_empty()
                        }
                    };
                    self.unit[variable].is_jumped_over |=
                        is_passed && !self.unit[variable].is_auxiliary;
                }
            }
        }
        Ok(())
    }

    pub(super) fn label(
        &mut self,
        it: &'a ast::Label,
        span: Span,
        out: &mut Vec<Statement>,
    ) -> Checked<()> {
        let label = match it {
            ast::Label::Identifier(name) => self.named_label(&name.node.name),
            ast::Label::Case(value) => self.case(Some((value, value)), span)?,
            ast::Label::CaseRange(it) => self.case(Some((&it.node.low, &it.node.high)), span)?,
            ast::Label::Default => self.case(None, span)?,
        };
        let Label { name, scope, .. } = &self.unit[label];
        if scope.is_some() {
            return Err(Refusal::invalid(span, format!("the label `{name}` is defined twice")));
        }
        out.push(self.place(label, span));
        Ok(())
    }

    pub(super) fn labelled(
        &mut self,
        it: &'a ast::LabeledStatement,
        span: Span,
        out: &mut Vec<Statement>,
    ) -> Checked<()> {
        self.label(&it.label.node, span, out)?;
        // `L: goto L;` is a common way to stop.
        if let (ast::Label::Identifier(own), ast::Statement::Goto(to)) =
            (&it.label.node, &it.statement.node)
            && own.node.name == to.node.name
        {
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

    pub(super) fn switch(
        &mut self,
        it: &'a ast::SwitchStatement,
        span: Span,
        out: &mut Vec<Statement>,
    ) -> Checked<()> {
        let mut selector = self.integer(&it.expression)?;
        let ty = int_type(&selector)?;
        if !matches!(selector.kind, ExprKind::Variable(it) if !self.unit[it].is_volatile) {
            let (variable, evaluation) = self.remember("selector", selector);
            out.push(evaluation);
            selector = variable;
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
}
