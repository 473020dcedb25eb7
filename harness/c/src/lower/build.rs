//! Shorthand for building and inspecting the syntax of our language.

use domains::lang::syntax::{Binary, Expr, ExprKind, Name, Place, Statement, StatementKind};
use domains::lang::{Arithmetic, Int, Relation, Span};

pub fn int(value: impl Into<Int>) -> Expr {
    Expr::integer(value)
}

pub fn null() -> Expr {
    ExprKind::Null.into()
}

pub fn read(place: &Place) -> Expr {
    place.clone().into()
}

pub fn literal(expr: &Expr) -> Option<&Int> {
    if let ExprKind::Integer(value) = &expr.kind { Some(value) } else { None }
}

/// The name of the variable that an expression consists of.
pub fn variable(expr: &Expr) -> Option<&str> {
    match &expr.kind {
        ExprKind::Read(place) if place.keys.is_empty() => Some(&place.name.text),
        _ => None,
    }
}

fn binary(operator: Binary, left: Expr, right: Expr) -> Expr {
    ExprKind::Binary(operator, left.into(), right.into()).into()
}

/// Folds literals and neutral operands. Nothing that could fail a check is dropped.
pub fn arithmetic(operation: Arithmetic, left: Expr, right: Expr) -> Expr {
    use Arithmetic::*;
    let (on_left, on_right) = (literal(&left), literal(&right));
    if let Some(value) = on_left.zip(on_right).and_then(|(a, b)| operation.apply(a, b)) {
        return int(value);
    }
    let small = |value: Option<&Int>| value.and_then(|value| i64::try_from(value).ok());
    match (operation, small(on_left), small(on_right)) {
        (Add | Subtract, _, Some(0)) | (Multiply | Divide, _, Some(1)) => left,
        (Add, Some(0), _) | (Multiply, Some(1), _) => right,
        (Subtract, Some(0), _) => ExprKind::Negate(right.into()).into(),
        (Add, _, Some(value @ ..0)) => minus(left, int(-Int::from(value))),
        (Subtract, _, Some(value @ ..0)) => plus(left, int(-Int::from(value))),
        _ => binary(Binary::Arithmetic(operation), left, right),
    }
}

pub fn plus(left: Expr, right: Expr) -> Expr {
    arithmetic(Arithmetic::Add, left, right)
}

pub fn minus(left: Expr, right: Expr) -> Expr {
    arithmetic(Arithmetic::Subtract, left, right)
}

pub fn times(left: Expr, right: Expr) -> Expr {
    arithmetic(Arithmetic::Multiply, left, right)
}

pub fn quotient(left: Expr, right: Expr) -> Expr {
    arithmetic(Arithmetic::Divide, left, right)
}

pub fn remainder(left: Expr, right: Expr) -> Expr {
    arithmetic(Arithmetic::Remainder, left, right)
}

pub fn compare(left: Expr, relation: Relation, right: Expr) -> Expr {
    match (&left.kind, &right.kind) {
        (ExprKind::Integer(left), ExprKind::Integer(right)) => int(relation.holds(left.cmp(right))),
        (ExprKind::Null, ExprKind::Null) => int(relation == Relation::Eq),
        _ => binary(Binary::Compare(relation), left, right),
    }
}

/// The value of a condition that is a literal.
pub fn truth(condition: &Expr) -> Option<bool> {
    literal(condition).map(|value| !value.is_zero())
}

pub fn and(left: Expr, right: Expr) -> Expr {
    match (truth(&left), truth(&right)) {
        (Some(false), _) | (_, Some(true)) => left,
        (Some(true), _) => right,
        (_, Some(false)) if cannot_fail(&left) => right,
        _ => binary(Binary::And, left, right),
    }
}

pub fn or(left: Expr, right: Expr) -> Expr {
    match (truth(&left), truth(&right)) {
        (Some(true), _) | (_, Some(false)) => left,
        (Some(false), _) => right,
        _ => binary(Binary::Or, left, right),
    }
}

/// The opposite of a condition whose value is 0 or 1.
pub fn not(condition: Expr) -> Expr {
    match condition.kind {
        ExprKind::Integer(value) => int(value.is_zero()),
        ExprKind::Not(operand) => *operand,
        ExprKind::Binary(Binary::Compare(relation), left, right) => {
            compare(*left, relation.negated(), *right)
        }
        _ => ExprKind::Not(condition.into()).into(),
    }
}

pub fn between(low: Int, value: &Expr, high: Int) -> Expr {
    let above = compare(int(low), Relation::Le, value.clone());
    and(above, compare(value.clone(), Relation::Le, int(high)))
}

/// Whether a subexpression passes `test`.
pub fn contains<'a>(expr: &'a Expr, test: &mut impl FnMut(&'a ExprKind) -> bool) -> bool {
    test(&expr.kind)
        || match &expr.kind {
            ExprKind::Read(Place { keys: all, .. }) | ExprKind::Apply(_, all) => {
                all.iter().any(|each| contains(each, test))
            }
            ExprKind::Negate(operand) | ExprKind::Not(operand) => contains(operand, test),
            ExprKind::Binary(_, left, right) => contains(left, test) || contains(right, test),
            _ => false,
        }
}

/// Whether evaluating it makes no choice and passes no check.
fn cannot_fail(expr: &Expr) -> bool {
    !reads_a_map(expr)
        && !contains(expr, &mut |kind| match kind {
            ExprKind::Binary(Binary::Arithmetic(operation), ..) => operation.divides(),
            other => matches!(other, ExprKind::Choice),
        })
}

pub fn reads_a_map(expr: &Expr) -> bool {
    contains(expr, &mut |kind| matches!(kind, ExprKind::Read(place) if !place.keys.is_empty()))
}

/// The expressions of a statement, without those of the statements in it.
pub fn operands(kind: &StatementKind) -> Vec<&Expr> {
    match kind {
        StatementKind::Assign(place, value) | StatementKind::Havoc(place, Some(value)) => {
            place.keys.iter().chain([value]).collect()
        }
        StatementKind::New(Place { keys: all, .. }, _) | StatementKind::Call(_, all) => {
            all.iter().collect()
        }
        StatementKind::Delete(value)
        | StatementKind::Return(Some(value))
        | StatementKind::Assume(value)
        | StatementKind::Assert(value)
        | StatementKind::If(value, ..)
        | StatementKind::While(value, _) => vec![value],
        _ => Vec::new(),
    }
}

/// Visits statements, and all that are nested in them.
pub fn walk<'a>(statements: &'a [Statement], visit: &mut impl FnMut(&'a Statement)) {
    for statement in statements {
        visit(statement);
        match &statement.kind {
            StatementKind::If(_, then, otherwise) => {
                walk(then, visit);
                walk(otherwise, visit);
            }
            StatementKind::While(_, body) | StatementKind::Block(body) => walk(body, visit),
            _ => {}
        }
    }
}

pub fn labels(statements: &[Statement]) -> Vec<&str> {
    let mut found = Vec::new();
    walk(statements, &mut |statement| {
        if let StatementKind::Label(name) = &statement.kind {
            found.push(name.text.as_str());
        }
    });
    found
}

/// Whether no run gets from this statement to the next.
pub fn never_completes(kind: &StatementKind) -> bool {
    match kind {
        StatementKind::Goto(_) | StatementKind::Return(_) => true,
        StatementKind::Assume(test) | StatementKind::Assert(test) => truth(test) == Some(false),
        _ => false,
    }
}

/// A statement at `span`. The parts of it that have no position get that one.
pub fn located(mut kind: StatementKind, span: Span) -> Statement {
    let all = |exprs: &mut [Expr]| exprs.iter_mut().for_each(|expr| locate(expr, span));
    match &mut kind {
        StatementKind::Assign(place, value) | StatementKind::Havoc(place, Some(value)) => {
            all(&mut place.keys);
            locate(value, span);
        }
        StatementKind::New(place, _) => all(&mut place.keys),
        StatementKind::Call(_, arguments) => all(arguments),
        StatementKind::Delete(value)
        | StatementKind::Return(Some(value))
        | StatementKind::Assume(value)
        | StatementKind::Assert(value)
        | StatementKind::If(value, ..)
        | StatementKind::While(value, _) => locate(value, span),
        _ => {}
    }
    Statement { kind, span, comment: None }
}

fn locate(expr: &mut Expr, around: Span) {
    if expr.span == Span::default() {
        expr.span = around;
    }
    let span = expr.span;
    match &mut expr.kind {
        ExprKind::Read(Place { name, keys: all }) | ExprKind::Apply(name, all) => {
            *name = Name { text: std::mem::take(&mut name.text), span };
            all.iter_mut().for_each(|each| locate(each, span));
        }
        ExprKind::Negate(operand) | ExprKind::Not(operand) => locate(operand, span),
        ExprKind::Binary(_, left, right) => {
            locate(left, span);
            locate(right, span);
        }
        _ => {}
    }
}
