//! Walks over a syntax tree, outer parts first. A visitor may change what it is shown.

use domains::lang::syntax::{
    ClosureStep, Expr, ExprKind, Module, Name, Place, Statement, StatementKind,
};

/// Every list of statements in `body`, itself included.
pub(super) fn blocks(body: &mut Vec<Statement>, visit: &mut dyn FnMut(&mut Vec<Statement>)) {
    visit(body);
    for statement in body {
        match &mut statement.kind {
            StatementKind::If(_, then, otherwise) => {
                blocks(then, visit);
                blocks(otherwise, visit);
            }
            StatementKind::While(_, inner) | StatementKind::Block(inner) => blocks(inner, visit),
            _ => {}
        }
    }
}

pub(super) fn statements(body: &mut Vec<Statement>, visit: &mut dyn FnMut(&mut Statement)) {
    blocks(body, &mut |block| block.iter_mut().for_each(&mut *visit));
}

/// Every expression in `body`, with their parts.
pub(super) fn expressions(body: &mut Vec<Statement>, visit: &mut dyn FnMut(&mut Expr)) {
    statements(body, &mut |statement| {
        operands(statement).into_iter().for_each(|operand| subexpressions(operand, visit));
    });
}

pub(super) fn subexpressions(expr: &mut Expr, visit: &mut dyn FnMut(&mut Expr)) {
    visit(expr);
    children(expr).into_iter().for_each(|child| subexpressions(child, visit));
}

/// The expressions of a statement, not counting those of statements within it.
pub(super) fn operands(statement: &mut Statement) -> Vec<&mut Expr> {
    use StatementKind::*;
    match &mut statement.kind {
        Assign(place, value) => place.keys.iter_mut().chain([value]).collect(),
        New(place, _) => place.keys.iter_mut().collect(),
        Havoc(place, condition) => place.keys.iter_mut().chain(condition).collect(),
        Call(_, arguments) => arguments.iter_mut().collect(),
        Return(value) => value.iter_mut().collect(),
        Delete(it) | Assume(it) | Assert(it) | If(it, ..) | While(it, _) | Split(_, it) => vec![it],
        Block(_) | Label(_) | Goto(_) | Enable(_) | Disable(_) => Vec::new(),
    }
}

pub(super) fn children(expr: &mut Expr) -> Vec<&mut Expr> {
    use ExprKind::*;
    match &mut expr.kind {
        Integer(_) | Null | Choice => Vec::new(),
        Read(Place { keys: all, .. }) | Apply(_, all) => all.iter_mut().collect(),
        Negate(operand) | Not(operand) | Quantified(_, _, operand) => vec![operand],
        Binary(_, left, right) => vec![left, right],
        Closure(from, to, step) => match &mut **step {
            ClosureStep::Field(_) => vec![from, to],
            ClosureStep::Formula(_, _, formula) => vec![from, to, formula],
        },
    }
}

/// The procedure or operator that a statement applies at its top, with the arguments.
pub(super) fn application(statement: &mut Statement) -> Option<(&Name, &mut Vec<Expr>)> {
    match &mut statement.kind {
        StatementKind::Call(name, arguments)
        | StatementKind::Assign(_, Expr { kind: ExprKind::Apply(name, arguments), .. }) => {
            Some((name, arguments))
        }
        _ => None,
    }
}

pub(crate) fn without_comments(mut module: Module) -> Module {
    for procedure in &mut module.procedures {
        statements(&mut procedure.body, &mut |statement| statement.comment = None);
    }
    module
}

/// Counts down to one of the changes that a pass could make.
pub(super) struct Countdown(Option<usize>);

impl Countdown {
    pub fn to(number: usize) -> Self {
        Countdown(Some(number))
    }

    /// Passes `count` changes, and tells which of them is the one, if it is among them.
    pub fn among(&mut self, count: usize) -> Option<usize> {
        let left = self.0?;
        self.0 = left.checked_sub(count);
        self.0.is_none().then_some(left)
    }

    pub fn has_ended(&self) -> bool {
        self.0.is_none()
    }
}
