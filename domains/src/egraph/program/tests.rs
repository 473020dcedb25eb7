//! What a suite program cannot say: what a configuration does *not* prove, or does off its defaults.

use crate::analysis::testing::{analyze, proved_assertions, settings};
use crate::analysis::{Analyzer, Context, ContextPolicy, Forward, Settings, Verdict};
use crate::domain::Lifted;
use crate::egraph::{Bases, EGraphDomain, Succession};
use crate::lang::CheckKind;
use crate::numeric::{Polyhedra, Zones};

fn over(bases: Bases) -> Forward {
    Forward::new(move |program| EGraphDomain::new(program, bases.clone()))
}

fn with_succession() -> Forward {
    over(Bases::default().with::<Zones>().with::<Succession>())
}

fn unproved(analyzer: &dyn Analyzer, text: &str) -> Vec<(u32, CheckKind)> {
    let (program, analysis) = analyze(analyzer, &settings(), text);
    let open =
        program.checks().filter(|(id, _)| analysis.verdicts()[id.index()] == Verdict::Unknown);
    open.map(|(_, check)| (check.span.line, check.kind)).collect()
}

#[test]
fn each_program_of_figure_1_needs_what_the_paper_says() {
    let polyhedra = Bases::default().with::<Polyhedra>();
    let ladder = [
        Forward::new(Lifted::<Polyhedra>::new),
        over(polyhedra.clone()),
        over(polyhedra.with::<Succession>()),
    ];
    let provers = |body: &str| {
        let text = format!(
            "type T; global a[T]: int, b[T]: int, p: T, q: T;
             procedure main(n: int) u, v: int; {{ p := new T; q := p; if (*) q := new T; {body} }}"
        );
        ladder.each_ref().map(|domain| proved_assertions(domain, &settings(), &text) == [true])
    };
    let magnitude = "a[p] := n; if (U < 0) v := -U; else v := U; assert(v >= 0);";
    assert_eq!(provers(&magnitude.replace('U', "n")), [true, true, true]);
    assert_eq!(provers(&magnitude.replace('U', "a[p]")), [false, true, true]);
    let sum = "U := 0; V := 0; while (U < n) { V := V + U; U := U + 1; } assert(U >= 0 && V >= 0);";
    assert_eq!(provers(&sum.replace('U', "u").replace('V', "v")), [true, true, true]);
    assert_eq!(provers(&sum.replace('U', "a[p]").replace('V', "b[q]")), [false, false, true]);
}

#[test]
fn a_result_is_related_to_the_arguments_even_in_a_shared_context() {
    let text = "operator f(int): int; global calls: int;
        procedure image(x: int): int { calls := calls + 1; return f(x) + 1; }
        procedure main(a: int, b: int) u, v: int; {
          calls := a; u := image(a); v := image(b);
          assert(u = f(a) + 1 && v > f(b) && calls = a + 2); assert(u = v); }";
    let shared = Settings { policy: ContextPolicy::None, ..settings() };
    assert_eq!(proved_assertions(&with_succession(), &shared, text), [true, false]);
}

#[test]
fn memory_checks_are_proved_until_a_callee_may_delete() {
    let text = "type T; global v[T]: int;
        procedure free(o: T) { if (*) delete o; }
        procedure main() p, q: T; x: int; {
          p := new T; q := new T; v[p] := 1; x := v[p];
          x := v[q];
          free(p);
          v[p] := 2;
          v[q] := v[p]; }";
    let expected = [
        (5, CheckKind::UndefinedRead),
        (7, CheckKind::UseAfterFree),
        (8, CheckKind::UseAfterFree),
        (8, CheckKind::Leak),
    ];
    assert_eq!(unproved(&with_succession(), text), expected);
}

#[test]
fn a_result_is_defined_in_the_contexts_that_return_one() {
    let text = "procedure half(n: int): int { if (n > 0) return n / 2; }
        procedure main() x: int; {
          x := half(4); assert(x = 2);
          x := half(0); assert(x = x); }";
    assert_eq!(unproved(&with_succession(), text), [(4, CheckKind::UndefinedRead)]);
}

#[test]
fn invariants_are_shown_in_the_programs_terms() {
    let text = "type T; operator f(int): int; global v[T]: int, p: T, n: int;
        procedure main() { havoc n; p := new T; v[p] := f(n); assume(v[p] > 3); }";
    let (program, analysis) = analyze(&with_succession(), &settings(), text);
    let shown =
        analysis.invariant(program[program.entry()].exit, Context::ROOT).unwrap().to_string();
    assert_eq!(shown, "defined(v[p]) && v[p] = f(n) && f(n) >= 4 && p != null");
}

#[test]
fn too_many_integers_cost_precision_and_are_reported() {
    let bounds: String = (0..60).map(|key| format!("assume(f({key}) > 0);")).collect();
    let text = format!(
        "operator f(int): int; procedure main() {{ {bounds} assert(f(59) > 0); assert(f(0) > 0); }}"
    );
    assert_eq!(proved_assertions(&with_succession(), &settings(), &text), [true, false]);
    assert!(analyze(&with_succession(), &settings(), &text).1.hit_limit());
}

#[test]
fn terms_that_double_at_every_statement_stay_small() {
    let doubling = "x := pair(x, x); y := pair(y, y);".repeat(200);
    let text = format!(
        "operator pair(term, term): term;
         procedure main(x: term, y: term, z: term) {{
           assume(x = z); if (*) y := z; else y := x; {doubling} assert(x = y); assert(x = z); }}"
    );
    assert_eq!(proved_assertions(&over(Bases::default()), &settings(), &text), [true, false]);
}

#[test]
fn a_full_graph_forgets_its_oldest_terms() {
    let steps = "y := f(y); z := f(z);".repeat(1100);
    let text = format!(
        "operator f(int): int;
         procedure main(x: int) y, z, first: int; {{
           first := f(x); y := x; z := x; {steps} assert(y = z); assert(first = f(x)); }}"
    );
    assert_eq!(proved_assertions(&over(Bases::default()), &settings(), &text), [true, false]);
}

#[test]
fn widening_is_seen_to_rest_where_a_base_domain_is_at_its_limit() {
    let text = include_str!("../../../../suites/programs/egraph/at-rest-at-the-size-limit.pbj");
    let settings = Settings { policy: ContextPolicy::Calls(1), fuel: 4_000, ..settings() };
    let (_, analysis) = analyze(&over(Bases::default().with::<Polyhedra>()), &settings, text);
    assert!(analysis.hit_limit(), "the program no longer reaches the limit");
}
