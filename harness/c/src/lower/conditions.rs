//! Conditions and branches.
//!
//! Where the right side of `&&` or `||` needs statements of its own, the left side jumps past them.
//! A flag would do as well, but would hide the guards from any domain without disjunctions.

use domains::lang::Relation;
use domains::lang::syntax::{self, Expr, Statement, StatementKind};

use super::Lowering;
use super::build::{and, compare, int, labels, located, never_completes, not, or, read, truth};
use super::equations::solve;
use super::integers::Number;
use crate::typed::{self, ExprKind, IntType};

/// The labels to which a condition has jumped early, by its outcome.
#[derive(Default)]
pub struct Shortcuts([Option<String>; 2]);

impl Shortcuts {
    pub fn on(&mut self, outcome: bool) -> &mut Option<String> {
        &mut self.0[usize::from(outcome)]
    }

    fn are_unused(&self) -> bool {
        self.0.iter().all(Option::is_none)
    }
}

impl Lowering<'_> {
    /// What decides the condition on the runs that take no shortcut. Its value is 0 or 1.
    pub(super) fn condition(&mut self, test: &typed::Expr, shortcuts: &mut Shortcuts) -> Expr {
        if let Some(value) = self.unit.constant(test) {
            return int(!value.is_zero());
        }
        match &test.kind {
            ExprKind::Arbitrary => syntax::ExprKind::Choice.into(),
            ExprKind::Sequence(None, first, Some(last)) => {
                self.statements(first);
                self.condition(last, shortcuts)
            }
            ExprKind::Convert(operand) if keeps_truth(operand, test) => {
                self.condition(operand, shortcuts)
            }
            ExprKind::Not(operand) => {
                shortcuts.0.reverse();
                let opposite = self.condition(operand, shortcuts);
                shortcuts.0.reverse();
                not(opposite)
            }
            ExprKind::And(left, right) => self.connective(left, right, false, shortcuts),
            ExprKind::Or(left, right) => self.connective(left, right, true, shortcuts),
            ExprKind::Compare(relation, left, right) if left.ty.region().is_some() => {
                self.compare_pointers(left, *relation, right)
            }
            ExprKind::Compare(relation, left, right) => {
                let solved =
                    solve(self.unit, left, right).or_else(|| solve(self.unit, right, left));
                if let Some((unknown, value)) = solved.filter(|_| relation.is_equality()) {
                    return compare(self.number(unknown).expr, *relation, int(value));
                }
                let (left, right) = self.numbers(left, right);
                compare(left.expr, *relation, right.expr)
            }
            _ => compare(self.number(test).expr, Relation::Ne, int(0)),
        }
    }

    /// `decisive` is the value of the left side that settles the whole.
    fn connective(
        &mut self,
        left: &typed::Expr,
        right: &typed::Expr,
        decisive: bool,
        shortcuts: &mut Shortcuts,
    ) -> Expr {
        let mut own = Shortcuts::default();
        *own.on(decisive) = shortcuts.on(decisive).take();
        let left = self.condition(left, &mut own);
        *shortcuts.on(decisive) = own.on(decisive).take();
        let (right, code) = self.captured(|this| this.condition(right, shortcuts));
        if code.is_empty() && own.are_unused() {
            return if decisive { or(left, right) } else { and(left, right) };
        }
        self.body.fresh.clear();
        self.take_shortcut(left, decisive, shortcuts);
        self.arrive(own.on(!decisive));
        self.body.code.extend(code);
        right
    }

    /// Jumps ahead if the condition has this outcome.
    pub(super) fn take_shortcut(
        &mut self,
        condition: Expr,
        outcome: bool,
        shortcuts: &mut Shortcuts,
    ) {
        let name = if outcome { "holds" } else { "fails" };
        let label = shortcuts.on(outcome).get_or_insert_with(|| self.body.label_names.claim(name));
        let jump = StatementKind::Goto(label.as_str().into());
        self.when(if outcome { condition } else { not(condition) }, |this| this.emit(jump));
    }

    pub(super) fn arrive(&mut self, shortcut: &mut Option<String>) {
        if let Some(label) = shortcut.take() {
            self.emit(StatementKind::Label(label.into()));
        }
    }

    pub(super) fn truth_value(&mut self, test: &typed::Expr) -> Number {
        let mut shortcuts = Shortcuts::default();
        let mut value = self.condition(test, &mut shortcuts);
        if !shortcuts.are_unused() {
            let flag = self.temporary("int");
            self.arms(value, shortcuts, |this, holds| this.assign(&flag, int(holds)));
            value = read(&flag);
        }
        Number::of_type(value, IntType::BOOL)
    }

    pub(super) fn branch(&mut self, test: &typed::Expr, arm: impl FnMut(&mut Self, bool)) {
        let mut shortcuts = Shortcuts::default();
        let condition = self.condition(test, &mut shortcuts);
        self.arms(condition, shortcuts, arm);
    }

    fn arms(
        &mut self,
        condition: Expr,
        mut shortcuts: Shortcuts,
        mut arm: impl FnMut(&mut Self, bool),
    ) {
        let [then, otherwise] = [true, false].map(|outcome| {
            self.body.fresh.clear();
            let ((), code) = self.captured(|this| {
                this.arrive(shortcuts.on(outcome));
                arm(this, outcome);
            });
            code
        });
        self.body.fresh.clear();
        self.emit_if(condition, then, otherwise);
    }

    pub(super) fn when(&mut self, condition: Expr, then: impl FnOnce(&mut Self)) {
        let ((), then) = self.captured(then);
        self.emit_if(condition, then, Vec::new());
    }

    /// Writes an `if` in the plainest way.
    fn emit_if(&mut self, condition: Expr, then: Vec<Statement>, otherwise: Vec<Statement>) {
        let stops = |arm: &[Statement]| arm.last().is_some_and(|last| never_completes(&last.kind));
        match truth(&condition) {
            Some(true) if labels(&otherwise).is_empty() => return self.body.code.extend(then),
            Some(false) if labels(&then).is_empty() => return self.body.code.extend(otherwise),
            _ => {}
        }
        let stops_at_once = |arm: &[Statement]| arm.len() == 1 && stops(arm);
        if then.is_empty() && !otherwise.is_empty() || stops_at_once(&otherwise) && !stops(&then) {
            return self.emit_if(not(condition), otherwise, then);
        }
        match then.as_slice() {
            [Statement { kind: StatementKind::Assert(_), span, .. }] if stops(&then) => {
                self.body.code.push(located(StatementKind::Assert(not(condition)), *span));
            }
            [Statement { kind: StatementKind::Assume(_), .. }] if stops(&then) => {
                self.emit(StatementKind::Assume(not(condition)));
            }
            _ if stops(&then) => self.emit(StatementKind::If(condition, then, Vec::new())),
            _ => return self.emit(StatementKind::If(condition, then, otherwise)),
        }
        self.body.code.extend(otherwise);
    }

    pub(super) fn assert(&mut self, test: &typed::Expr) {
        self.demand(test, StatementKind::Assert);
    }

    pub(super) fn assume(&mut self, test: &typed::Expr) {
        self.demand(test, StatementKind::Assume);
    }

    fn demand(&mut self, test: &typed::Expr, statement: fn(Expr) -> StatementKind) {
        let mut shortcuts = Shortcuts::default();
        let condition = self.condition(test, &mut shortcuts);
        if shortcuts.on(false).is_none() {
            self.emit(statement(condition));
            return self.arrive(shortcuts.on(true));
        }
        self.arms(condition, shortcuts, |this, holds| {
            if !holds {
                this.emit(statement(int(0)));
            }
        });
    }
}

/// Whether a conversion gives 0 for 0 alone.
fn keeps_truth(operand: &typed::Expr, converted: &typed::Expr) -> bool {
    let types = operand.ty.as_int().zip(converted.ty.as_int());
    types.is_some_and(|(from, to)| to == IntType::BOOL || from.bits <= to.bits)
}
