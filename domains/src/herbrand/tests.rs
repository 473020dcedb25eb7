mod all_paths;
mod coincidence;

use super::equalities::{Equalities, Rule};
use super::{Partitions, Symbol, TermGraphs};
use crate::analysis::testing::{analyze, proved_assertions, settings};
use crate::analysis::{Analyzer, Context, ContextPolicy, Forward, Settings, Verdict};
use crate::lang::{CheckKind, Program, VarId};

const DECLARATIONS: &str = "operator a(): term; operator b(): term; operator g(term): term;
    operator h(term): term; operator f(term, term): term; operator size(term): int;
    global x, y, z: term;";

fn insensitive() -> Settings {
    Settings { policy: ContextPolicy::None, ..settings() }
}

fn proved(analyzer: &dyn Analyzer, text: &str) -> Vec<bool> {
    proved_assertions(analyzer, &insensitive(), &format!("{DECLARATIONS} {text}"))
}

#[track_caller]
fn both_prove(text: &str, expected: &[bool]) {
    assert_eq!(proved(&Forward::new(Partitions::new), text), expected);
    graphs_prove(text, expected);
}

#[track_caller]
fn graphs_prove(text: &str, expected: &[bool]) {
    assert_eq!(proved(&Forward::new(TermGraphs::new), text), expected);
}

fn shown_at_exit(analyzer: &dyn Analyzer, text: &str) -> String {
    let (program, analysis) = analyze(analyzer, &insensitive(), &format!("{DECLARATIONS} {text}"));
    analysis.invariant(program[program.entry()].exit, Context::ROOT).unwrap().to_string()
}

#[test]
fn a_right_side_may_mention_its_target() {
    both_prove(
        "procedure main() { havoc x; y := x; x := f(x, g(x));
            assert(x = f(y, g(y))); if (*) assert(x = y); y := f(y, g(y)); assert(x = y); }",
        &[true, false, true],
    );
}

#[test]
fn a_join_keeps_what_both_branches_say() {
    both_prove(
        "procedure main() { if (*) { y := a(); x := g(a()); z := y; } else { y := b(); x := g(y); }
            assert(x = g(y)); assert(z = y); }",
        &[true, false],
    );
}

#[test]
fn a_havoc_keeps_what_the_others_say_of_each_other() {
    both_prove(
        "procedure main() { havoc z; x := h(g(z)); y := g(z); havoc z;
            assert(x = h(y)); assert(y = g(z)); }",
        &[true, false],
    );
}

#[test]
fn arithmetic_is_uninterpreted() {
    both_prove(
        "procedure main(i: int) j: int; { j := i; while (*) { i := i * i + 1; j := j * j + 1; }
            assert(i <= j); assert(i + 1 = 1 + j); }",
        &[true, false],
    );
}

/// Krishnan holds the abstraction to any working set to be exact.
#[test]
fn the_programs_own_terms_are_too_small_a_working_set() {
    let text = "procedure main() { havoc z; y := z; x := g(z); x := h(x); if (*) { havoc z; y := z;
        x := g(z); x := h(x); } y := g(y); y := h(y); assert(x = y); }";
    assert_eq!(proved(&Forward::new(|program| Partitions::with_limit(program, 0)), text), [false]);
    both_prove(text, &[true]);
}

#[test]
fn the_working_set_is_traced_round_a_loop_only_once() {
    let text = "procedure main() { havoc x; y := x;
        while (*) { x := g(x); y := g(y); } assert(x = y); }";
    both_prove(text, &[true]);
    let text = format!("{DECLARATIONS} {text}");
    assert!(!analyze(&Forward::new(Partitions::new), &insensitive(), &text).1.hit_limit());
}

#[test]
fn a_call_changes_only_what_it_writes() {
    both_prove(
        "procedure main() u: term; { x := a(); y := a(); u := y; p(y); assert(u = y); assert(x = y); }
        procedure p(v: term) w: term; { assert(v = y); w := v; if (*) { x := b(); p(w); } }",
        &[true, false, true],
    );
}

#[test]
fn a_return_instantiates_the_callees_relation() {
    graphs_prove(
        "procedure main() { havoc x; y := both(x, a()); z := both(y, x);
            assert(z = f(f(x, a()), x)); assert(z = y); }
        procedure both(u: term, v: term): term w: term; {
            if (*) return f(u, v); w := both(u, v); return w; }",
        &[true, false],
    );
}

#[test]
fn guards_unify_terms_but_not_integer_results() {
    graphs_prove(
        "procedure main() { havoc x; havoc y; havoc z;
            if (f(x, a()) = f(g(y), z)) { assert(x = g(y)); assert(z != b()); }
            if (size(x) = size(y)) assert(x = y); }",
        &[true, true, false],
    );
}

/// In branch `i` the tree depends on one choice only, so it is small. After the joins, its `2^depth`
/// leaves are all different terms.
fn exploding_joins(depth: usize) -> String {
    let branch = |chosen: usize| {
        let mut text = String::from("x := a(); y := a();");
        for level in 0..depth {
            let other = if level == chosen { "b()" } else { "a()" };
            text += &format!("left{level} := a(); right{level} := {other};");
            text += &format!("x := f(x, a()); y := f(y, {other});");
        }
        for level in 0..depth {
            text += match level.cmp(&chosen) {
                std::cmp::Ordering::Less => "x := f(x, x); y := f(y, y);",
                std::cmp::Ordering::Equal => "x := f(x, y);",
                std::cmp::Ordering::Greater => "x := f(x, x);",
            };
        }
        format!("if (*) {{ {text} y := g(right0); }} else ")
    };
    let names = (0..depth).map(|level| format!("global left{level}, right{level}: term;"));
    let branches: String = (0..depth).map(branch).collect();
    let main = format!("procedure main() {{ {branches} assume(0); assert(y = g(right0)); }}");
    names.chain([main]).collect()
}

#[test]
fn the_size_bound_keeps_joins_polynomial() {
    for (depth, is_cut) in [(4, false), (18, true)] {
        let text = format!("{DECLARATIONS} {}", exploding_joins(depth));
        let (program, analysis) = analyze(&Forward::new(TermGraphs::new), &insensitive(), &text);
        let mut checks = program.checks().zip(analysis.verdicts());
        let assertion = checks.find(|((_, check), _)| check.kind == CheckKind::Assert);
        assert_eq!(*assertion.unwrap().1, Verdict::Proved);
        assert_eq!(analysis.hit_limit(), is_cut);
    }
}

#[test]
fn invariants_are_shown_in_the_programs_terms() {
    let text = "procedure main() { havoc y; z := y; x := f(g(y), a()); }";
    assert_eq!(shown_at_exit(&Forward::new(TermGraphs::new), text), "z = y && x = f(g(y), a())");
    assert_eq!(shown_at_exit(&Forward::new(Partitions::new), text), "z = y && x = f(g(y), a())");
    let text = format!("procedure main() {{ havoc y; x := y; {} }}", "x := f(x, x);".repeat(64));
    let shown = shown_at_exit(&Forward::new(TermGraphs::new), &text);
    assert!(shown.starts_with("x = f(#1, #1) where #1 = f(#2, #2), ") && shown.len() < 2000);
}

#[test]
fn a_long_term_under_two_powers_is_written_once() {
    let program = Program::parse("global x, y, z: int; procedure main() {}").unwrap();
    let named = |name| (0..).map(VarId::new).find(|&id| program[id].name == name).unwrap();
    let [x, y, z] = ["x", "y", "z"].map(named);
    let mut shown = Equalities::new(program.into(), |_, _| false);
    let [start, hole] = [Rule::Variable(z), Rule::Hole].map(|rule| shown.rule(rule));
    let template = shown.rule(Rule::Apply(Symbol::Negate, vec![hole]));
    let mut power =
        |times: u32, inner| shown.rule(Rule::Repeat { template, times: times.into(), inner });
    let long = power(1000, start);
    let (twice, thrice) = (power(2, long), power(3, long));
    shown.state(x, twice);
    shown.state(y, thrice);
    assert_eq!(
        shown.to_string(),
        "x = #2^2(#1) && y = #2^3(#1) where #1 = #2^1000(z), #2(•) = (-•)"
    );
}
