//! Statements to edges. Each statement leads from the cursor to a node that its caller names.

use super::body::{Body, WRAPPER};
use super::scope::{self, Symbol};
use super::{Checked, require_count};
use crate::lang::hints::{Directive, Subject};
use crate::lang::syntax::{self, ExprKind, Name, Place, Statement, StatementKind};
use crate::lang::{
    Action, Call, CheckKind, Condition, Error, Expr, NodeId, ProcedureId, Type, VarId,
};

/// Where an assignment's value comes from.
enum Source<'a> {
    Value(&'a syntax::Expr),
    Call(ProcedureId, &'a Name, &'a [syntax::Expr]),
    New,
    Havoc,
}

impl Body<'_> {
    pub(super) fn statements(&mut self, statements: &[Statement], end: NodeId) -> Checked<()> {
        if statements.is_empty() {
            self.edge(Action::Skip, end);
        }
        let mut rest = statements;
        while !rest.is_empty() {
            let queries = rest.iter().map_while(|it| self.query_in(it)).count();
            let (now, later) = rest.split_at(queries.max(1));
            let next = if later.is_empty() { end } else { self.node() };
            crate::stack::grown(|| match queries {
                0 => self.statement(&now[0], next),
                _ => self.queries(now, next),
            })?;
            (self.cursor, rest) = (next, later);
        }
        Ok(())
    }

    pub(super) fn statement(&mut self, statement: &Statement, end: NodeId) -> Checked<()> {
        self.begin_statement(statement.span);
        match &statement.kind {
            StatementKind::Assign(place, value) => self.assign(place, self.source(value), end)?,
            StatementKind::New(place, ty) => {
                let (expected, found) = (self.place_type(place)?, self.lowering.scope.ty(ty)?);
                if !found.is_reference() {
                    return Err(Error::new(ty.span, "`new` needs a reference type"));
                }
                self.lowering.require_type(ty.span, found, expected)?;
                self.assign(place, Source::New, end)?;
            }
            StatementKind::Havoc(place, condition) => self.havoc(place, condition.as_ref(), end)?,
            StatementKind::Delete(object) => self.delete(object, end)?,
            StatementKind::Call(name, arguments) => self.call_statement(name, arguments, end)?,
            StatementKind::Return(value) => self.return_statement(value.as_ref())?,
            StatementKind::Assume(condition) => self.branch(condition, Some(end), None)?,
            StatementKind::Assert(condition) => {
                self.demand_assertion(condition)?;
                self.edge(Action::Skip, end);
            }
            StatementKind::If(condition, then, otherwise) => {
                let mut start = |arm: &[Statement]| if arm.is_empty() { end } else { self.node() };
                let (yes, no) = (start(then), start(otherwise));
                self.branch(condition, Some(yes), Some(no))?;
                for (start, arm) in [(yes, then), (no, otherwise)] {
                    if start != end {
                        self.cursor = start;
                        self.statements(arm, end)?;
                    }
                }
            }
            StatementKind::While(condition, body) => {
                let (head, start) = (self.cursor, self.node());
                self.branch(condition, Some(start), Some(end))?;
                self.cursor = start;
                self.statements(body, head)?;
            }
            StatementKind::Block(statements) => self.statements(statements, end)?,
            StatementKind::Label(name) => {
                scope::declare_in(&mut self.labels, name, self.cursor)?;
                self.edge(Action::Skip, end);
            }
            StatementKind::Goto(name) => self.gotos.push((self.cursor, name.clone())),
            StatementKind::Enable(name) => {
                self.edge(Action::Hint(Directive::Enable(self.subject(name)?)), end);
            }
            StatementKind::Disable(name) => {
                self.edge(Action::Hint(Directive::Disable(self.subject(name)?)), end);
            }
            StatementKind::Split(name, at) => {
                let directive = self.lowering.split(name, at)?;
                self.edge(Action::Hint(directive), end);
            }
        }
        Ok(())
    }

    fn source<'a>(&self, value: &'a syntax::Expr) -> Source<'a> {
        if let ExprKind::Apply(name, arguments) = &value.kind
            && let Ok(Symbol::Procedure(callee)) = self.lowering.scope.applied_symbol(name)
        {
            return Source::Call(callee, name, arguments);
        }
        Source::Value(value)
    }

    fn place_type(&self, place: &Place) -> Checked<Type> {
        Ok(self.program()[self.lowering.scope.variable(&place.name)?].ty)
    }

    fn assign(&mut self, place: &Place, source: Source<'_>, end: NodeId) -> Checked<()> {
        let target = self.lowering.scope.variable(&place.name)?;
        if place.keys.is_empty() && !self.program()[target].is_map() {
            return self.assign_variable(target, source, end);
        }
        let value = self.value_of(source, self.program()[target].ty)?;
        let keys = self.keys(target, place)?;
        self.edge(Action::Store(target, keys, value), end);
        Ok(())
    }

    fn assign_variable(&mut self, target: VarId, source: Source<'_>, end: NodeId) -> Checked<()> {
        let action = match source {
            Source::New => Action::New(target),
            Source::Havoc => Action::Havoc(target),
            Source::Call(callee, name, arguments)
                if self.lowering.always_returns[callee.index()] =>
            {
                self.call(callee, name, arguments, Some(target))?
            }
            _ => Action::Assign(target, self.value_of(source, self.program()[target].ty)?),
        };
        self.edge(action, end);
        Ok(())
    }

    /// An expression for what `source` yields, by way of a temporary where it has an effect.
    fn value_of(&mut self, source: Source<'_>, ty: Type) -> Checked<Expr> {
        if let Source::Value(value) = source {
            return self.typed(value, ty);
        }
        let temporary = self.temporary(ty);
        let value = Expr::Variable(temporary);
        if let Source::Call(callee, name, arguments) = source {
            let call = self.call(callee, name, arguments, Some(temporary))?;
            self.step(call);
            let defined = Condition::Defined(value.clone());
            self.require(CheckKind::UndefinedRead, name.span, defined);
        } else {
            let next = self.node();
            self.assign_variable(temporary, source, next)?;
            self.cursor = next;
        }
        Ok(value)
    }

    fn havoc(&mut self, place: &Place, cond: Option<&syntax::Expr>, end: NodeId) -> Checked<()> {
        if self.place_type(place)?.is_reference() {
            let message = "`havoc` takes only `int` and `term` places";
            return Err(Error::new(place.name.span, message));
        }
        let Some(condition) = cond else {
            return self.assign(place, Source::Havoc, end);
        };
        let chosen = self.node();
        self.assign(place, Source::Havoc, chosen)?;
        self.cursor = chosen;
        self.branch(condition, Some(end), None)
    }

    fn delete(&mut self, object: &syntax::Expr, end: NodeId) -> Checked<()> {
        let some_type = self.program().types().next().map(|(ty, _)| ty);
        let value = match (&object.kind, some_type) {
            // A run reports this, so it needs some type.
            (ExprKind::Null, Some(ty)) => Expr::Null(ty),
            _ => self.value(object, None)?,
        };
        let Type::Reference(ty) = value.ty(self.program()) else {
            return Err(Error::new(object.span, "`delete` needs a reference"));
        };
        let check = self.check(CheckKind::InvalidDelete, self.span);
        self.oblige(check, super::expressions::not_null(&value, ty));
        self.oblige(check, Condition::Live(value.clone()));
        self.edge(Action::Delete(value), end);
        Ok(())
    }

    fn call_statement(&mut self, name: &Name, args: &[syntax::Expr], end: NodeId) -> Checked<()> {
        let callee = match self.lowering.scope.applied_symbol(name)? {
            Symbol::Procedure(callee) => callee,
            other => return Err(other.is_not(name, "a procedure")),
        };
        // The wrapper passes the result on even when it is missing, which no statement can say.
        let own = &self.program()[self.procedure];
        let result = own.result.filter(|_| own.name == WRAPPER);
        let call = self.call(callee, name, args, result)?;
        self.edge(call, end);
        Ok(())
    }

    fn call(
        &mut self,
        callee: ProcedureId,
        name: &Name,
        arguments: &[syntax::Expr],
        result: Option<VarId>,
    ) -> Checked<Action> {
        let program = self.program();
        if let Some(target) = result {
            let Some(returned) = program[callee].result else {
                return Err(Error::new(name.span, format!("`{name}` has no result")));
            };
            let (found, expected) = (program[returned].ty, program[target].ty);
            self.lowering.require_type(name.span, found, expected)?;
        }
        let parameters = program[callee].parameters.iter();
        let types: Vec<Type> = parameters.map(|&parameter| program[parameter].ty).collect();
        require_count(name, "argument", types.len(), arguments.len())?;
        Ok(Action::Call(Call {
            caller: self.procedure,
            callee,
            arguments: self.all_typed(arguments, &types)?,
            result,
        }))
    }

    fn return_statement(&mut self, value: Option<&syntax::Expr>) -> Checked<()> {
        let procedure = &self.program()[self.procedure];
        match (value, procedure.result, procedure.exit) {
            (None, _, exit) => self.edge(Action::Skip, exit),
            (Some(value), Some(result), exit) => {
                self.assign_variable(result, Source::Value(value), exit)?;
            }
            (Some(value), None, _) => {
                let message = format!("`{}` is declared without a result", procedure.name);
                return Err(Error::new(value.span, message));
            }
        }
        Ok(())
    }

    fn subject(&self, name: &Name) -> Checked<Subject> {
        let program = self.program();
        match self.lowering.scope.symbol(name)? {
            Symbol::Predicate(id) => Ok(Subject::Predicate(id)),
            Symbol::Variable(id) if program[id].ty.is_reference() && !program[id].is_map() => {
                Ok(Subject::Variable(id))
            }
            other => Err(other.is_not(name, "a predicate or a plain reference variable")),
        }
    }
}
