//! Expressions of any type: loads, stores, and the order of evaluation.

use domains::lang::syntax::{self, Expr, Place};

use super::Lowering;
use super::build::{int, read, reads_a_map, variable};
use super::integers::Number;
use super::locations::{Location, Part, Root};
use super::pointers::Pointer;
use crate::typed::{self, ExprKind, Type};

/// What an expression yields, once the statements that it needs have been emitted.
#[derive(Clone, Debug)]
pub enum Value {
    Nothing,
    Number(Number),
    Pointer(Pointer),
    Struct(Location),
}

impl Value {
    pub fn into_number(self) -> Number {
        let Value::Number(number) = self else { unreachable!("it was checked to be an integer") };
        number
    }

    pub fn into_pointer(self) -> Pointer {
        let Value::Pointer(pointer) = self else { unreachable!("it was checked to be a pointer") };
        pointer
    }

    pub fn into_struct(self) -> Location {
        let Value::Struct(location) = self else { unreachable!("it was checked to be a struct") };
        location
    }

    /// One part of a scalar.
    pub fn part(&self, part: Part) -> Expr {
        match (self, part) {
            (Value::Number(number), _) => number.expr.clone(),
            (Value::Pointer(pointer), Part::Length) => pointer.length.clone(),
            (Value::Pointer(pointer), Part::Offset) => pointer.offset.clone(),
            (Value::Pointer(pointer), _) => pointer.object.clone(),
            _ => unreachable!("only scalars have parts"),
        }
    }
}

impl Lowering<'_> {
    /// The parts that a scalar is stored in.
    pub(super) fn parts(&self, ty: &Type) -> Vec<Part> {
        let needed = |part: &Part| match part {
            Part::Offset => ty.region().is_some_and(|region| self.storage.has_offsets(region)),
            Part::Length => ty.region().is_some_and(|region| self.storage.has_lengths(region)),
            _ => true,
        };
        [Part::Offset, Part::Length, Part::Value].into_iter().filter(needed).collect()
    }

    /// The scalar that has these parts.
    pub(super) fn assemble(
        &mut self,
        ty: &Type,
        mut part: impl FnMut(&mut Self, Part) -> Expr,
    ) -> Value {
        let Type::Pointer(_, region) = *ty else {
            let ty = ty.as_number().expect("a scalar is a pointer or a number");
            return Value::Number(Number::of_type(part(self, Part::Value), ty));
        };
        let object = part(self, Part::Value);
        let length =
            if self.storage.has_lengths(region) { part(self, Part::Length) } else { int(0) };
        let offset =
            if self.storage.has_offsets(region) { part(self, Part::Offset) } else { int(0) };
        Value::Pointer(Pointer { region: Some(region), object, length, offset })
    }

    pub(super) fn load(&mut self, from: &Location) -> Value {
        let stored = match from.extent {
            _ if !from.ty.is_scalar() => return Value::Struct(from.clone()),
            Some(_) => self.load_flat(from),
            None => self.assemble(&from.ty, |this, part| read(&this.place(from, part))),
        };
        self.read_volatile(stored, &from.ty, from.volatility)
    }

    pub(super) fn store(&mut self, to: &Location, mut value: Value) {
        let (mut to, parts) = (to.clone(), self.parts(&to.ty));
        // Where there are several writes, none may change what the others read.
        if let Value::Struct(from) = value {
            let (from, to) = (self.held_location(from), self.held_location(to));
            return self.copy(&to, &from);
        }
        if to.extent.is_some() {
            return self.store_flat(&to, value);
        }
        if parts.len() > 1 {
            to = if to.keys.iter().any(reads_a_map) { self.held_location(to) } else { to };
            value = if reads_a_map(&value.part(Part::Value)) { self.held(value) } else { value };
        }
        for part in parts {
            let place = self.place(&to, part);
            self.assign(&place, value.part(part));
        }
    }

    /// A literal, or a temporary that keeps the present value of `expr`.
    pub(super) fn held_expr(&mut self, expr: Expr, ty: &str) -> Expr {
        let is_literal = matches!(expr.kind, syntax::ExprKind::Integer(_) | syntax::ExprKind::Null);
        if is_literal || variable(&expr).is_some_and(|name| self.body.is_temporary(name)) {
            return expr;
        }
        let (span, temporary) = (expr.span, self.temporary(ty));
        self.assign(&temporary, expr);
        Expr { span, ..read(&temporary) }
    }

    /// An expression that is cheap to repeat while nothing is written.
    pub(super) fn atom(&mut self, expr: Expr) -> Expr {
        if variable(&expr).is_some() { expr } else { self.held_expr(expr, "int") }
    }

    pub(super) fn held_location(&mut self, mut location: Location) -> Location {
        let mut object_type = location.region().map(|region| self.reference_type(region));
        if let Some(extent) = &mut location.extent {
            extent.length = self.held_expr(extent.length.clone(), "int");
            object_type = Some(self.block_type());
        }
        for (position, key) in location.keys.iter_mut().enumerate() {
            let ty = object_type.as_deref().filter(|_| position == 0).unwrap_or("int");
            *key = self.held_expr(key.clone(), ty);
        }
        location
    }

    pub(super) fn held(&mut self, value: Value) -> Value {
        match value {
            Value::Nothing => value,
            Value::Number(number) => Value::Number(self.held_number(number)),
            Value::Pointer(pointer) => Value::Pointer(self.held_pointer(pointer)),
            Value::Struct(location) => {
                let copy = self.temporary_struct(&location.ty);
                self.copy(&copy, &location);
                Value::Struct(copy)
            }
        }
    }

    pub(super) fn temporary_struct(&mut self, ty: &Type) -> Location {
        self.temporary_structs += 1;
        Location::new(Root::Temporary(self.temporary_structs), ty)
    }

    /// Evaluates `second` after `first`, which is put aside if a call could change it.
    pub(super) fn before<A, B>(
        &mut self,
        mut first: A,
        hold: impl FnOnce(&mut Self, A) -> A,
        second: impl FnOnce(&mut Self) -> B,
    ) -> (A, B) {
        let effects = self.effects;
        let (second, code) = self.captured(second);
        if self.effects != effects {
            self.body.retire_temporaries();
            first = hold(self, first);
        }
        self.body.code.extend(code);
        (first, second)
    }

    /// `into` is a variable that the result is about to be stored in. It may be written early,
    /// provided that nothing of the expression is evaluated after that.
    pub(super) fn value(&mut self, expr: &typed::Expr, into: Option<&Place>) -> Value {
        match expr.ty {
            Type::Int(_) | Type::Float(_) => Value::Number(self.number_into(expr, into)),
            Type::Pointer(..) => Value::Pointer(self.pointer(expr, into)),
            _ => self.untyped_value(expr, into),
        }
    }

    /// The kinds of expression that may have any type.
    pub(super) fn untyped_value(&mut self, expr: &typed::Expr, into: Option<&Place>) -> Value {
        match &expr.kind {
            ExprKind::Variable(_)
            | ExprKind::Deref(..)
            | ExprKind::Member(..)
            | ExprKind::Element(..) => {
                let location = self.location(expr);
                self.load(&location)
            }
            ExprKind::Previous => self.body.previous.last().cloned().expect("inside an update"),
            ExprKind::Assign(..) | ExprKind::Update { .. } => self.assignment(expr, true),
            ExprKind::Call(callee, arguments) => {
                self.at(expr.span, |this| this.call(*callee, arguments, Some(into)))
            }
            ExprKind::Conditional(test, then, otherwise) => {
                self.choose(expr, test, [then, otherwise])
            }
            ExprKind::Sequence(scope, statements, last) => self.in_scope(*scope, |this| {
                this.statements(statements);
                let value = last.as_ref().map_or(Value::Nothing, |last| this.value(last, None));
                if scope.is_some() { this.held(value) } else { value }
            }),
            _ => {
                self.at(expr.span, |this| this.effect(expr));
                Value::Nothing
            }
        }
    }

    fn choose(
        &mut self,
        whole: &typed::Expr,
        test: &typed::Expr,
        arms: [&typed::Expr; 2],
    ) -> Value {
        let result = (whole.ty != Type::Void).then(|| self.temporary_struct(&whole.ty));
        self.branch(test, |this, holds| {
            let value = this.value(arms[usize::from(!holds)], None);
            result.iter().for_each(|result| this.store(result, value.clone()));
        });
        result.map_or(Value::Nothing, |result| self.load(&result))
    }

    /// Evaluates an expression for its effects alone.
    pub(super) fn discard(&mut self, expr: &typed::Expr) {
        match &expr.kind {
            ExprKind::Assign(..) | ExprKind::Update { .. } => drop(self.assignment(expr, false)),
            ExprKind::Call(callee, arguments) => {
                self.at(expr.span, |this| this.call(*callee, arguments, None));
            }
            ExprKind::Sequence(scope, statements, last) => self.in_scope(*scope, |this| {
                this.statements(statements);
                last.iter().for_each(|last| this.discard(last));
            }),
            ExprKind::Arbitrary | ExprKind::Variable(_) => {}
            ExprKind::Convert(operand) => self.discard(operand),
            ExprKind::Between(low, high) => [low, high].into_iter().for_each(|it| self.discard(it)),
            ExprKind::Conditional(test, then, otherwise) => {
                self.branch(test, |this, holds| this.discard(if holds { then } else { otherwise }));
            }
            // What is read must still be there.
            _ => {
                let value = self.value(expr, None);
                self.held(value);
            }
        }
    }

    /// The kinds of expression that are always `void`.
    fn effect(&mut self, expr: &typed::Expr) {
        match &expr.kind {
            ExprKind::Assert(test) => self.assert(test),
            ExprKind::Assume(test) if self.variant.stops_anywhere => self.exit_unless(test),
            ExprKind::Assume(test) => self.assume(test),
            ExprKind::Exit => self.exit(),
            ExprKind::Free(pointer) => self.free(pointer),
            ExprKind::Release(pointer) => self.release(pointer),
            ExprKind::Fill(object, fill) => {
                let location = self.target(object);
                let location = self.held_location(location);
                self.effects += 1;
                self.fill(&location, *fill);
            }
            ExprKind::FillRange(start, size, fill) => self.fill_range(start, size, *fill),
            ExprKind::ReadRange(start, size) => self.read_range(start, size),
            ExprKind::Copy { to, from, size } => self.copy_range(to, from, size.as_deref()),
            ExprKind::Crash => self.crash(),
            ExprKind::Approximate => self.mark_approximated(),
            ExprKind::Disturb => self.runtime_statement("flat_disturb", Vec::new()),
            other => unreachable!("{other:?} has a scalar type"),
        }
    }
}
