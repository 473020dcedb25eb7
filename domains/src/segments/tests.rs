//! The domain on whole programs. Every analysis is also tested against runs.

use std::rc::Rc;

use super::cases::Cases;
use super::domain;
use super::memory::Memory;
use super::value::{End, Pointer};
use crate::analysis::{ContextPolicy, Forward, Settings, testing};
use crate::lang::Program;
use crate::lattice::Lattice;
use crate::shape::tests::{membership, unproved};
use crate::size_limit::with_small_limits;

const LISTS: &str = "
    type N;
    global next[N]: N, prev[N]: N, down[N]: N, mark[N]: int, head: N;
    procedure make(): N list, n: N; {
      list := null;
      while (*) { n := new N; next[n] := list; list := n; }
      return list;
    }
    procedure free(p: N) n: N; { while (p != null) { n := next[p]; delete p; p := n; } }";

fn main_with(body: &str) -> String {
    format!("{LISTS} procedure main() p, q, r: N; i: int; {{ {body} }}")
}

fn inlining() -> Settings {
    Settings { policy: ContextPolicy::Inline, ..testing::settings() }
}

fn left_open(body: &str) -> Vec<&'static str> {
    unproved(&Forward::new(domain), &inlining(), &main_with(body))
}

const RING: &str = "
    p := new N; next[p] := p; prev[p] := p;
    while (*) { q := new N; next[q] := p; prev[q] := prev[p]; next[prev[p]] := q; prev[p] := q; }";

#[test]
fn each_memory_error_is_left_open_alone() {
    for (body, kind) in [
        ("p := make(); head := p; p := next[p];", "null-dereference"),
        ("p := make(); free(p); if (p != null) p := next[p];", "use-after-free"),
        ("p := make(); head := p; if (p != null) p := prev[p];", "undefined-read"),
        ("p := make(); free(p); if (p != null) delete p;", "invalid-delete"),
        ("p := make(); if (p != null) { head := p; next[p] := null; }", "leak"),
    ] {
        assert_eq!(left_open(body), [kind], "{body}");
    }
}

#[test]
fn a_ring_is_taken_apart_from_either_end() {
    let unlink = "next[prev[q]] := next[q]; prev[next[q]] := prev[q]; delete q;";
    let body = format!(
        "{RING} while (next[p] != p) {{ if (*) q := next[p]; else q := prev[p]; {unlink} }} delete p;"
    );
    assert_eq!(left_open(&body), [""; 0]);
}

#[test]
fn a_flag_decides_what_a_member_owns() {
    let build = "head := null;
        while (*) {
          p := new N; next[p] := head; head := p; mark[p] := 0; down[p] := null;
          if (*) { mark[p] := 1; down[p] := new N; }
        }";
    let free = |test| {
        format!(
            "{build} while (head != null) {{ p := head; head := next[p]; if ({test}) delete down[p]; delete p; }}"
        )
    };
    assert_eq!(left_open(&free("mark[p] = 1")), [""; 0]);
    assert_eq!(left_open(&free("mark[p] = 0")), ["invalid-delete", "leak"]);
}

#[test]
fn what_all_members_share_dangles_in_all_once_it_is_deleted() {
    let build = "r := new N; mark[r] := 5; head := null;
        while (*) { p := new N; down[p] := r; next[p] := head; head := p; }";
    let walk = "p := head; while (p != null) { i := mark[down[p]]; p := next[p]; }";
    assert_eq!(left_open(&format!("{build} {walk} delete r;")), [""; 0]);
    assert_eq!(left_open(&format!("{build} delete r; {walk}")), ["use-after-free"]);
}

#[test]
fn what_only_members_point_to_leaks_if_there_are_none() {
    let body = "r := new N; head := new N; next[head] := null;
        while (*) { p := new N; down[p] := r; next[p] := next[head]; next[head] := p; }";
    assert_eq!(left_open(body), ["leak"]);
}

#[test]
fn an_object_that_points_back_to_its_owner_is_not_its_neighbour() {
    let body = "head := null;
        while (*) {
          p := new N; next[p] := head; prev[p] := null;
          if (head != null && *) prev[head] := p;
          head := p;
        }
        p := head; while (p != null) { q := p; p := next[p]; }
        if (head != null) { head := q; assert(prev[head] = null); }";
    assert!(left_open(body).contains(&"assert"));
}

#[test]
fn an_entry_at_an_unknown_index_may_be_any_in_range() {
    let text = |range| {
        format!(
            "procedure main() a[int]: int; i: int; {{
               a[0] := 1; a[5] := 1; havoc i : {range}; a[i] := 2; assert(a[5] = 1);
             }}"
        )
    };
    let open = |range| unproved(&Forward::new(domain), &inlining(), &text(range));
    assert_eq!(open("0 <= i && i < 5"), [""; 0]);
    assert!(open("0 <= i && i <= 5").contains(&"assert"));
}

#[test]
fn every_solver_and_policy_proves_two_lists() {
    let text = main_with("p := make(); q := make(); free(q); head := p;");
    for solver in testing::solvers() {
        for policy in [ContextPolicy::None, ContextPolicy::Calls(1), ContextPolicy::Bounded(3)] {
            if policy.conflict_with(solver.promises()).is_none() {
                let settings = Settings { solver: solver.clone(), policy, ..testing::settings() };
                assert_eq!(unproved(&Forward::new(domain), &settings, &text), [""; 0], "{policy}");
            }
        }
    }
}

#[test]
fn recursion_and_limits_lose_all_and_say_so() {
    let recursive = format!("{LISTS} procedure main() {{ head := make(); if (*) main(); }}");
    let (_, analysis) = testing::analyze(&Forward::new(domain), &testing::settings(), &recursive);
    assert!(analysis.hit_limit());

    let crowded = main_with(
        &"p := new N; down[p] := head; head := p;".repeat(8).replacen("head;", "null;", 1),
    );
    for small in [false, true] {
        let open =
            with_small_limits(small, || unproved(&Forward::new(domain), &inlining(), &crowded));
        assert_eq!(open.contains(&"leak"), small);
    }
}

#[test]
fn a_chain_that_never_folds_is_given_up_while_it_is_short() {
    let program = Program::parse("procedure main(link: int) { link := 0; }").unwrap();
    let link = program[program.entry()].parameters[0];
    let (mut chain, mut last, mut state) = (Memory::empty(), 0, Cases::bottom());
    while state.list().is_ok() {
        let added = chain.graph.add(Rc::default()).unwrap();
        chain.set(last, link.into(), Some(Pointer::to(added, End::First).into()));
        last = added;
        state.widen_with(&Ok(vec![chain.clone().into()]).into());
    }
    assert_eq!(last, 41);
}

/// The same graphs, held against the runs of a program that differs in one store.
#[test]
fn the_membership_test_objects_to_each_kind_of_difference() {
    let text = |store| main_with(&format!("{RING} q := next[p]; {store} head := p; head := q;"));
    let (own, analysis) =
        testing::analyze(&Forward::new(domain), &inlining(), &text("next[p] := q;"));
    assert_eq!(membership(&own, &*analysis).1, 0);
    for store in ["next[p] := next[q];", "prev[p] := q;", "next[q] := q;", "prev[next[q]] := p;"] {
        let other = Program::parse(&text(store)).unwrap();
        assert_eq!(other.nodes().len(), own.nodes().len());
        assert!(membership(&other, &*analysis).1 > 0, "{store}");
    }
}
