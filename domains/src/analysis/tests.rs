//! Context policies, calls and verdicts, with the numeric domains.

use std::rc::Rc;

use super::testing::{analyze, proved_assertions, settings, solvers};
use super::{Analyzer, ContextPolicy, Forward, Settings, Stop, Verdict};
use crate::domain::Lifted;
use crate::lang::Program;
use crate::numeric::{Intervals, Zones};
use crate::solver::Wto;

fn intervals() -> Forward {
    Forward::new(Lifted::<Intervals>::new)
}

fn zones() -> Forward {
    Forward::new(Lifted::<Zones>::new)
}

fn under(policy: &str) -> Settings {
    Settings { policy: policy.parse().unwrap(), ..settings() }
}

fn every_solver(policy: ContextPolicy) -> [Settings; 7] {
    solvers().map(|solver| Settings { solver, policy, ..settings() })
}

fn stop(settings: &Settings, text: &str) -> Option<Stop> {
    intervals().analyze(&Rc::new(Program::parse(text).unwrap()), settings).err()
}

#[test]
fn each_policy_tells_more_calls_apart() {
    let text = "procedure main() a, b: int {
            a := square(2); b := square(3); assert(a = 4);
            a := relay(4); b := relay(5); assert(a = 16);
        }
        procedure relay(n: int): int r: int { r := square(n); return r; }
        procedure square(n: int): int { return n * n; }";
    for (policy, expected) in [
        ("none", [false, false]),
        ("calls:1", [true, false]),
        ("calls:2", [true, true]),
        ("inline", [true, true]),
        ("full", [true, true]),
        ("bounded:0", [true, true]),
    ] {
        assert_eq!(proved_assertions(&intervals(), &under(policy), text), expected, "{policy}");
    }
}

const COUNTS_UP: &str = "procedure main() r: int { r := up(0); assert(r >= 0); }
    procedure up(n: int): int r: int { if (*) return n; r := up(n + 1); return r; }";

#[test]
fn only_bounded_tabulation_ends_when_contexts_grow() {
    assert_eq!(stop(&Settings { fuel: 20_000, ..under("full") }, COUNTS_UP), Some(Stop::Diverged));
    assert_eq!(proved_assertions(&intervals(), &under("bounded:2"), COUNTS_UP), [true]);
}

#[test]
fn the_bound_decides_how_deep_a_recursion_is_exact() {
    let text = "procedure main() r: int { r := sum(6); assert(r = 21); }
        procedure sum(n: int): int r: int { if (n = 0) return 0; r := sum(n - 1); return r + n; }";
    assert_eq!(proved_assertions(&intervals(), &under("bounded:2"), text), [false]);
    assert_eq!(proved_assertions(&intervals(), &under("bounded:6"), text), [true]);
}

#[test]
fn a_pair_that_cannot_work_says_why() {
    let reason = |settings| stop(&settings, COUNTS_UP).unwrap().to_string();
    assert!(reason(under("inline")).contains("recursion"));
    assert!(reason(Settings { solver: Rc::new(Wto), ..under("full") }).contains("local solver"));
    assert!(reason(under("calls:1000000")).contains("call strings"));
}

#[test]
fn calls_keep_relations_between_arguments_globals_and_results() {
    let text = "global calls, untouched: int;
        procedure main(n: int, m: int) r: int {
            assume(n >= 0); calls := m; untouched := m;
            r := count(n);
            assert(r = n); assert(calls >= m); assert(untouched = m); assert(calls = m);
        }
        procedure count(n: int): int r: int {
            if (n <= 0) return 0;
            calls := calls + 1; n := n - 1; r := count(n); return r + 1;
        }";
    let policies = [ContextPolicy::None, ContextPolicy::Calls(1)];
    for settings in policies.into_iter().flat_map(every_solver).chain([settings()]) {
        assert_eq!(proved_assertions(&zones(), &settings, text), [true, true, true, false]);
    }
}

#[test]
fn code_that_never_reaches_the_exit_is_analysed() {
    let text = "procedure main(x: int) {
            if (x < 0) { spin(); assert(0); }
            if (x = 5) { assert(x = 6); assume(0); }
            assert(x >= 0 || x = -1);
        }
        procedure spin() i: int { i := 0; while (1) { assert(i >= 0); assert(i < 9); i := i + 1; } }";
    for settings in every_solver(ContextPolicy::None) {
        use Verdict::*;
        let (_, analysis) = analyze(&intervals(), &settings, text);
        assert_eq!(analysis.verdicts(), [Unreachable, Unknown, Proved, Proved, Unknown]);
    }
}

#[test]
fn an_irreducible_loop_is_widened_and_narrowed() {
    let text = "procedure main() x: int {
        x := 0; if (*) goto b;
        label a; x := x + 1;
        label b; x := x + 2;
        if (x < 100) goto a;
        assert(100 <= x && x <= 102);
    }";
    for settings in every_solver(ContextPolicy::None) {
        assert_eq!(proved_assertions(&intervals(), &settings, text), [true]);
    }
}

#[test]
fn a_long_chain_of_statements_overflows_no_stack() {
    let body = "x := x + 1;\n".repeat(100_000);
    let text = format!("procedure main() x: int {{ x := 0; {body} assert(x = 100000); }}");
    assert_eq!(proved_assertions(&intervals(), &settings(), &text), [true]);
}

#[test]
fn calls_that_double_at_each_level_end_within_the_usual_fuel_and_say_so() {
    let levels =
        (1..=16).map(|level| format!("procedure p{level}() {{ p{0}(); p{0}(); }}", level - 1));
    let text = format!(
        "global n: int; procedure p0() {{ n := n + 1; }} {} procedure main() {{ n := 0; p16(); assert(n > 0); }}",
        levels.collect::<String>()
    );
    let fuel = 1_000 * Program::parse(&text).unwrap().nodes().len() as u64;
    for analyzer in [intervals(), zones()] {
        let (_, analysis) = analyze(&analyzer, &Settings { fuel, ..settings() }, &text);
        assert_eq!(analysis.verdicts(), [Verdict::Proved]);
        assert!(analysis.hit_limit());
    }
    assert!(!analyze(&intervals(), &settings(), COUNTS_UP).1.hit_limit());
}
