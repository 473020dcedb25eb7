//! The control flow that all families share: branches, loops and jumps around motifs' steps.

use super::draft::Doubt;
use super::integers::{condition, constant, havoc_between, plus};
use super::motif::Scope;
use super::routines;
use super::writer::{Writer, emit};

type Production = fn(&mut Writer, &Scope);

const COUNTERS: &[&str] = &["i", "j", "k", "round", "pass"];

/// Writes about `lines` lines, and at least one statement.
pub(super) fn block(w: &mut Writer, scope: &Scope, lines: usize) {
    let end = w.lines() + lines;
    let mut scope = Scope { room: lines, ..scope.clone() };
    let mut production = if lines < 5 { step } else { choose(w, &scope) };
    loop {
        production(w, &scope);
        scope.room = end.saturating_sub(w.lines());
        if scope.room == 0 || scope.motifs().is_empty() {
            return;
        }
        production = choose(w, &scope);
    }
}

fn choose(w: &mut Writer, scope: &Scope) -> Production {
    let when = |possible: bool, weight: usize| if possible { weight } else { 0 };
    let loops = scope.room >= 5 && scope.may_repeat();
    // Only a run decides how long these take, so they stay near the outside.
    let open_loops = loops && scope.repeats <= 3;
    w.dice.weighted::<Production>(&[
        (10, step),
        (4, claim),
        (when(scope.room >= 4, 5), branch),
        (when(loops && scope.grammar.counts, 6), counted_loop),
        (when(open_loops, if scope.grammar.counts { 3 } else { 6 }), open_loop),
        (when(open_loops && scope.room >= 9, 1), irreducible_loop),
        (when(scope.room >= 10, 1), escapable),
        (when(scope.room >= 3 && !scope.escapes.is_empty(), 1), escape),
        (when(scope.room >= 12 && !scope.globals.is_empty(), scope.grammar.calls), routines::call),
    ])
}

/// A share of the room, for a nested block.
pub(super) fn share(w: &mut Writer, scope: &Scope, parts: usize) -> usize {
    let most = (scope.room.saturating_sub(3) / parts).clamp(1, 30);
    most - w.dice.below(most.div_ceil(2))
}

pub(super) fn step(w: &mut Writer, scope: &Scope) {
    if let Some(motif) = w.dice.pick_any(&scope.motifs()) {
        motif.step(w, scope);
    }
}

fn claim(w: &mut Writer, scope: &Scope) {
    if let Some(motif) = w.dice.pick_any(&scope.motifs()) {
        let before = w.lines();
        motif.claim(w, scope);
        if let Some(doubt) = motif.doubt(w) {
            w.doubt(doubt);
        }
        if w.lines() == before || w.dice.chance(70) {
            motif.step(w, scope);
        }
    }
}

fn branch(w: &mut Writer, scope: &Scope) {
    let (test, lines) = (condition(w, scope), share(w, scope, 3).min(8));
    w.braces(format!("if ({test})"), |w| block(w, scope, lines));
    if scope.room >= 7 && w.dice.chance(40) {
        let test = condition(w, scope);
        w.braces(format!("else if ({test})"), |w| step(w, scope));
    }
    if w.dice.chance(50) {
        w.braces("else", |w| block(w, scope, lines));
    }
}

fn counted_loop(w: &mut Writer, scope: &Scope) {
    let counter = w.local(COUNTERS, "int");
    let start = if w.dice.chance(30) { constant(w, scope) } else { 0 };
    let (stride, trips) = (w.dice.pick(&[1, 1, 1, 2, 3]), w.dice.between(2..=5));
    let direction = w.dice.pick(&[1, 1, -1]);
    let (before, up_to, beyond) = if direction > 0 { ("<", "<=", ">=") } else { (">", ">=", "<=") };
    let far = start + direction * stride * trips;

    let (mut limit, mut goes_on) = (far.to_string(), "");
    let is_constant = w.dice.chance(45);
    if !is_constant {
        limit = w.local(&["n", "limit", "bound", "stop"], "int");
        if scope.repeats == 1 && scope.grammar.wide && w.dice.chance(30) {
            emit!(w, "havoc {limit} : {limit} {beyond} {start};");
            goes_on = " && *";
        } else {
            havoc_between(w, &limit, start.min(far), start.max(far));
        }
    }
    let hits_limit = is_constant || stride == 1;
    let relation = if hits_limit && w.dice.chance(15) { "!=" } else { before };
    let (inner, lines) = (scope.repeated(trips as usize).with_input(&counter), share(w, scope, 1));
    emit!(w, "{counter} := {start};");
    w.braces(format!("while ({counter} {relation} {limit}{goes_on})"), |w| {
        block(w, &inner, lines.saturating_sub(3));
        if w.dice.chance(20) {
            emit!(w, "assert({counter} {beyond} {start} && {counter} {before} {limit});");
        }
        emit!(w, "{counter} := {};", plus(&counter, direction * stride));
    });
    w.doubt(Doubt::Extreme(counter.clone()));
    match w.dice.chance(50) {
        true if hits_limit && goes_on.is_empty() => emit!(w, "assert({counter} = {limit});"),
        true => emit!(w, "assert({counter} {up_to} {});", plus(&limit, direction * (stride - 1))),
        false => {}
    }
}

fn open_loop(w: &mut Writer, scope: &Scope) {
    let (inner, lines) = (scope.repeated(6), share(w, scope, 1));
    if w.dice.chance(75) {
        return w.braces("while (*)", |w| {
            // A branch at the end gives the loop's head several back edges.
            let last = if lines >= 5 && w.dice.chance(60) { 4 } else { 0 };
            block(w, &inner, lines - last);
            if last > 0 {
                branch(w, &Scope { room: last, ..inner.clone() });
            }
        });
    }
    let again = w.local_name(&["again", "retry"]);
    emit!(w, "label {again};");
    block(w, &inner, lines);
    emit!(w, "if (*) goto {again};");
}

/// A cycle with two ways in.
fn irreducible_loop(w: &mut Writer, scope: &Scope) {
    let (top, middle) = (w.local_name(&["top", "produce"]), w.local_name(&["middle", "consume"]));
    let (test, lines) = (condition(w, scope), share(w, scope, 3));
    emit!(w, "if ({test}) goto {middle}; label {top};");
    block(w, &scope.repeated(4), lines);
    emit!(w, "label {middle};");
    block(w, &scope.repeated(4), lines);
    emit!(w, "if (*) goto {top};");
}

/// A block that the statements in it, however deep, may jump out of.
fn escapable(w: &mut Writer, scope: &Scope) {
    let (label, lines) = (w.local_name(&["done", "out", "skip"]), share(w, scope, 2));
    let mut inner = Scope { escapes: vec![format!("goto {label};")], ..scope.clone() };
    block(w, &inner, lines);
    escape(w, &inner);
    inner.escapes.extend(scope.escapes.iter().cloned());
    block(w, &inner, lines);
    emit!(w, "label {label};");
}

fn escape(w: &mut Writer, scope: &Scope) {
    let (test, jump) = (condition(w, scope), w.dice.pick(&scope.escapes));
    match test.contains('*') && !test.contains("||") {
        true => emit!(w, "if ({test}) {jump}"),
        false => emit!(w, "if (({test}) && *) {jump}"),
    }
}
