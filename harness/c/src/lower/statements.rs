//! Statements, and the lifetimes that scopes give to boxed variables.

use domains::lang::syntax::{Name, StatementKind};

use super::Lowering;
use super::build::int;
use super::conditions::Shortcuts;
use crate::typed::{self, Fill, LabelId, ScopeId, StatementKind as Kind, VariableId};

impl Lowering<'_> {
    pub(super) fn statements(&mut self, all: &[typed::Statement]) {
        for statement in all {
            let keeps_fresh = match &statement.kind {
                Kind::Evaluate(it) => matches!(it.kind, typed::ExprKind::Assign(..)),
                other => matches!(other, Kind::Declare(..) | Kind::If(..)),
            };
            self.body.fresh.retain(|_| keeps_fresh);
            let initialized = self.body.initializing.take();
            self.at(statement.span, |this| {
                this.with_temporaries(|this| this.statement(&statement.kind));
            });
            self.body.declared.extend(initialized);
            self.body.fresh.retain(|_| keeps_fresh);
        }
    }

    fn statement(&mut self, statement: &Kind) {
        match statement {
            Kind::Evaluate(expr) => self.discard(expr),
            Kind::Declare(variable, fill) => self.declaration(*variable, *fill),
            Kind::Block(scope, all) => self.in_scope(Some(*scope), |this| this.statements(all)),
            Kind::If(test, then, otherwise) => self.branch(test, |this, holds| {
                this.statements(if holds { then } else { otherwise });
            }),
            Kind::While(test, body) => self.repeat(test, body),
            Kind::Label(label) if self.unit[*label].used_at.is_none() => {}
            Kind::Label(label) => {
                let name = self.label(*label);
                self.emit(StatementKind::Label(name));
                if self.variant.stops_anywhere {
                    self.may_stop();
                }
            }
            Kind::Goto(label) => self.jump(*label),
            Kind::Return(value) => self.return_statement(value.as_ref()),
        }
    }

    fn declaration(&mut self, variable: VariableId, fill: Option<Fill>) {
        let declared = &self.unit[variable];
        if declared.constant.is_some() {
            return;
        }
        // An initializer may exit before its variable is whole.
        let is_plain = declared.ty.is_scalar() || declared.owner.is_none();
        let meanwhile = (!is_plain && self.exits.is_some()).then_some(Fill::Zero);
        match fill.is_none() && is_plain {
            true => self.body.initializing = Some(variable),
            false => drop(self.body.declared.insert(variable)),
        }
        if let Some(fill) = fill.or(meanwhile) {
            let location = self.variable_location(variable);
            self.fill(
                &location,
                if declared.owner.is_some() { self.as_observed(fill) } else { fill },
            );
        }
    }

    fn repeat(&mut self, test: &typed::Expr, body: &[typed::Statement]) {
        let mut shortcuts = Shortcuts::default();
        let (mut condition, mut code) = self.captured(|this| this.condition(test, &mut shortcuts));
        let is_plain = code.is_empty();
        let ((), rest) = self.captured(|this| {
            if !is_plain {
                this.take_shortcut(
                    std::mem::replace(&mut condition, int(1)),
                    false,
                    &mut shortcuts,
                );
                this.arrive(shortcuts.on(true));
            }
            this.body.fresh.clear();
            this.statements(body);
        });
        code.extend(rest);
        self.emit_loop(condition, code);
        self.arrive(shortcuts.on(false));
    }

    fn label(&mut self, label: LabelId) -> Name {
        let (body, wanted) = (&mut self.body, &self.unit[label].name);
        body.labels.entry(label).or_insert_with(|| body.label_names.claim(wanted)).as_str().into()
    }

    pub(super) fn in_scope<T>(
        &mut self,
        scope: Option<ScopeId>,
        work: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let Some(scope) = scope else { return work(self) };
        let outer = self.body.scope.replace(scope);
        self.enter(scope);
        let result = work(self);
        if self.can_go_on() {
            self.leave(scope);
        }
        self.body.scope = outer;
        result
    }

    /// A variable whose declaration is jumped over exists all the same, and keeps what it is given
    /// for as long as its scope is not left.
    fn enter(&mut self, scope: ScopeId) {
        for &variable in &self.unit[scope].variables {
            self.create(self.slot(variable), self.unit[variable].region);
            if self.unit[variable].is_jumped_over {
                self.declaration(variable, Some(Fill::Indeterminate));
            }
        }
    }

    pub(super) fn leave(&mut self, scope: ScopeId) {
        self.unit[scope].cleanups.iter().for_each(|cleanup| self.discard(cleanup));
        self.destroy_variables(scope);
    }

    pub(super) fn destroy_variables(&mut self, scope: ScopeId) {
        for &variable in &self.unit[scope].variables {
            self.destroy(self.slot(variable), self.unit[variable].region);
        }
    }

    /// A cleanup may exit, and then only the scopes that are still there have anything to keep.
    pub(super) fn leave_scopes(&mut self, scopes: &[ScopeId]) {
        let innermost = self.body.scope;
        for &scope in scopes {
            self.body.scope = Some(scope);
            self.leave(scope);
        }
        self.body.scope = innermost;
    }

    fn jump(&mut self, label: LabelId) {
        let (here, there) =
            (self.unit.scopes_from(self.body.scope), self.unit.scopes_from(self.unit[label].scope));
        let shared = here.iter().rev().zip(there.iter().rev()).take_while(|(a, b)| a == b).count();
        self.leave_scopes(&here[..here.len() - shared]);
        there.iter().rev().skip(shared).for_each(|&scope| self.enter(scope));
        let name = self.label(label);
        self.emit(StatementKind::Goto(name));
    }
}
