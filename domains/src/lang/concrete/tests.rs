//! The semantics, on programs that say in a comment how each of their runs ends.

use super::{Choice, Ending, Run, RunOptions, run, run_past_queries};
use crate::lang::{Int, Program};

const HEAP: &str = "type T; global next[T]: T, key[T]: int, root: T, table[int]: T, pair[T, T]: T;";

fn runs(program: &Program) -> impl Iterator<Item = Run> {
    (0..40).map(|seed| run(program, &RunOptions::new(seed)))
}

/// How the runs of `main` with this body end: a check's kind, or an [`Ending`].
fn endings(body: &str, others: &str) -> Vec<String> {
    let text = format!("{HEAP} procedure main(n: int) p, q: T; x, y: int; {{ {body} }} {others}");
    let program = Program::parse(&text).unwrap();
    let describe = |run: Run| match run.ending {
        Ending::Failed(check) => program[check].kind.to_string(),
        other => format!("{other:?}"),
    };
    let mut endings: Vec<String> = runs(&program).map(describe).collect();
    endings.sort();
    endings.dedup();
    endings
}

#[track_caller]
fn check(cases: &[(&str, &str)]) {
    for (body, expected) in cases {
        assert_eq!(endings(body, "").join(" "), *expected, "{body}");
    }
}

#[test]
fn each_check_fails_when_it_should() {
    check(&[
        ("assert(n != 1);", "Returned assert"),
        ("p := null; x := key[p];", "null-dereference"),
        ("p := null; key[p] := 1;", "null-dereference"),
        ("p := new T; delete p; key[p] := 1;", "use-after-free"),
        ("x := y;", "undefined-read"),
        ("if (*) y := 1; x := y;", "Returned undefined-read"),
        ("root := new T; x := key[root];", "undefined-read"),
        ("table[0] := null; p := table[1];", "undefined-read"),
        ("p := root;", "undefined-read"),
        ("delete null;", "invalid-delete"),
        ("p := new T; q := p; delete p; delete q;", "invalid-delete"),
        ("x := 1 / n;", "Returned division-by-zero"),
        ("x := 1 % 0;", "division-by-zero"),
        ("p := new T;", "leak"),
        ("assume(0 = 1); assert(0);", "Blocked"),
    ]);
}

#[test]
fn leaks_follow_reachability() {
    check(&[
        ("root := new T; next[root] := new T;", "Returned"),
        ("table[n] := new T;", "Returned"),
        ("root := new T; next[root] := new T; delete root;", "leak"),
        ("p := new T; next[p] := p;", "leak"),
        ("root := new T; table[0] := new T; pair[root, table[0]] := new T;", "Returned"),
        ("root := new T; p := new T; pair[root, p] := p;", "leak"),
        ("root := new T; q := root; delete root; assert(q = root);", "Returned"),
    ]);
    let kept = Program::parse("type T; procedure f(): T p: T { p := new T; return p; }").unwrap();
    assert!(runs(&kept).all(|run| run.ending == Ending::Returned));
}

#[test]
fn only_the_outermost_return_is_checked_for_leaks() {
    let text = "type T; procedure main(): T p, q: T { p := new T; if (*) { q := main(); delete q; } return p; }";
    let program = Program::parse(text).unwrap();
    assert!(runs(&program).all(|run| run.ending == Ending::Returned));
}

#[test]
fn expressions_have_the_stated_meaning() {
    check(&[
        ("assert(-7 / 2 = -3 && -7 % 2 = -1 && 7 % -2 = 1);", "Returned"),
        ("assert((1 < 2) + (2 < 1) + !5 + not 0 = 2);", "Returned"),
        ("assert(1 + 2 * 3 - 4 - 1 = 2 && 1 < 2 = 1);", "Returned"),
        ("x := 9223372036854775807; assert(x + 1 > x);", "Returned"),
        ("p := null; if (p != null && key[p] = 0) assert(0);", "Returned"),
        ("p := null; assert(p = null || key[p] = 0); x := null != p && key[p];", "Returned"),
        ("assert(!(n > 0 && n < 0));", "Returned"),
        ("assert(*);", "Returned assert"),
        ("p := null; key[p] := 1 / 0;", "division-by-zero"),
        ("havoc x : 3 <= x && x <= 4; assert(x = 3 || x = 4);", "Returned"),
    ]);
}

#[test]
fn a_missing_result_fails_only_where_it_is_used() {
    let silent = "procedure f(): int { if (*) return 1; }";
    assert_eq!(endings("f();", silent), ["Returned"]);
    assert_eq!(endings("x := 0; x := f();", silent), ["Returned", "undefined-read"]);
}

#[test]
fn frames_keep_their_own_locals_and_maps() {
    let deep = "procedure f(d: int) row[int]: int { row[0] := d; if (d > 0) f(d - 1); assert(row[0] = d); }";
    assert_eq!(endings("f(5);", deep), ["Returned"]);
}

#[test]
fn an_irreducible_loop_runs() {
    let body = "x := 0; if (*) goto b; [<a>] x := x + 1; label b; x := x + 2; if (x < 9) goto a; assert(x >= 9);";
    check(&[(body, "Returned")]);
}

#[test]
fn operators_are_functions_and_terms_are_free() {
    let operators = "operator f(int): int; operator a(): term, g(term): term;";
    assert_eq!(endings("assert(f(n) = f(n + 0) && g(a()) != a());", operators), ["Returned"]);
    assert!(endings("assert(f(1) = f(2));", operators).contains(&"assert".to_owned()));
}

#[test]
fn choices_are_steered_through_branches_and_assignments() {
    check(&[("y := 1000003; if (*) assume(n = y); else assume(n <= -y);", "Returned")]);
}

#[test]
fn a_script_repeats_a_run_under_another_seed() {
    let program = Program::parse("procedure main(n: int) x: int { while (*) havoc x; }").unwrap();
    let script = vec![
        Choice::Integer(Int::from(7)),
        Choice::Branch(true),
        Choice::Integer(Int::ONE),
        Choice::Branch(false),
    ];
    assert_eq!(
        run(&program, &RunOptions { script: script.clone(), ..RunOptions::new(3) }).choices,
        script
    );
}

#[test]
fn a_deep_recursion_needs_no_native_stack() {
    let text =
        "procedure main() { down(100000); } procedure down(n: int) { if (n > 0) down(n - 1); }";
    let program = Program::parse(text).unwrap();
    let (run, mut deepest) = (run(&program, &RunOptions::new(0)), 0);
    run.for_each_state(&program, |state| deepest = deepest.max(state.frames().len()));
    assert_eq!((run.ending, deepest), (Ending::Returned, 100_002));
}

#[test]
fn runaway_integers_end_the_run() {
    check(&[("x := 2; while (1) x := x * x;", "CutShort")]);
}

const QUERIES: &str = "type T; global p: T, x: int;
procedure main() {
  p := new T;
  havoc x : 0 <= x && x <= 3;
  @query assert(x < 0);
  @query assert(x <= 3 || x = 9);
  @query { p := null; return; }
  @query { delete p; delete p; }
  @query { assume(x > 5); assert(0); }
  @query return;
  while (*) { x := x + 1; }
  delete p;
}";

#[test]
fn a_run_goes_past_failing_queries_which_leave_no_trace() {
    let program = Program::parse(QUERIES).unwrap();
    let other = Program::parse(&QUERIES.replace("x < 0", "x < -77 && x * x > 1000")).unwrap();
    for seed in 0..20 {
        let [run, same] = [&program, &other].map(|it| run_past_queries(it, &RunOptions::new(seed)));
        let failed =
            run.failures().map(|check| (program[check].span.line, program[check].kind.name()));
        assert_eq!(Vec::from_iter(failed), [(5, "assert"), (7, "leak"), (8, "invalid-delete")]);
        assert_eq!((run.ending, run.choices), (Ending::Returned, same.choices));
    }
}

#[test]
fn plain_runs_end_at_each_failing_query_and_their_choices_repeat_them() {
    let program = Program::parse(QUERIES).unwrap();
    let mut lines = std::collections::BTreeSet::new();
    for first in runs(&program) {
        let again =
            run(&program, &RunOptions { script: first.choices.clone(), ..RunOptions::new(99) });
        assert_eq!(again.ending, first.ending);
        lines.extend(first.failures().map(|check| program[check].span.line));
    }
    assert_eq!(Vec::from_iter(lines), [5, 7, 8]);
}
