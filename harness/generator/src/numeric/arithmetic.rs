//! Short computations on fresh variables, each with what the operators guarantee of its result.

use domains::lang::{CheckKind, Relation};

use crate::draft::{Doubt, FAILS};
use crate::integers::{constant, expression, havoc, havoc_between, operand};
use crate::motif::{Motif, Scope};
use crate::writer::{Writer, emit};

pub(crate) struct Arithmetic;

impl Motif for Arithmetic {
    fn step(&self, w: &mut Writer, scope: &Scope) {
        let result = w.local(&["result", "value", "outcome", "answer"], "int");
        let computation = w.dice.weighted::<fn(&mut Writer, &Scope, &str)>(&[
            (5, on_ranges),
            (2, remainder),
            (1, guarded_division),
            (1, extremum),
            (1, truth_value),
            (1, assumption),
            (1, conditionally_defined),
            (usize::from(scope.room >= 10), partial_function),
        ]);
        computation(w, scope, &result);
        w.doubt(Doubt::Extreme(result));
    }
}

fn arbitrary(w: &mut Writer, scope: &Scope) -> String {
    let name = w.local(&["x", "y", "z"], "int");
    match w.dice.chance(30) {
        true => emit!(w, "{name} := {};", expression(w, scope)),
        false => havoc(w, scope, &name),
    }
    name
}

/// Operations on two ranges, each with the exact bounds of its result.
fn on_ranges(w: &mut Writer, scope: &Scope, result: &str) {
    use domains::lang::Arithmetic::{Add, Divide, Multiply, Remainder, Subtract};
    let left = constant(w, scope) - w.dice.between(0..=5);
    let right = match w.dice.chance(20) {
        true => constant(w, scope),
        false => w.dice.pick(&[2, 3, 5, -4, -7]),
    };
    let ranges = [left..=left + w.dice.between(0..=8), right..=right + w.dice.pick(&[0, 0, 1, 3])];
    let [a, b] = ranges.clone().map(|range| {
        let (least, most) = range.into_inner();
        if least == most && w.dice.chance(70) {
            return least.to_string();
        }
        let name = w.local(&["x", "y", "z"], "int");
        havoc_between(w, &name, least, most);
        name
    });
    let mut operations = vec![w.dice.pick(&[Add, Subtract]), Multiply, Divide, Remainder];
    operations.retain(|operation| !operation.divides() || !ranges[1].contains(&0));
    w.dice.shuffle(&mut operations);
    for operation in operations.into_iter().take(1 + w.dice.below(4)) {
        let pairs = ranges[0].clone().flat_map(|a| ranges[1].clone().map(move |b| (a, b)));
        let mut values: Vec<_> =
            pairs.filter_map(|(a, b)| operation.apply(&a.into(), &b.into())).collect();
        values.sort();
        let (least, most) = (&values[0], &values[values.len() - 1]);
        emit!(w, "{result} := {a} {operation} {b};");
        emit!(w, "assert({result} >= {least} && {result} <= {most});");
    }
}

fn remainder(w: &mut Writer, scope: &Scope, result: &str) {
    let (dividend, size) = (arbitrary(w, scope), w.dice.between(2..=9));
    let divisor = w.dice.pick(&[size, size, -size]);
    emit!(w, "{result} := {dividend} % {divisor};");
    w.doubt(Doubt::Claim(format!("{result} >= 0")));
    match w.dice.below(3) {
        0 => emit!(w, "assert({result} > -{size} && {result} < {size});"),
        1 => emit!(w, "assert({dividend} > 0 || {result} <= 0);"),
        _ => emit!(w, "assert({dividend} / {divisor} * {divisor} + {result} = {dividend});"),
    }
}

fn guarded_division(w: &mut Writer, scope: &Scope, result: &str) {
    let (divisor, dividend) = (arbitrary(w, scope), w.dice.between(1..=100));
    let (strict, lax) = w.dice.pick(&[(">", ">="), ("<", "<="), ("!=", "<=")]);
    let divide = |test| format!("if ({divisor} {test} 0) {result} := {dividend} / {divisor};");
    emit!(w, "{result} := 0;");
    w.fault(CheckKind::DivisionByZero, divide(strict), format!("{} {FAILS}", divide(lax)));
    emit!(w, "assert({result} <= {dividend});");
}

fn extremum(w: &mut Writer, scope: &Scope, result: &str) {
    let a = arbitrary(w, scope);
    let b = if w.dice.chance(40) { format!("-{a}") } else { operand(w, scope) };
    let (strict, lax) = w.dice.pick(&[(">", ">="), ("<", "<=")]);
    emit!(w, "if ({a} {strict} {b}) {result} := {a}; else {result} := {b};");
    emit!(w, "assert({result} {lax} {a} && {result} {lax} {b});");
}

fn truth_value(w: &mut Writer, scope: &Scope, result: &str) {
    let (a, b, relation) = (arbitrary(w, scope), operand(w, scope), w.dice.pick(&Relation::ALL));
    match w.dice.below(3) {
        0 => emit!(w, "{result} := ({a} > {b}) - ({a} < {b});"),
        1 => emit!(w, "{result} := {a} {relation} {b} && *;"),
        _ => emit!(w, "{result} := !{a};"),
    }
    emit!(w, "assert({result} >= -1 && {result} <= 1);");
}

fn assumption(w: &mut Writer, scope: &Scope, result: &str) {
    let (bound, gap) = (operand(w, scope), w.dice.between(1..=5));
    emit!(w, "havoc {result}; assume({result} > {bound}); {result} := {result} + {gap};");
    emit!(w, "assert({result} - {bound} > {gap});");
}

/// A variable that is written and read under the same condition.
fn conditionally_defined(w: &mut Writer, scope: &Scope, result: &str) {
    let (flag, cached) = (arbitrary(w, scope), w.local(&["cached", "pending"], "int"));
    emit!(w, "{result} := 0; if ({flag} > 0) {cached} := {};", expression(w, scope));
    w.fault(
        CheckKind::UndefinedRead,
        format!("if ({flag} > 1) {result} := {cached};"),
        format!("if ({flag} >= 0) {result} := {cached}; {FAILS}"),
    );
}

/// A procedure that has a result only for some arguments.
fn partial_function(w: &mut Writer, scope: &Scope, result: &str) {
    let (name, least) = (w.global_name(&["predecessor", "discount"]), w.dice.between(0..=3));
    w.procedure(&name, Some("int"), |w| {
        let n = w.parameter(&["n", "amount"], "int");
        emit!(w, "if ({n} > {least}) return {n} - 1;");
    });
    let argument = arbitrary(w, scope);
    emit!(w, "{result} := {least};");
    w.fault(
        CheckKind::UndefinedRead,
        format!("if ({argument} > {least}) {result} := {name}({argument});"),
        format!("if ({argument} >= {least}) {result} := {name}({argument}); {FAILS}"),
    );
    emit!(w, "else {name}({argument}); assert({result} >= {least});");
}
