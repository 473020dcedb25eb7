use std::rc::Rc;

use super::summary::Summary;
use super::*;
use crate::analysis::testing::{analyze, proved_assertions, settings, solvers};
use crate::lattice::Lattice;
use crate::solver::System;

const DECLARATIONS: &str = "operator a(): term; operator b(): term; operator g(term): term;
    operator h(term): term; operator f(term, term): term; operator k(term, term): term;
    global x, y, z: term;";

/// The pattern of the thesis's Fig. 1.1: `x` grows on the way down and `y` on the way up, by two
/// words that are conjugate.
const CONJUGATES: &str = "procedure main() { y := b(); x := k(b(), b()); descend();
        assert(x = k(y, y)); if (*) assert(x = f(y, y)); }
    procedure descend() { if (*) return; x := k(f(x, x), f(x, x)); descend();
        y := f(k(y, y), k(y, y)); }";

#[track_caller]
fn proves(text: &str, expected: &[bool]) {
    let text = format!("{DECLARATIONS} {text}");
    assert_eq!(proved_assertions(&WeakestPreconditions, &settings(), &text), expected);
}

fn shown_at_exit(text: &str) -> String {
    let text = format!("{DECLARATIONS} {text}");
    let (program, analysis) = analyze(&WeakestPreconditions, &settings(), &text);
    analysis.invariant(program[program.entry()].exit, Context::ROOT).unwrap().to_string()
}

#[test]
fn every_solver_finds_the_invariant_of_conjugate_words() {
    let text = format!("{DECLARATIONS} {CONJUGATES}");
    for solver in solvers() {
        let settings = Settings { solver, ..settings() };
        assert_eq!(proved_assertions(&WeakestPreconditions, &settings, &text), [true, false]);
    }
    assert_eq!(shown_at_exit(CONJUGATES), "x = k(y, y)");
}

#[test]
fn it_stops_when_its_fuel_runs_out() {
    let program = Rc::new(Program::parse(&format!("{DECLARATIONS} {CONJUGATES}")).unwrap());
    let stopped = WeakestPreconditions.analyze(&program, &Settings { fuel: 10, ..settings() });
    assert_eq!(stopped.err(), Some(Stop::Diverged));
}

/// Table 2.1: the entry gains an equality in each of two rounds, and those subsume the third's.
#[test]
fn round_robin_reaches_the_fixpoint_in_the_third_round() {
    let text = "procedure climb() { if (*) { x := k(x, x); climb(); y := k(y, y); } }
        procedure main() { climb(); }";
    let program = Rc::new(Program::parse(&format!("{DECLARATIONS} {text}")).unwrap());
    let (_, climb) = program.procedures().next().unwrap();
    let shared = Shared::new(Model::new(program.clone()), u64::MAX);
    let (system, mut solution) = (Constraints::new(&shared, Summaries), Solution::default());
    let [x, y] = [0, 1].map(|position| places::whole(program.globals()[position]));
    let backwards = climb.nodes.iter().rev().filter(|&&node| node != climb.exit);
    let order: Vec<_> = [&climb.exit].into_iter().chain(backwards).copied().collect();
    let mut rounds = Vec::new();
    for _ in 0..4 {
        let mut has_changed = false;
        for unknown in order.iter().copied().map(systems::unknown) {
            let mut value: Dynamic = solution.value(unknown);
            let new = system.evaluate(unknown, &mut |read| Ok(solution.value(read))).unwrap();
            has_changed |= !new.leq(&value);
            value.join_with(&new);
            solution.set(unknown, value);
        }
        let summary = Wrapped::<Summary>::content(&solution.value(systems::unknown(climb.entry)));
        let terms = &mut shared.model.borrow_mut().terms;
        let equalities = summary.unwrap().precondition(terms, x, y).unwrap();
        let lengths = equalities.iter().map(|e| e.sides().map(|side| terms.factors(side).len()));
        rounds.push((has_changed, lengths.collect::<Vec<_>>()));
    }
    let both = vec![[0, 0], [1, 1]];
    let expected =
        [(true, vec![[0, 0]]), (true, both.clone()), (true, both.clone()), (false, both)];
    assert_eq!(rounds, expected);
}

#[test]
fn locals_parameters_and_results_cross_calls() {
    proves(
        "procedure main(u: term) v: term; { v := g(u); x := same(v); y := wrapped(u);
            assert(x = g(u)); assert(y = f(v, v)); assert(y = x); }
        procedure same(w: term): term t: term; { if (*) return w; t := same(h(w)); return w; }
        procedure wrapped(w: term): term t: term; { t := same(g(w)); assert(t = g(w));
            return f(t, t); }",
        &[true, true, false, true],
    );
}

#[test]
fn a_result_overwrites_what_the_callee_wrote() {
    proves(
        "procedure main() { x := p(); assert(x = b()); } procedure p(): term { x := a(); return b(); }",
        &[true],
    );
}

#[test]
fn an_unknown_value_is_still_equal_to_its_copies() {
    proves(
        "procedure main() { z := a(); p(); assert(x = g(y)); assert(y = z); }
        procedure p() { if (*) havoc y; else y := f(z, y); x := g(y); }",
        &[true, false],
    );
}

#[test]
fn a_right_side_with_two_variables_is_unknown() {
    proves("procedure main() { havoc y; havoc z; x := f(y, z); assert(x = f(y, z)); }", &[false]);
}

#[test]
fn equalities_of_more_variables_are_verified() {
    proves(
        "procedure main(u: term) { z := u; y := h(u); x := f(g(h(u)), u); p();
            assert(x = f(g(y), z)); assert(k(x, y) = k(f(g(y), z), y)); assert(x = f(g(z), y)); }
        procedure p() { if (*) { p(); y := k(z, z); x := pair(z); } else if (*) {
            y := a(); z := b(); x := f(g(a()), b()); } }
        procedure pair(w: term): term { return f(g(k(w, w)), w); }",
        &[true, true, false],
    );
}

/// Example 2.11.2 has a solution of this kind.
#[test]
fn a_template_can_stand_where_the_paths_have_different_constants() {
    let text = "procedure main() { x := h(a()); p(); }
        procedure p() { if (*) { x := f(x, a()); y := a(); } else { x := f(x, b()); y := b(); } }";
    assert_eq!(shown_at_exit(text), "x = f(h(a()), y)");
}

/// The program is initialization-restricted, and yet Theorem 2.5.2 would lose its invariant.
#[test]
fn a_template_can_contain_a_value_of_the_program() {
    let text = "procedure main() { x := g(a()); y := x; p(); }
        procedure p() { if (*) x := f(x, x); else { x := f(x, h(x)); y := h(y); } }";
    assert_eq!(shown_at_exit(text), "x = f(g(a()), y)");
}

#[test]
fn what_follows_endless_recursion_is_unreachable() {
    proves("procedure main() { p(); assert(a() = b()); } procedure p() { p(); }", &[true]);
}

/// Procedures `name0` to `name{count}`, each of which runs the one before it twice.
fn doubling(name: &str, count: usize, first: &str) -> String {
    let next = |n: usize| format!("procedure {name}{}() {{ {name}{n}(); {name}{n}(); }}", n + 1);
    format!("procedure {name}0() {{ {first} }}") + &(0..count).map(next).collect::<String>()
}

/// Example 2.11.1.
#[test]
fn terms_may_be_exponentially_deep() {
    let procedures = doubling("p", 100, "x := k(x, x); y := k(y, y);");
    let text = |body: &str| format!("procedure main() {{ havoc z; {body} }} {procedures}");
    proves(&text("x := z; y := z; p100(); assert(x = y);"), &[true]);
    assert_eq!(
        shown_at_exit(&text("x := z; y := a(); p100(); havoc y;")),
        format!("x = #1^{}(z) where #1(•) = k(•, •)", 1u128 << 100)
    );
}

#[test]
fn one_word_may_be_split_in_different_ways() {
    let procedures = doubling("p", 100, "x := g(h(x));") + &doubling("q", 99, "y := h(g(y));");
    // g(h(•)) 2¹⁰⁰ times is g, then h(g(•)) one time less, then h. `middle` is one of those times.
    let rest: String = (1..99).map(|n| format!("q{n}();")).collect();
    let program = |middle: &str| {
        let y = format!("y := h(y); q99(); y := {middle}; {rest} y := g(y);");
        format!("procedure main() {{ havoc x; y := x; p100(); {y} assert(x = y); }} {procedures}")
    };
    proves(&program("h(g(y))"), &[true]);
    proves(&program("h(h(y))"), &[false]);
}

/// The two deep words have the same root at every depth, and no factor in common.
#[test]
fn paths_may_differ_at_every_one_of_exponentially_many_levels() {
    let pairs =
        [["f(_, a())", "f(_, b())"], ["f(_, _)", "f(_, g(_))"], ["f(_, _)", "f(_, f(_, _))"]];
    for (pair, start) in pairs.into_iter().flat_map(|pair| [(pair, "z"), (pair, "a()")]) {
        let [first, second] = pair.map(|factor| {
            format!("x := {}; y := {};", factor.replace('_', "x"), factor.replace('_', "y"))
        });
        let procedures = doubling("p", 40, &first) + &doubling("q", 40, &second);
        let text = format!(
            "procedure main() {{ havoc z; x := {start}; y := x; either(); either(); either();
                assert(x = y); assert(x = g(y)); }}
            procedure either() {{ if (*) p40(); else q40(); }} {procedures}"
        );
        proves(&text, &[true, false]);
    }
}
