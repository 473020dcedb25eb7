//! The `recursive` family: recursive functions built to a contract, which their callers assert.

use std::rc::Rc;

use domains::lang::CheckKind;

use super::control::{block, share};
use super::draft::{Doubt, FAILS};
use super::integers::{havoc_between, linear, plus};
use super::motif::{Grammar, Motif, Scope};
use super::numeric;
use super::writer::{Storage, Writer, emit};

pub(super) fn grammar() -> Grammar {
    Grammar { motifs: Box::new(motifs), wide: false, counts: true, calls: 5, recursion: 75 }
}

fn motifs(w: &mut Writer, scope: &Scope, storage: Storage) -> Vec<Rc<dyn Motif>> {
    let mut motifs = Vec::new();
    if scope.room >= 30 && w.dice.chance(if storage == Storage::Global { 85 } else { 40 }) {
        motifs.push(numeric::motif(w, scope, storage));
    }
    if storage == Storage::Global && scope.room >= 30 && w.dice.chance(35) {
        motifs.push(Rc::new(numeric::Register::new(w, scope)));
    }
    if storage == Storage::Local && (scope.room >= 20 || scope.globals.is_empty()) {
        motifs.push(function(w, scope));
        if scope.room >= 60 {
            motifs.push(function(w, scope));
        }
    }
    motifs
}

/// Writes a recursive function. The motif's steps call it.
pub(super) fn function(w: &mut Writer, scope: &Scope) -> Rc<dyn Motif> {
    let inside = Scope { room: scope.room / 4, ..scope.callee().repeated(20) };
    let define = w.dice.weighted::<fn(&mut Writer, &Scope) -> Function>(&[
        (4, linear_descent),
        (2, climb),
        (2, unbounded_growth),
        (1, branching),
        (1, nested),
        (2, rotation),
        (2, restored_global),
        (1, halving),
    ]);
    let function = define(w, &inside);
    function.step(w, scope);
    Rc::new(function)
}

/// A condition on a result, given the result and then the arguments.
type Contract = Box<dyn Fn(&str, &[String]) -> String>;

struct Function {
    /// Procedures that all meet the contract.
    entries: Vec<String>,
    /// The range of each argument, within which the contract holds and runs stay short.
    arguments: Vec<(i128, i128)>,
    contract: Contract,
}

impl Motif for Function {
    fn step(&self, w: &mut Writer, _: &Scope) {
        let mut arguments = Vec::new();
        for &(least, most) in &self.arguments {
            arguments.push(if w.dice.chance(35) {
                w.dice.between(least..=most).to_string()
            } else {
                let name = w.local(&["n", "m", "size", "start"], "int");
                havoc_between(w, &name, least, most);
                name
            });
        }
        let (result, entry) = (w.local(&["result", "answer"], "int"), w.dice.pick(&self.entries));
        emit!(w, "{result} := {entry}({});", arguments.join(", "));
        emit!(w, "assert({});", (self.contract)(&result, &arguments));
        let relative = format!("{result} - {}", arguments[0]);
        let observed = w.dice.pick(&[result, relative]);
        w.doubt(Doubt::Extreme(observed));
    }
}

/// Writes one to three procedures that call each other in a ring. `body` gets the next one's name.
fn ring(
    w: &mut Writer,
    scope: &Scope,
    stems: &[&str],
    mut body: impl FnMut(&mut Writer, &str),
) -> Vec<String> {
    let length = if w.dice.chance(55) { 1 + w.dice.below(1 + (scope.room / 5).min(2)) } else { 1 };
    let names: Vec<String> = (0..length).map(|_| w.global_name(stems)).collect();
    for (index, name) in names.iter().enumerate() {
        w.procedure(name, Some("int"), |w| body(w, &names[(index + 1) % length]));
    }
    names
}

/// Sometimes, work on the globals, which no contract mentions.
fn side_effects(w: &mut Writer, scope: &Scope, parameter: &str) {
    if scope.room >= 5 && w.dice.chance(40) {
        let lines = share(w, scope, 3);
        block(w, &scope.clone().with_input(parameter), lines);
    }
}

/// Adds a fixed amount a level: part on the way down, in an accumulator, and the rest on the way up.
fn linear_descent(w: &mut Writer, scope: &Scope) -> Function {
    let (slope, base) = (w.dice.pick(&[1, 1, 1, 0, -1, 2, 3]), w.dice.between(0..=3));
    let accumulates = w.dice.chance(40);
    let entries = ring(w, scope, &["count", "measure", "tally", "weigh"], |w, next| {
        let (n, below) = (w.parameter(&["n", "left"], "int"), w.local(&["below", "rest"], "int"));
        let (mut at_base, mut arguments, mut early) = (base.to_string(), format!("{n} - 1"), 0);
        if accumulates {
            let sum = w.parameter(&["sum", "so_far"], "int");
            early = w.dice.pick(&[slope, slope, 1]);
            (at_base, arguments) = (plus(&sum, base), format!("{n} - 1, {}", plus(&sum, early)));
        }
        emit!(w, "if ({n} {} 0) return {at_base};", w.dice.pick(&["<=", "="]));
        side_effects(w, scope, &n);
        emit!(w, "{below} := {next}({arguments});");
        side_effects(w, scope, &n);
        if w.dice.chance(25) {
            let part = w.local(&["part"], "int");
            let faulty = format!("{part} := {below} / ({n} - 4); {FAILS}");
            w.fault(CheckKind::DivisionByZero, format!("{part} := {below} / {n};"), faulty);
        }
        emit!(w, "return {};", plus(&below, slope - early));
    });
    let contract: Contract = Box::new(move |result, arguments| {
        let terms: Vec<_> = [slope, 1].into_iter().zip(arguments.iter().map(|a| &**a)).collect();
        format!("{result} = {}", linear(&terms, base))
    });
    let arguments = [(0, w.dice.between(4..=9)), (-5, 20)][..1 + usize::from(accumulates)].to_vec();
    Function { entries, arguments, contract }
}

/// Counts up to a limit that is passed along.
fn climb(w: &mut Writer, scope: &Scope) -> Function {
    let stride = w.dice.pick(&[1, 1, 2, 3]);
    let entries = ring(w, scope, &["climb", "seek", "approach"], |w, next| {
        let (at, goal) = (w.parameter(&["at", "from"], "int"), w.parameter(&["goal"], "int"));
        w.braces(format!("if ({at} < {goal})"), |w| {
            side_effects(w, scope, &at);
            emit!(w, "{at} := {next}({at} + {}, {goal});", w.dice.between(1..=stride));
        });
        emit!(w, "return {at};");
    });
    let contract: Contract = Box::new(move |result, arguments| {
        format!("{result} >= {goal} && {result} < {goal} + {stride}", goal = arguments[1])
    });
    Function { entries, arguments: vec![(-3, 2), (2, 8)], contract }
}

/// Each call has a new argument, and nothing bounds them.
fn unbounded_growth(w: &mut Writer, scope: &Scope) -> Function {
    let (direction, stride) = (w.dice.pick(&[1, 1, -1]), w.dice.pick(&[1, 2, 4]));
    let entries = ring(w, scope, &["grow", "drift", "wander"], |w, next| {
        let (n, far) = (w.parameter(&["n", "at"], "int"), w.local(&["far", "reached"], "int"));
        emit!(w, "if (*) return {n};");
        side_effects(w, scope, &n);
        emit!(w, "{far} := {next}({});", plus(&n, direction * stride * w.dice.between(1..=2)));
        if w.dice.chance(40) {
            emit!(w, "assert({far} != {n});");
        }
        emit!(w, "return {};", plus(&far, -direction * stride * w.dice.between(0..=1)));
    });
    let by_residue = stride > 1 && w.dice.chance(30);
    let contract: Contract = Box::new(move |result, arguments| match by_residue {
        true => format!("({result} - {}) % {stride} = 0", arguments[0]),
        false => format!("{result} {} {}", if direction > 0 { ">=" } else { "<=" }, arguments[0]),
    });
    Function { entries, arguments: vec![(-4, 12)], contract }
}

/// Two calls a level, the first one's result waiting in a local.
fn branching(w: &mut Writer, scope: &Scope) -> Function {
    let leaf = w.dice.between(1..=3);
    let entries = ring(w, scope, &["paths", "leaves", "ways"], |w, next| {
        let n = w.parameter(&["n", "height"], "int");
        let (left, right) = (w.local(&["left"], "int"), w.local(&["right"], "int"));
        emit!(w, "if ({n} <= 1) return {leaf};");
        emit!(w, "{left} := {next}({n} - 1); {right} := {next}({n} - {});", w.dice.between(1..=3));
        emit!(w, "return {};", plus(&format!("{left} + {right}"), w.dice.between(0..=1)));
    });
    let relational = w.dice.chance(50);
    let contract: Contract = Box::new(move |result, arguments| match relational {
        true => format!("{result} >= {}", arguments[0]),
        false => format!("{result} >= {leaf}"),
    });
    Function { entries, arguments: vec![(0, 4)], contract }
}

/// A call's result is the next call's argument, as in McCarthy's 91 function.
fn nested(w: &mut Writer, scope: &Scope) -> Function {
    let (edge, drop) = (w.dice.between(5..=100), w.dice.between(1..=10));
    let entries = ring(w, scope, &["settle_at", "fold"], |w, next| {
        let (n, inner) = (w.parameter(&["n"], "int"), w.local(&["inner"], "int"));
        emit!(w, "if ({n} > {edge}) return {n} - {drop};");
        emit!(w, "{inner} := {next}({n} + {}); {inner} := {next}({inner});", drop + 1);
        emit!(w, "return {inner};");
    });
    let relation = w.dice.pick(&[">=", "="]);
    let contract: Contract =
        Box::new(move |result, _| format!("{result} {relation} {}", edge + 1 - drop));
    Function { entries, arguments: vec![(edge - 5, edge + 1)], contract }
}

/// The parameters change places in each call, which shows a binding that is not simultaneous.
fn rotation(w: &mut Writer, scope: &Scope) -> Function {
    let entries = ring(w, scope, &["exchange", "juggle"], |w, next| {
        let [a, b] = ["a", "b"].map(|stem| w.parameter(&[stem], "int"));
        let (sum, moved) = (w.local(&["sum"], "int"), w.dice.between(0..=2));
        emit!(w, "if (*) return {a} + {b};");
        side_effects(w, scope, &a);
        emit!(w, "{sum} := {next}({}, {}); return {sum};", plus(&b, moved), plus(&a, -moved));
    });
    let contract: Contract =
        Box::new(|result, arguments| format!("{result} = {}", arguments.join(" + ")));
    Function { entries, arguments: vec![(0, 5), (10, 20)], contract }
}

/// A global goes up before the call and down after it; the result is the highest value it had.
fn restored_global(w: &mut Writer, scope: &Scope) -> Function {
    let entry = w.global_name(&["deepest", "peak"]);
    let height = w.shared("nesting", |w, name| w.declare(format!("global {name}: int;")));
    let inner = ring(w, scope, &["enter", "nest"], |w, next| {
        let (saved, top) = (w.local(&["saved"], "int"), w.local(&["top"], "int"));
        let stride = w.dice.between(1..=2);
        emit!(w, "{saved} := {height}; {top} := {height};");
        w.braces("if (*)", |w| {
            emit!(w, "{height} := {height} + {stride}; {top} := {next}();");
            side_effects(w, scope, &saved);
            emit!(w, "{height} := {height} - {stride};");
        });
        emit!(w, "assert({height} = {saved}); return {top};");
    });
    w.procedure(&entry, Some("int"), |w| {
        let (base, top) = (w.parameter(&["base"], "int"), w.local(&["top"], "int"));
        emit!(w, "{height} := {base}; {top} := {}();", inner[0]);
        emit!(w, "assert({height} = {base}); return {top};");
    });
    let contract: Contract = Box::new(|result, arguments| format!("{result} >= {}", arguments[0]));
    Function { entries: vec![entry], arguments: vec![(0, 9)], contract }
}

/// The argument shrinks by division.
fn halving(w: &mut Writer, scope: &Scope) -> Function {
    let entries = ring(w, scope, &["digits", "halvings"], |w, next| {
        let (n, rest) = (w.parameter(&["n"], "int"), w.local(&["rest"], "int"));
        emit!(w, "if ({n} = 0) return 0;");
        side_effects(w, scope, &n);
        emit!(w, "{rest} := {next}({n} / {}); return {rest} + 1;", w.dice.pick(&[2, 2, 3, 10]));
    });
    let contract: Contract =
        Box::new(|result, arguments| format!("{result} >= 0 && {result} <= {}", arguments[0]));
    Function { entries, arguments: vec![(0, w.dice.pick(&[20, 100, 1000]))], contract }
}
