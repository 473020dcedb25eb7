//! Procedures, calls and returns.
//!
//! A pointer is passed as its parts. A struct, and the parts of a result that one value cannot hold,
//! travel through globals that are read at once.

use domains::lang::syntax::{self, Place, StatementKind};

use super::build::{null, read};
use super::locations::{Location, Part, Root};
use super::values::Value;
use super::{Body, Lowering};
use crate::Property;
use crate::typed::{self, ExprKind, Fill, FunctionId, StatementKind as Kind, Type, VariableId};

/// The name of the entry's procedure, whatever its name in C.
pub const ENTRY: &str = "main";

impl Lowering<'_> {
    /// The name of a function, which is lowered in its turn.
    pub(super) fn procedure_name(&mut self, function: FunctionId) -> String {
        if !self.procedure_names.contains_key(&function) {
            let wanted =
                if function == FunctionId::MAIN { ENTRY } else { &self.unit[function].name };
            let name = self.global_name(wanted);
            self.procedure_names.insert(function, name);
            self.pending.push_back(function);
        }
        self.procedure_names[&function].clone()
    }

    /// The type of what a function's procedure returns. What `main` returns is of no interest.
    fn result_type(&self, function: FunctionId) -> &Type {
        if function == FunctionId::MAIN { &Type::Void } else { &self.unit[function].result }
    }

    fn argument(&self, parameter: VariableId) -> Location {
        let declared = &self.unit[parameter];
        match declared.ty.is_scalar() && declared.region.is_none() {
            true => self.slot(parameter),
            false => Location::new(Root::Argument(parameter), &declared.ty),
        }
    }

    pub(super) fn function(&mut self, id: FunctionId) {
        let function = &self.unit[id];
        self.body = Body { function: Some(id), span: function.span, ..Body::default() };
        for &parameter in function.parameters.iter().filter(|&&it| self.unit[it].ty.is_scalar()) {
            for part in self.parts(&self.unit[parameter].ty).into_iter().rev() {
                self.place(&self.argument(parameter), part);
            }
        }
        let parameters = std::mem::take(&mut self.body.locals);
        if id == FunctionId::MAIN {
            self.start_up();
        }
        self.in_scope(Some(function.scope), |this| {
            this.body.declared.extend(&function.parameters);
            for &parameter in &function.parameters {
                let location = this.variable_location(parameter);
                this.receive(&location, &this.argument(parameter));
            }
            this.statements(&function.body);
            this.body.span = function.end;
            if this.can_go_on() && *this.result_type(id) != Type::Void {
                this.return_statement(None);
            }
        });
        self.body.span = function.end;
        self.emit_exit_label();
        let result = self.result_type(id).clone();
        let result = result.is_scalar().then(|| self.value_type(&result));
        let name = self.procedure_name(id);
        self.finish_procedure(&name, parameters, result, function.span, function.end);
    }

    fn start_up(&mut self) {
        for (index, variable) in self.unit.variables.iter().enumerate() {
            if variable.owner.is_none() {
                self.create(self.slot(VariableId(index)), variable.region);
            }
        }
        self.prepare_for_exits();
        self.statements(&self.unit.startup);
    }

    /// Takes a value from where it was passed. A pointer left in a global would hide a leak.
    fn receive(&mut self, target: &Location, passed: &Location) {
        self.copy(target, passed);
        if !passed.ty.is_scalar() && self.property != Property::UnreachCall {
            self.each_scalar(std::slice::from_ref(passed), &mut |this, scalar| {
                if scalar[0].ty.region().is_some() {
                    this.fill(&scalar[0], Fill::Zero);
                }
            });
        }
    }

    pub(super) fn return_statement(&mut self, value: Option<&typed::Expr>) {
        let function = self.body.function.expect("a return is inside a function");
        let result = Location::new(Root::Result(function), self.result_type(function));
        let mut value = match value {
            Some(value) if result.ty != Type::Void => self.value(value, None),
            Some(value) => {
                self.discard(value);
                Value::Nothing
            }
            None => {
                let missing = self.temporary_struct(&result.ty);
                self.fill(&missing, self.as_observed(Fill::Indeterminate));
                if result.ty == Type::Void { Value::Nothing } else { self.load(&missing) }
            }
        };
        self.body.retire_temporaries();
        let scopes = self.unit.scopes_from(self.body.scope);
        let ((), releases) = self.captured(|this| this.leave_scopes(&scopes));
        if !releases.is_empty() {
            self.body.retire_temporaries();
            value = self.held(value);
        }
        self.body.code.extend(releases);
        let returned = self.pass_result(&result, value);
        self.forget_statics();
        self.emit(StatementKind::Return(returned));
    }

    /// Writes what goes through globals, and gives what is left to return.
    fn pass_result(&mut self, result: &Location, value: Value) -> Option<syntax::Expr> {
        if let Value::Struct(source) = &value {
            self.copy(result, source);
        }
        let mut parts = Some(self.parts(&result.ty)).filter(|_| result.ty.is_scalar())?;
        let returned = parts.pop().map(|last| value.part(last));
        for part in parts {
            let place = self.place(result, part);
            self.assign(&place, value.part(part));
        }
        returned
    }

    /// Returns from a function whose result will not be looked at.
    pub(super) fn abandon(&mut self) -> StatementKind {
        let ty = self.result_type(self.body.function.expect("code is inside a function"));
        let filler = if ty.region().is_some() { null() } else { super::build::int(0) };
        StatementKind::Return(ty.is_scalar().then_some(filler))
    }

    /// `into` is `None` if the result is not used.
    pub(super) fn call(
        &mut self,
        callee: FunctionId,
        arguments: &[typed::Expr],
        into: Option<Option<&Place>>,
    ) -> Value {
        match (guard_failure(self.unit, callee), arguments) {
            (Some(ExprKind::Exit), [test]) => self.exit_unless(test),
            (Some(_), [test]) => self.assert(test),
            (_, [])
                if self.unit[callee].body.is_empty() && self.unit[callee].result == Type::Void => {}
            _ => return self.plain_call(callee, arguments, into),
        }
        Value::Nothing
    }

    fn plain_call(
        &mut self,
        callee: FunctionId,
        arguments: &[typed::Expr],
        into: Option<Option<&Place>>,
    ) -> Value {
        let has_temporary_pointers = self.body.temporaries.iter().any(|it| it.2 && it.1 != "int");
        let passed = self.pass_arguments(callee, arguments);
        let name = self.procedure_name(callee).into();
        let result = Location::new(Root::Result(callee), &self.unit[callee].result);
        let target = into.filter(|_| result.ty.is_scalar()).map(|into| {
            // A call that exits assigns nothing, and the variable may hold the last pointer.
            let ty = self.value_type(&result.ty);
            self.destination(into.filter(|_| !self.may_exit(callee)), &ty)
        });
        match &target {
            Some(target) => self.assign(target, syntax::ExprKind::Apply(name, passed).into()),
            None => self.emit(StatementKind::Call(name, passed)),
        }
        self.effects += 1;
        self.body.fresh.clear();
        self.pass_on_exit(callee, has_temporary_pointers);
        match target {
            Some(target) => self.assemble(&result.ty, |this, part| match part {
                Part::Value => read(&target),
                _ => {
                    let place = this.place(&result, part);
                    this.held_expr(read(&place), "int")
                }
            }),
            None if matches!(result.ty, Type::Struct(_)) => {
                let copy = self.temporary_struct(&result.ty);
                self.receive(&copy, &result);
                Value::Struct(copy)
            }
            None => Value::Nothing,
        }
    }

    fn pass_arguments(
        &mut self,
        callee: FunctionId,
        arguments: &[typed::Expr],
    ) -> Vec<syntax::Expr> {
        let mut values = Vec::new();
        for argument in arguments {
            let hold = |this: &mut Self, all: Vec<Value>| {
                all.into_iter().map(|it| this.held(it)).collect()
            };
            let (mut earlier, value) = self.before(values, hold, |this| this.value(argument, None));
            earlier.push(value);
            values = earlier;
        }
        let mut passed = Vec::new();
        for (&parameter, value) in self.unit[callee].parameters.iter().zip(values) {
            let argument = self.argument(parameter);
            match value {
                Value::Struct(source) => self.copy(&argument, &source),
                _ => passed.extend(self.parts(&argument.ty).iter().rev().map(|&it| value.part(it))),
            }
        }
        passed
    }
}

/// For a function such as `__VERIFIER_assert`, which does nothing unless its one argument is zero
/// and then ends the run, the expression that ends it. A call of it becomes a statement, so that the
/// domains see the condition itself and the verdict stands at the call.
fn guard_failure(unit: &typed::Unit, function: FunctionId) -> Option<&ExprKind> {
    let ([parameter], Type::Void) = (&unit[function].parameters[..], &unit[function].result) else {
        return None;
    };
    let ([Kind::If(test, then, otherwise)] | [Kind::If(test, then, otherwise), Kind::Return(None)]) =
        significant(unit, &unit[function].body)[..]
    else {
        return None;
    };
    let holds = tests(unit, test, *parameter)?;
    let (passing, failing) = if holds { (then, otherwise) } else { (otherwise, then) };
    let failing = significant(unit, failing);
    let Some(Kind::Evaluate(first)) = failing.iter().find(|it| !matches!(it, Kind::Label(_)))
    else {
        return None;
    };
    ending(unit, first)
        .filter(|_| significant(unit, passing).is_empty() && !unit[*parameter].is_volatile)
}

/// The exit or the failure that is the first thing an expression does.
fn ending<'a>(unit: &'a typed::Unit, expr: &'a typed::Expr) -> Option<&'a ExprKind> {
    match &expr.kind {
        ExprKind::Exit => Some(&expr.kind),
        ExprKind::Assert(test) => unit.constant(test)?.is_zero().then_some(&expr.kind),
        ExprKind::Call(callee, arguments) if arguments.is_empty() => {
            match significant(unit, &unit[*callee].body).first()? {
                Kind::Evaluate(first) if matches!(first.kind, ExprKind::Exit) => Some(&first.kind),
                _ => None,
            }
        }
        _ => None,
    }
}

/// Statements without their braces and their unused labels.
fn significant<'a>(unit: &typed::Unit, statements: &'a [typed::Statement]) -> Vec<&'a Kind> {
    let flattened = statements.iter().flat_map(|statement| match &statement.kind {
        Kind::Block(_, inner) => significant(unit, inner),
        Kind::Label(label) if unit[*label].used_at.is_none() => Vec::new(),
        other => vec![other],
    });
    flattened.collect()
}

/// The outcome of a test when `variable` is not zero, if that is all it asks.
fn tests(unit: &typed::Unit, test: &typed::Expr, variable: VariableId) -> Option<bool> {
    match &test.kind {
        ExprKind::Variable(read) => (*read == variable).then_some(true),
        ExprKind::Observe(_, test) => tests(unit, test, variable),
        ExprKind::Not(operand) => tests(unit, operand, variable).map(|holds| !holds),
        ExprKind::Compare(relation, left, right) if relation.is_equality() => {
            let holds = tests(unit, left, variable)?;
            unit.constant(right)?.is_zero().then_some(holds == relation.holds(1.cmp(&0)))
        }
        _ => None,
    }
}
