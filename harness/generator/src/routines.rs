//! Procedures around the shared control flow.
//!
//! A large program is a tree of small procedures over a fixed set of globals, so the number of
//! variables in scope does not grow with its size.

use std::rc::Rc;

use super::control::{block, share, step};
use super::integers::{expression, operand};
use super::motif::{Grammar, Motif, Scope};
use super::writer::{Storage, Writer, emit};

/// A procedure with more room than this only calls others.
const LONGEST_BODY: usize = 90;

const VERBS: &[&str] = &[
    "update", "adjust", "process", "refresh", "settle", "advance", "handle", "poll", "prepare",
    "review", "service", "tick",
];

pub(super) fn main(w: &mut Writer, grammar: Grammar, lines: usize) {
    w.procedure("main", None, |w| {
        let mut scope = Scope::new(grammar, lines);
        if scope.grammar.wide && w.dice.chance(60) {
            scope.inputs.push(w.parameter(&["input", "seed", "request"], "int"));
        }
        scope.globals = (scope.grammar.motifs)(w, &scope, Storage::Global);
        let end = lines.saturating_sub(closing_lines(&scope.globals));
        body(w, &mut scope, end);
        close(w, &scope, &scope.globals);
    });
}

/// Fills a procedure until the program has `end` lines.
fn body(w: &mut Writer, scope: &mut Scope, end: usize) {
    scope.room = end.saturating_sub(w.lines());
    if scope.room > LONGEST_BODY {
        return delegate(w, scope, end);
    }
    scope.locals = (scope.grammar.motifs)(w, scope, Storage::Local);
    if scope.locals.iter().any(|motif| motif.owns_memory()) {
        scope.escapes.clear();
    }
    block(w, scope, end.saturating_sub(w.lines() + closing_lines(&scope.locals)));
    close(w, scope, &scope.locals);
}

fn closing_lines(motifs: &[Rc<dyn Motif>]) -> usize {
    motifs.iter().map(|motif| if motif.owns_memory() { 8 } else { 1 }).sum()
}

fn close(w: &mut Writer, scope: &Scope, motifs: &[Rc<dyn Motif>]) {
    let scope = Scope { room: 0, ..scope.clone() };
    for motif in motifs {
        motif.claim(w, &scope);
        if let Some(doubt) = motif.doubt(w) {
            w.doubt(doubt);
        }
    }
    for motif in motifs {
        motif.release(w, &scope);
    }
}

fn delegate(w: &mut Writer, scope: &Scope, end: usize) {
    /// One run gets through about this many lines, so beyond it runs take different parts.
    const LINES_A_RUN: usize = 400;
    let parts = (scope.room / 60).clamp(2, 6);
    for left in (1..=parts).rev() {
        let lines = end.saturating_sub(w.lines()) / left;
        let call = helper(w, scope, lines);
        match scope.room > LINES_A_RUN {
            true => emit!(w, "if (*) {call}"),
            false => w.text(call),
        }
    }
}

/// Writes a call, and what it calls.
pub(super) fn call(w: &mut Writer, scope: &Scope) {
    if scope.repeats <= 5 && w.dice.chance(scope.grammar.recursion) {
        return recursion(w, scope);
    }
    let lines = share(w, scope, 1);
    let call = helper(w, &scope.repeated(2), lines);
    w.text(&call);
    // A second call, in another state, is what tells context policies apart.
    if w.dice.chance(60) {
        step(w, scope);
        w.text(call);
    }
}

/// Writes a procedure of about `lines` lines, and returns a statement that calls it.
fn helper(w: &mut Writer, scope: &Scope, lines: usize) -> String {
    let (name, end) = (w.global_name(VERBS), w.lines() + lines);
    let count = if scope.grammar.counts { w.dice.below(3) } else { 0 };
    let arguments: Vec<String> = (0..count).map(|_| expression(w, scope)).collect();
    w.procedure(&name, None, |w| {
        let mut inner = scope.callee();
        inner.inputs = (0..count).map(|_| w.parameter(&["arg", "hint", "mode"], "int")).collect();
        inner.escapes.push("return;".to_owned());
        body(w, &mut inner, end);
    });
    format!("{name}({});", arguments.join(", "))
}

/// A cycle of procedures that work on the globals before and after they call the next.
fn recursion(w: &mut Writer, scope: &Scope) {
    let length = if scope.room >= 24 { w.dice.pick(&[1, 2, 2, 3]) } else { 1 };
    let names: Vec<String> =
        (0..length).map(|_| w.global_name(&["visit", "descend", "explore", "unwind"])).collect();
    let (counts, lines) = (scope.grammar.counts, share(w, scope, 4 * length));
    // Whether a second parameter gets the caller's value of the first.
    let trails = counts && w.dice.chance(70);
    for (index, name) in names.iter().enumerate() {
        let next = &names[(index + 1) % length];
        w.procedure(name, None, |w| {
            let mut inner = scope.callee().repeated(5);
            let (mut test, mut argument) = ("*".to_owned(), String::new());
            if counts {
                let depth = w.parameter(&["depth", "level", "fuel"], "int");
                (test, argument) = match w.dice.below(3) {
                    0 => (format!("{depth} > 0"), format!("{depth} - 1")),
                    1 => (format!("{depth} < 6 && *"), format!("{depth} + 2")),
                    _ => (test, format!("{depth} + 1")),
                };
                if trails {
                    let above = w.parameter(&["above", "parent"], "int");
                    emit!(w, "assert({above} != {depth});");
                    argument += &format!(", {depth}");
                    inner.inputs.push(above);
                }
                inner.inputs.push(depth);
            }
            w.braces(format!("if ({test})"), |w| {
                block(w, &inner, lines);
                emit!(w, "{next}({argument});");
                if w.dice.chance(70) {
                    block(w, &inner, lines);
                }
            });
            if w.dice.chance(40) {
                w.braces("else", |w| step(w, &inner));
            }
        });
    }
    let argument = match counts {
        true if w.dice.chance(30) => format!("{} % 3 + 3", operand(w, scope)),
        true => w.dice.between(2..=4).to_string(),
        false => String::new(),
    };
    emit!(w, "{}({argument}{});", names[0], if trails { ", 0" } else { "" });
}
