//! Calls over the local heap. Every analysis is also tested against runs.

use crate::analysis::{Analysis, ContextPolicy, Forward, Settings, testing};
use crate::lang::Program;
use crate::shape::Abstraction;
use crate::shape::tests::{membership, unproved};
use crate::solver::Tstp;

const LISTS: &str = "
    type N;
    global next[N]: N, other: N, length: int;
    procedure make(): N list, n: N; {
      list := null;
      while (*) { n := new N; next[n] := list; list := n; }
      return list;
    }
    procedure reverse(p: N): N done, rest: N; {
      done := null;
      while (p != null) { rest := next[p]; next[p] := done; done := p; p := rest; }
      return done;
    }
    procedure free(p: N) rest: N; { while (p != null) { rest := next[p]; delete p; p := rest; } }";

fn combined() -> Forward {
    Forward::new(|program| crate::combined::domain(program, Abstraction::Subsets))
}

fn left_open(rest: &str) -> Vec<&'static str> {
    unproved(&combined(), &testing::settings(), &format!("{LISTS} {rest}"))
}

fn contexts(program: &Program, analysis: &dyn Analysis, of: &str) -> usize {
    let (_, procedure) = program.procedures().find(|(_, it)| it.name == of).unwrap();
    analysis.contexts(procedure.entry).len()
}

/// Eight chains of calls lead to `make`, three to `twice` and seven to `reverse`. An entry numbers
/// the cases of what its caller keeps, and those come in two patterns here.
#[test]
fn calls_share_an_analysis_if_their_frames_have_the_same_cases() {
    let text = format!(
        "{LISTS}
         procedure twice() a, b: N; {{ a := make(); b := make(); a := reverse(a); b := reverse(b); free(a); free(b); }}
         procedure main() c: N; {{ twice(); c := make(); twice(); other := make(); twice(); c := reverse(c); free(c); }}"
    );
    let settings = Settings { policy: ContextPolicy::Full, ..testing::settings() };
    assert_eq!(unproved(&combined(), &settings, &text), [""; 0]);
    let (program, analysis) = testing::analyze(&combined(), &settings, &text);
    assert_eq!(["make", "twice", "reverse"].map(|it| contexts(&program, &*analysis, it)), [2; 3]);
}

#[test]
fn a_cutpoint_follows_what_the_callee_does() {
    let text = |check| {
        format!(
            "procedure main() a, last: N; {{
               a := make(); assume(a != null); last := a;
               while (next[last] != null) last := next[last];
               a := reverse(a); assert(a = last); free(a); {check}
             }}"
        )
    };
    assert_eq!(left_open(&text("")), [""; 0]);
    assert_eq!(left_open(&text("next[last] := null;")), ["use-after-free"]);
}

#[test]
fn garbage_in_the_frame_still_leaks() {
    assert_eq!(left_open("procedure main() a: N; { a := new N; a := make(); free(a); }"), ["leak"]);
}

#[test]
fn a_case_returns_to_its_own_frame() {
    let text = "procedure same(p: N): N { return p; }
        procedure main() a: N; {
          if (*) { a := new N; next[a] := null; other := new N; } else { a := null; other := null; }
          a := same(a);
          if (a != null) { delete other; delete a; }
        }";
    assert_eq!(left_open(text), [""; 0]);
}

#[test]
fn a_counter_stays_tied_to_a_list_in_the_frame() {
    let text = |step| {
        format!(
            "procedure add(d: int) {{ length := length + d; }}
             procedure main() n: N; {{
               other := null; length := 0;
               while (*) {{ n := new N; next[n] := other; other := n; add({step}); }}
               while (length > 0) {{ n := other; other := next[n]; delete n; add(-1); }}
             }}"
        )
    };
    assert_eq!(left_open(&text(1)), [""; 0]);
    assert_eq!(left_open(&text(2)), ["null-dereference"]);
}

#[test]
fn a_local_counter_stays_tied_to_the_local_heap() {
    let text = "procedure main() list, n: N; size: int; {
          list := null; size := 0;
          while (*) { n := new N; next[n] := list; list := n; size := size + 1; }
          list := reverse(list);
          while (size > 0) { n := list; list := next[n]; delete n; size := size - 1; }
        }";
    assert_eq!(left_open(text), [""; 0]);
}

/// Narrowing changes which of the caller's integers are related to the heap, after the callee's
/// entry has been fixed.
#[test]
fn under_call_strings_a_narrowed_caller_still_gets_its_return() {
    let text = "type N; global mark[N]: int, only: N;
        procedure poll() { mark[only] := 5; }
        procedure main() read, write: int; {
          only := new N; mark[only] := 4; havoc read : read >= -9 && read <= 11; write := read - 7;
          label again;
          mark[only] := read > mark[only]; write := write + 2; read := read + 2;
          if (mark[only] < 9) mark[only] := mark[only] + 1;
          if (*) goto again;
          poll(); read := read + 1; poll(); assert(write != read);
        }";
    let settings = Settings::new(std::rc::Rc::new(Tstp), ContextPolicy::Inline, 100_000);
    assert_eq!(unproved(&combined(), &settings, text), [""; 0]);
}

#[test]
fn the_oracle_refuses_a_cutpoint_that_is_not_held() {
    let text = |alias| {
        format!(
            "{LISTS} procedure main() a: N; {{ a := new N; next[a] := null; other := {alias}; free(a); }}"
        )
    };
    let (_, analysis) = testing::analyze(&combined(), &testing::settings(), &text("null"));
    assert!(membership(&Program::parse(&text("a")).unwrap(), &*analysis).1 > 0);
}

#[test]
fn a_global_that_is_never_read_adds_no_case_and_still_prevents_a_leak() {
    let text = "procedure main() p: N; { other := make(); p := make(); while (*) {} free(p); }";
    assert_eq!(left_open(text), [""; 0]);
    let most_cases = |note: &str| {
        let text = format!(
            "{LISTS} procedure main() list, p: N; {{
               list := make(); other := null;
               while (*) {{ p := list; while (p != null) {{ if (*) {{ {note} }} p := next[p]; }} }}
               free(list);
             }}"
        );
        let (program, analysis) = testing::analyze(&combined(), &testing::settings(), &text);
        let heads = program[program.entry()].nodes.iter().filter(|&&it| program[it].loop_head);
        heads.map(|&it| analysis.disjuncts(it, crate::analysis::Context::ROOT)).max()
    };
    assert_eq!(most_cases("other := p;"), most_cases(""));
}
