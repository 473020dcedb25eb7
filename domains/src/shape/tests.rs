//! The shape domains on whole programs. Every analysis is also tested against runs.

use super::model::{Catalogue, Options};
use super::{Abstraction, Heap, Side, domain};
use crate::analysis::{
    Analysis, Analyzer, Context, ContextPolicy, Forward, Settings, Verdict, testing,
};
use crate::domain::Membership;
use crate::lang::Program;
use crate::lang::concrete::{RunOptions, run};

fn shape(abstraction: Abstraction) -> Forward {
    Forward::new(move |program| domain(program, abstraction))
}

/// How many states of some runs of `program` lie inside their invariants, and how many outside.
pub(crate) fn membership(program: &Program, analysis: &dyn Analysis) -> (usize, usize) {
    let (mut inside, mut outside) = (0, 0);
    for seed in 0..6 {
        let run = run(program, &RunOptions { steps: 150, ..RunOptions::new(seed) });
        run.for_each_state(program, |state| {
            let mut calls = state.frames().iter().filter_map(|frame| frame.call);
            let context = calls.try_fold(Context::ROOT, |c, call| analysis.callee_context(c, call));
            let invariant = context.and_then(|context| analysis.invariant(state.node(), context));
            match invariant.map(|invariant| invariant.admits(state)) {
                Some(Membership::Inside) => inside += 1,
                Some(Membership::GaveUp) => {}
                _ => outside += 1,
            }
        });
    }
    (inside, outside)
}

/// The kinds of the checks that are not proved.
pub(crate) fn unproved(
    analyzer: &dyn Analyzer,
    settings: &Settings,
    text: &str,
) -> Vec<&'static str> {
    let (program, analysis) = testing::analyze(analyzer, settings, text);
    let (inside, outside) = membership(&program, &*analysis);
    assert!(inside > 0 && outside == 0, "{inside} states inside and {outside} outside");
    let open =
        program.checks().filter(|(id, _)| analysis.verdicts()[id.index()] == Verdict::Unknown);
    open.map(|(_, check)| check.kind.name()).collect()
}

fn left_open(text: &str) -> Vec<&'static str> {
    unproved(&shape(Abstraction::Subsets), &testing::settings(), text)
}

const LISTS: &str = "
    type N;
    global next[N]: N, head: N;
    procedure make(): N list, n: N; {
      list := null;
      while (*) { n := new N; next[n] := list; list := n; }
      return list;
    }
    procedure free(p: N) { if (p = null) return; free(next[p]); delete p; }";

fn with_lists(rest: &str) -> String {
    format!("{LISTS} {rest}")
}

#[test]
fn each_memory_error_is_left_open_alone() {
    for (body, kind) in [
        ("p := make(); head := p; p := next[p];", "null-dereference"),
        ("p := new N; delete p; next[p] := null;", "use-after-free"),
        ("head := new N; p := next[head];", "undefined-read"),
        ("p := new N; delete p; if (*) delete p;", "invalid-delete"),
        ("p := make(); if (p != null) head := next[p];", "leak"),
    ] {
        let text = with_lists(&format!("procedure main() p: N; {{ {body} }}"));
        for abstraction in [Abstraction::EqualNames, Abstraction::Subsets] {
            assert_eq!(unproved(&shape(abstraction), &testing::settings(), &text), [kind]);
        }
    }
}

#[test]
fn recursive_reversal_is_safe_under_every_policy() {
    let text = with_lists(
        "procedure reverse(p: N): N rest, last: N; {
           if (p = null) return p;
           rest := next[p];
           if (rest = null) return p;
           last := reverse(rest);
           next[next[p]] := p;
           next[p] := null;
           return last;
         }
         procedure main() p: N; { p := make(); p := reverse(p); free(p); }",
    );
    use ContextPolicy::*;
    for policy in [None, Calls(1), Full, Bounded(0), Bounded(3)] {
        let settings = Settings { policy, ..testing::settings() };
        assert_eq!(unproved(&shape(Abstraction::Subsets), &settings, &text), [""; 0], "{policy}");
    }
}

#[test]
fn a_callers_local_sees_what_the_callee_deleted() {
    let text = with_lists(
        "procedure drain(p: N) rest: N; {
           if (p = null) return;
           rest := next[p];
           drain(rest);
           if (rest != null) next[rest] := null;
           delete p;
         }
         procedure main() p: N; { p := make(); drain(p); }",
    );
    assert!(left_open(&text).contains(&"use-after-free"));
}

#[test]
fn calls_that_are_spelled_alike_return_to_their_own_sites() {
    let text = with_lists(
        "procedure main() kept: N; {
           head := make(); kept := make(); free(head); head := kept; free(head); head := null;
         }",
    );
    let settings = Settings { policy: ContextPolicy::None, ..testing::settings() };
    assert_eq!(unproved(&shape(Abstraction::Subsets), &settings, &text), [""; 0]);
}

#[test]
fn trees_are_freed_in_either_order() {
    for free in [
        "free(left[t]); free(right[t]); delete t;",
        "l := left[t]; r := right[t]; delete t; free(l); free(r);",
    ] {
        let text = format!(
            "type T;
             global left[T]: T, right[T]: T;
             procedure grow(): T t, l, r: T; {{
               if (*) return null;
               l := grow(); r := grow();
               t := new T; left[t] := l; right[t] := r;
               return t;
             }}
             procedure free(t: T) l, r: T; {{ if (t = null) return; {free} }}
             procedure main() t: T; {{ t := grow(); free(t); }}"
        );
        assert_eq!(left_open(&text), [""; 0], "{free}");
    }
}

#[test]
fn a_hint_proves_what_the_derived_predicates_miss() {
    let text = |hint| {
        format!(
            "type N, C;
             global next[N]: N, one[N]: C, other[N]: C, head: N;
             {hint}
             procedure main() n: N; c: C; {{
               head := null;
               while (*) {{ n := new N; c := new C; one[n] := c; other[n] := c; next[n] := head; head := n; }}
               n := head;
               while (n != null) {{ assert(one[n] = other[n]); n := next[n]; }}
             }}"
        )
    };
    assert_eq!(left_open(&text("")), ["assert"]);
    assert_eq!(left_open(&text("predicate Agree(n: N) = one[n] = other[n];")), [""; 0]);
}

#[test]
fn odd_hints_cost_nothing_but_time() {
    let text = with_lists(
        "predicate(heap, abstraction) Loop(n: N) = next[n] = n;
         predicate(heap) Either(a: N, b: N) = next[a] = b || next[b] = a;
         predicate(heap) Linked() = all(a: N) all(b: N) Either(a, b) || Either(b, a);
         predicate(heap) Avoids(s: N, a: N, b: N) = tc(a, b; x, y) next[x] = y && y != s;
         predicate(heap) Wide(a: N, b: N, c: N, d: N) = a = b && c = d;
         predicate(heap) Second(n: N) = next[next[head]] = n;
         procedure main() {
           @disable(head); head := make(); @enable(Second); @enable(head); free(head); head := null;
         }",
    );
    assert_eq!(left_open(&text), [""; 0]);
}

#[test]
fn independent_lists_make_one_disjunct() {
    let pushes =
        ["a", "b", "c"].map(|l| format!("if (*) {{ n := new N; next[n] := {l}; {l} := n; }}"));
    let text = format!(
        "type N; global next[N]: N, a: N, b: N, c: N;
         procedure main() n: N; {{ a := null; b := null; c := null; while (*) {{ {} }} }}",
        pushes.concat()
    );
    for (abstraction, expected) in [(Abstraction::Subsets, 1), (Abstraction::EqualNames, 27)] {
        let (program, analysis) =
            testing::analyze(&shape(abstraction), &testing::settings(), &text);
        let (head, _) = program.nodes().find(|(_, node)| node.loop_head).unwrap();
        assert_eq!(analysis.disjuncts(head, Context::ROOT), expected);
    }
}

#[test]
fn unstructured_code_is_coarsened() {
    let moves = ["p", "q", "r", "s"].map(|v| {
        format!("if (*) {v} := f[p]; if (*) f[{v}] := q; if (*) {{ {v} := new N; f[{v}] := r; }}")
    });
    let text = format!(
        "type N; global f[N]: N, p: N, q: N, r: N, s: N;
         procedure main() {{ p := new N; f[p] := p; q := p; r := p; s := p; while (*) {{ {} }} }}",
        moves.concat()
    );
    let (_, analysis) = testing::analyze(&shape(Abstraction::Subsets), &testing::settings(), &text);
    assert!(analysis.hit_limit());
    assert_eq!(left_open(&text), ["leak"]);
}

#[test]
fn what_cannot_be_expressed_is_left_open() {
    let types: Vec<_> = (0..40).map(|index| format!("T{index}")).collect();
    let many = format!("type {}; procedure main() p: T7; {{ p := new T7; }}", types.join(", "));
    assert_eq!(left_open(&many), ["leak"]);
    let wide = "type T; global m[int, int, int]: T;
        procedure main() p: T; { m[1, 2, 3] := null; p := m[1, 2, 3]; assert(p = null); }";
    assert_eq!(left_open(wide), ["undefined-read", "assert"]);
}

#[test]
fn the_invariant_refuses_another_programs_heap() {
    let text = |link| {
        format!(
            "type N; global next[N]: N, head: N;
             procedure main() n: N; {{ head := null; while (*) {{ n := new N; next[n] := {link}; head := n; }} }}"
        )
    };
    let (_, analysis) =
        testing::analyze(&shape(Abstraction::Subsets), &testing::settings(), &text("head"));
    assert!(membership(&Program::parse(&text("n")).unwrap(), &*analysis).1 > 0);
}

#[test]
fn a_list_is_shown_and_drawn() {
    let text = with_lists("procedure main() { head := make(); while (*) {} }");
    let (program, analysis) =
        testing::analyze(&shape(Abstraction::Subsets), &testing::settings(), &text);
    let invariant = analysis.invariant(program[program.entry()].exit, Context::ROOT).unwrap();
    let (shown, drawn) = (invariant.to_string(), invariant.picture().unwrap());
    assert!(
        shown.contains("N? (live, head, head.next*)") && shown.contains("N* (live, head.next*)"),
        "{shown}"
    );
    assert!(drawn.starts_with("digraph") && drawn.contains("peripheries=2"), "{drawn}");
}

fn model(text: &str) -> Catalogue {
    Catalogue::new(Program::parse(text).unwrap().into(), &Options::default(), true, Heap::declare)
        .unwrap()
}

/// Overlapping partitionings would make up for one shared sort, but there are only a few of them.
#[test]
fn arrays_share_a_sort_only_if_they_share_an_index() {
    let model = model(
        "global a[int]: int, b[int]: int, c[int]: int;
         procedure main(i: int, j: int) { a[i] := 1; b[i] := 2; c[j] := 3; }",
    );
    let [a, b, c] = ["a", "b", "c"].map(|name| {
        let (array, _) = model.program.variables().find(|(_, it)| it.name == name).unwrap();
        model.layout.place(array).unwrap().keys[0]
    });
    assert_eq!(a, b);
    assert_ne!(a, c);
}

#[test]
fn a_variable_that_is_dead_wherever_nodes_merge_gets_no_reachability() {
    let model = model(
        "type N; global next[N]: N;
         procedure main() list, fresh, rest: N; {
           list := null;
           while (*) { fresh := new N; next[fresh] := list; list := fresh; }
           while (list != null) { rest := next[list]; delete list; list := rest; }
         }",
    );
    let is_declared =
        |name: &str| model.logic.vocabulary().predicates().any(|(_, it)| it.name == name);
    assert_eq!(["list.next*", "fresh.next*", "rest.next*"].map(is_declared), [true, false, false]);
}

#[test]
fn a_guard_on_constants_is_decided_without_an_integer_side() {
    let text =
        |guard| format!("procedure main() {{ head := null; if ({guard}) next[head] := null; }}");
    assert_eq!(left_open(&with_lists(&text("2 < 1"))), [""; 0]);
    assert_eq!(left_open(&with_lists(&text("1 < 2"))), ["null-dereference"]);
}

#[test]
fn owned_structures_need_no_hint() {
    for text in [
        include_str!("../../../suites/programs/heap/list-of-lists.pbj"),
        include_str!("../../../suites/programs/heap/prepend-to-owned-list.pbj"),
        include_str!("../../../suites/programs/heap/parent-set-in-constructor.pbj"),
    ] {
        assert_eq!(left_open(text), [""; 0], "{text}");
    }
}
