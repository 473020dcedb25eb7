//! Statements to C.

use domains::lang::syntax::{Binary, Expr, ExprKind, Name, Place, Statement, StatementKind};
use domains::lang::{CheckKind, ProcedureId, Type};
use system::stack::grown;

use super::body::{Body, Exit};
use super::declarations::arbitrary;
use super::expressions::Location;
use super::layout::reference;
use super::operand::Operand;

impl Body<'_> {
    pub(super) fn statements(&mut self, statements: &[Statement]) {
        for statement in statements {
            self.begin(statement.span);
            grown(|| self.write(&statement.kind));
        }
    }

    fn nested(&mut self, statements: &[Statement]) {
        let outer = self.statement;
        self.depth += 1;
        self.statements(statements);
        self.depth -= 1;
        self.statement = outer;
    }

    fn write(&mut self, statement: &StatementKind) {
        match statement {
            StatementKind::Assign(place, value) => self.assign(place, value),
            StatementKind::New(place, _) => self.allocate(place),
            StatementKind::Delete(object) => {
                let object = self.value(object).text;
                let fail = Exit::Fail(CheckKind::InvalidDelete, self.statement);
                self.exit_if(&[format!("!{object}")], &fail);
                self.line(format!("free({object});"));
            }
            StatementKind::Call(name, arguments) => {
                let callee = self.callee(name).expect("a call statement names a procedure");
                let call = self.call(callee, arguments);
                self.line(format!("{call};"));
            }
            StatementKind::Return(value) => self.leave_procedure(value.as_ref()),
            StatementKind::Havoc(place, condition) => {
                self.store_effect(place, arbitrary(self.type_of(place)));
                if let Some(condition) = condition {
                    self.assume(condition);
                }
            }
            StatementKind::Assume(condition) => self.assume(condition),
            StatementKind::Assert(condition) => {
                self.exit_when(condition, false, &Exit::Fail(CheckKind::Assert, self.statement));
            }
            StatementKind::If(condition, then, otherwise) => {
                self.branch(condition, then, otherwise)
            }
            StatementKind::While(condition, body) => self.repeat(condition, body),
            StatementKind::Block(statements) => self.statements(statements),
            StatementKind::Label(name) => {
                let label = self.label(Some(&name.text));
                self.line(format!("{label}:;"));
            }
            StatementKind::Goto(name) => {
                let label = self.label(Some(&name.text));
                self.line(format!("goto {label};"));
            }
            StatementKind::Enable(_) | StatementKind::Disable(_) | StatementKind::Split(..) => {}
        }
    }

    fn assume(&mut self, condition: &Expr) {
        let mut condition = condition.clone();
        decide_forced_choices(&mut condition, true);
        self.exit_when(&condition, false, &Exit::Abort);
    }

    fn branch(&mut self, test: &Expr, then: &[Statement], otherwise: &[Statement]) {
        if let Some(condition) = self.condition(test, true) {
            self.line(format!("if ({}) {{", condition.text));
            self.nested(then);
            if !otherwise.is_empty() {
                self.line("} else {");
                self.nested(otherwise);
            }
            return self.line("}");
        }
        let mut end = self.label(None);
        self.exit_when(test, false, &Exit::Goto(end.clone()));
        self.nested(then);
        if !otherwise.is_empty() {
            let start = std::mem::replace(&mut end, self.label(None));
            self.line(format!("goto {end};"));
            self.line(format!("{start}:;"));
            self.nested(otherwise);
        }
        self.line(format!("{end}:;"));
    }

    fn repeat(&mut self, test: &Expr, body: &[Statement]) {
        if self.is_inline(test)
            && let Some(condition) = self.condition(test, true)
        {
            self.line(format!("while ({}) {{", condition.text));
        } else {
            self.line("while (1) {");
            self.depth += 1;
            self.exit_when(test, false, &Exit::Break);
            self.depth -= 1;
        }
        self.nested(body);
        self.line("}");
    }

    fn type_of(&self, place: &Place) -> Type {
        self.layout.program[self.scope[place.name.text.as_str()]].ty
    }

    fn callee(&self, name: &Name) -> Option<ProcedureId> {
        let mut procedures = self.layout.program.procedures();
        procedures.find(|(_, procedure)| procedure.name == name.text).map(|(id, _)| id)
    }

    fn call(&mut self, callee: ProcedureId, arguments: &[Expr]) -> String {
        let arguments = self.values(arguments).into_iter();
        let arguments: Vec<String> = arguments.map(|value| self.confined(value).text).collect();
        format!("{}({})", self.layout.procedure(callee), arguments.join(", "))
    }

    fn assign(&mut self, place: &Place, value: &Expr) {
        let call = match &value.kind {
            ExprKind::Apply(name, arguments) => self.callee(name).map(|id| (id, name, arguments)),
            _ => None,
        };
        let Some((callee, name, arguments)) = call else {
            let value = self.value(value);
            return self.store(place, value);
        };
        let call = self.call(callee, arguments);
        if !self.layout.may_omit_result.contains(&callee) {
            return self.store_effect(place, &call);
        }
        let result = self.temporary(self.type_of(place), &call);
        let missing = format!("!{}", self.layout.returned(callee));
        self.exit_if(&[missing], &Exit::Fail(CheckKind::UndefinedRead, name.span));
        self.store(place, result);
    }

    fn allocate(&mut self, place: &Place) {
        let (layout, ty) = (self.layout, self.type_of(place));
        let id = reference(ty).expect("`new` is checked to make a reference");
        // Flags must start false, and an uninitialised field would be one more arbitrary value.
        let allocation = format!("calloc(1, sizeof({}))", layout.structure(id));
        let object = if place.keys.is_empty() {
            self.store_effect(place, &allocation);
            self.location(place).value
        } else {
            self.temporary(ty, &allocation)
        };
        self.exit_if(&[format!("!{}", object.text)], &Exit::Abort);
        if layout.numbered.contains(&id) {
            self.exit_if(&["serials == MOST".to_owned()], &Exit::Abort);
            self.line("serials = serials + 1;");
            self.line(format!("{}->serial = serials;", object.text));
        }
        if !place.keys.is_empty() {
            self.store(place, object);
        }
    }

    /// Stores the result of a C call, which has to be over before the keys are evaluated.
    fn store_effect(&mut self, place: &Place, call: &str) {
        let ty = self.type_of(place);
        let value = match place.keys.is_empty() {
            true => Operand::stored(call.to_owned(), ty),
            false => self.temporary(ty, call),
        };
        self.store(place, value);
    }

    fn store(&mut self, place: &Place, value: Operand) {
        let mut value = [if place.keys.is_empty() { value } else { self.confined(value) }];
        let Location { value: target, flag, .. } = self.after(&mut value, |body| {
            let location = body.location(place);
            body.exit_if(&location.outside, &Exit::Abort);
            location
        });
        let [value] = value;
        let mut lines = vec![format!("{} = {};", target.text, value.text)];
        // In a map the flag comes first, because the write may change what the keys read.
        let position = usize::from(place.keys.is_empty());
        lines.splice(position..position, flag.map(|flag| format!("{flag} = 1;")));
        lines.iter().for_each(|line| self.line(line));
        self.confine(&Operand { range: value.range, ..target });
    }

    pub(super) fn leave_procedure(&mut self, value: Option<&Expr>) {
        let value = value.map(|value| {
            let value = self.value(value);
            self.confined(value).text
        });
        if self.layout.may_omit_result.contains(&self.procedure) {
            let flag = self.layout.returned(self.procedure);
            self.line(format!("{flag} = {};", u8::from(value.is_some())));
        }
        match self.layout.program[self.procedure].result {
            Some(_) => self.line(format!("return {};", value.as_deref().unwrap_or("0"))),
            None => self.line("return;"),
        }
    }
}

/// A run makes no choice at a `*` where only one answer lets it go on, so neither may the C.
fn decide_forced_choices(test: &mut Expr, needed: bool) {
    grown(|| match &mut test.kind {
        ExprKind::Choice => *test = Expr::integer(u8::from(needed)),
        ExprKind::Not(operand) => decide_forced_choices(operand, !needed),
        ExprKind::Binary(operator @ (Binary::And | Binary::Or), left, right) => {
            if (*operator == Binary::And) == needed {
                decide_forced_choices(left, needed);
            }
            decide_forced_choices(right, needed);
        }
        _ => {}
    });
}
