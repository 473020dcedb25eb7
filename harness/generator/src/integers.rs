//! Integer constants, expressions and conditions that cannot fail.

use domains::lang::Relation;

use super::motif::Scope;
use super::writer::{Writer, emit};

/// A small number or, in a wide grammar, sometimes one beside the limit of a machine word.
pub(super) fn constant(w: &mut Writer, scope: &Scope) -> i128 {
    if scope.grammar.wide && w.dice.chance(30) {
        return word_limit(w);
    }
    let (least, most) = w.dice.pick(&[(0, 0), (0, 3), (0, 10), (-8, 8), (-20, 100)]);
    w.dice.between(least..=most)
}

/// A number beside the limit of a machine word.
pub(super) fn word_limit(w: &mut Writer) -> i128 {
    let limit =
        w.dice.pick(&[1 << 31, 1 << 63, 1 << 31, 1 << 63, 1 << 32, 1 << 63, 1 << 62, 1 << 64]);
    w.dice.pick(&[limit, limit, -limit]) + w.dice.between(-4..=1)
}

/// `left + offset`, as a person would write it.
pub(super) fn plus(left: &str, offset: i128) -> String {
    match offset {
        0 => left.to_owned(),
        1.. => format!("{left} + {offset}"),
        _ => format!("{left} - {}", -offset),
    }
}

/// A sum of multiples and a constant, as a person would write it.
pub(super) fn linear(terms: &[(i128, &str)], constant: i128) -> String {
    let mut sum = String::new();
    for &(factor, name) in terms.iter().filter(|(factor, _)| *factor != 0) {
        sum += match (sum.is_empty(), factor < 0) {
            (true, false) => "",
            (true, true) => "-",
            (false, false) => " + ",
            (false, true) => " - ",
        };
        if factor.abs() != 1 {
            sum += &format!("{} * ", factor.abs());
        }
        sum += name;
    }
    if sum.is_empty() { constant.to_string() } else { plus(&sum, constant) }
}

/// A variable, or a constant if there is none.
pub(super) fn operand(w: &mut Writer, scope: &Scope) -> String {
    w.dice.pick_any(&scope.integers()).unwrap_or_else(|| constant(w, scope).to_string())
}

/// An expression that grows at most linearly, and in a narrow grammar hardly at all.
pub(super) fn expression(w: &mut Writer, scope: &Scope) -> String {
    let (a, b) = (operand(w, scope), operand(w, scope));
    let small = w.dice.between(2..=7);
    let divisor = w.dice.pick(&[small, small, small, -small]);
    match w.dice.below(if scope.grammar.wide { 13 } else { 8 }) {
        0 => a,
        1 | 2 => plus(&a, w.dice.between(-3..=3)),
        3 => format!("{} - {a}", constant(w, scope)),
        4 => format!("{a} / {divisor}"),
        5 => format!("({a} - {b}) % {divisor}"),
        6 => format!("({} + ({a} {} {b}))", w.dice.between(0..=2), w.dice.pick(&Relation::ALL)),
        7 => format!("{a} % {small} * ({b} % {divisor})"),
        8 => format!("{a} + {b}"),
        9 => format!("{a} - {b}"),
        10 => linear(&[(divisor, &a)], constant(w, scope)),
        11 => format!("{a} / ({b} * {b} + 1)"),
        _ => format!("-{a}"),
    }
}

/// Gives `target` an arbitrary value, which in a narrow grammar is a modest one.
pub(super) fn havoc(w: &mut Writer, scope: &Scope, target: &str) {
    if scope.grammar.wide && w.dice.chance(60) {
        emit!(w, "havoc {target};");
    } else {
        let (least, most) = (w.dice.between(-9..=0), w.dice.between(3..=40));
        havoc_between(w, target, least, most);
    }
}

pub(super) fn havoc_between(w: &mut Writer, target: &str, least: i128, most: i128) {
    emit!(w, "havoc {target} : {target} >= {least} && {target} <= {most};");
}

/// A guard that is likely to go both ways.
pub(super) fn condition(w: &mut Writer, scope: &Scope) -> String {
    if !scope.grammar.counts {
        return "*".to_owned();
    }
    match w.dice.below(12) {
        0..=2 => "*".to_owned(),
        3..=7 => comparison(w, scope),
        8 => format!("{} || *", comparison(w, scope)),
        9 => format!("{} || {}", comparison(w, scope), comparison(w, scope)),
        10 => format!("* && {}", comparison(w, scope)),
        _ => format!("!({} && {})", comparison(w, scope), comparison(w, scope)),
    }
}

fn comparison(w: &mut Writer, scope: &Scope) -> String {
    let of_motif = w.dice.pick_any(&scope.motifs()).and_then(|motif| motif.guard(w));
    let Some(input) = w.dice.pick_any(&scope.inputs) else {
        return of_motif.unwrap_or_else(|| "*".to_owned());
    };
    let relation = w.dice.pick(&Relation::ALL);
    match (w.dice.below(6), of_motif) {
        (0..=2, Some(guard)) => guard,
        (0 | 3, _) => format!("{input} % {} != 0", w.dice.between(2..=3)),
        (4, _) => format!("{input} {relation} {}", plus(&operand(w, scope), 1)),
        _ => format!("{input} {relation} {}", w.dice.between(1..=3)),
    }
}
