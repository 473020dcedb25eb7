//! The combined domain on whole programs. Every analysis is also tested against runs.

use std::rc::Rc;

use super::domain;
use crate::analysis::{Context, ContextPolicy, Forward, Settings, testing};
use crate::lang::Program;
use crate::shape::Abstraction;
use crate::shape::tests::{membership, unproved};
use crate::solver::Worklist;

fn combined() -> Forward {
    Forward::new(|program| domain(program, Abstraction::Subsets))
}

fn left_open(text: &str) -> Vec<&'static str> {
    unproved(&combined(), &testing::settings(), text)
}

#[test]
fn arithmetic_follows_the_signs() {
    for (fact, is_proved) in [
        ("x := p % q; assert(x >= 0 && x < q);", true),
        ("x := n % q; assert(x <= 0);", true),
        ("x := n % q; assert(x >= 0);", false),
        ("x := p / q; assert(x >= 0 && x <= p);", true),
        ("x := n / 2; assert(x <= 0);", true),
        ("x := n / 2; assert(x < 0);", false),
        ("x := p * q; assert(x >= 0);", true),
        ("x := n * q; assert(x >= 0);", false),
        ("x := 2 * q - q; assert(x = q);", true),
        ("x := 100000000000000000000000; assert(x > 5); x := -x; assert(x < 5);", true),
        ("x := 100000000000000000000000; assert(x < 200000000000000000000 * 3);", false),
    ] {
        let text = format!(
            "procedure main(p: int, q: int, n: int) x: int; {{ assume(p >= 0 && q > 0 && n < 0); {fact} }}"
        );
        assert_eq!(left_open(&text).is_empty(), is_proved, "{fact}");
    }
}

/// A quantity belongs to one class, so it cannot stand for the entries of such a map.
#[test]
fn a_map_with_two_keys_has_no_numeric_facts() {
    let text = "type N; global distance[N, N]: int, p, q: N;
        procedure main() {
          p := new N; q := new N; distance[p, p] := 0; distance[p, q] := 1;
          assert(distance[p, p] = 1);
        }";
    assert!(left_open(text).contains(&"assert"));
}

const TWO_BOUNDS: &str = "
    type N;
    global next[N]: N, low[N]: int, high[N]: int, head: N;
    predicate(numeric) Ordered(n: N) = low[n] <= high[n];
    procedure fill(least: int, most: int) n: N; v: int; {
      head := null;
      while (*) {
        havoc v : v >= least && v <= most;
        n := new N; low[n] := v; high[n] := v; next[n] := head; head := n;
      }
    }";

#[test]
fn bounds_pass_through_a_class_only_if_it_has_a_member() {
    let text = |check| {
        format!(
            "{TWO_BOUNDS} procedure main(a: int, b: int) {{ fill(a, b); while (*) {{}} {check} }}"
        )
    };
    assert_eq!(left_open(&text("assert(a <= b);")), ["assert"]);
    assert_eq!(left_open(&text("assert(head = null || a <= b);")), [""; 0]);
}

#[test]
fn a_fact_about_each_node_is_none_about_each_pair() {
    let text = |other| {
        format!(
            "{TWO_BOUNDS} procedure main() p, q: N; {{
               fill(0, 9);
               p := head;
               while (p != null && next[p] != null) {{ q := next[p]; assert(low[p] <= high[{other}]); p := q; }}
             }}"
        )
    };
    assert_eq!(left_open(&text("p")), [""; 0]);
    assert_eq!(left_open(&text("q")), ["assert"]);
}

#[test]
fn arrays_with_their_own_indices_are_partitioned_apart() {
    let text = |last| {
        format!(
            "global a[int]: int, b[int]: int;
             procedure main(n: int, m: int) i, j: int; {{
               i := 0; j := 0;
               while (i < n || j < m) {{
                 if (i < n && *) {{ a[i] := 1; i := i + 1; }} else if (j < m) {{ b[j] := 2; j := j + 1; }}
               }}
               if (n > 0 && m > 0) assert(a[n - 1] < b[{last}]);
             }}"
        )
    };
    assert_eq!(left_open(&text("m - 1")), [""; 0]);
    assert!(left_open(&text("m")).contains(&"undefined-read"));
}

#[test]
fn a_hinted_partitioning_keeps_a_segment_apart() {
    let text = |hint| {
        format!(
            "global a[int]: int, half: int;
             {hint}
             procedure main(n: int, h: int) i: int; {{
               half := h; i := 0;
               while (i < n) {{ if (i - half < 0) a[i] := 0; else a[i] := 1; i := i + 1; }}
               havoc i : i >= 0 && i < n && i - half < 0;
               assert(a[i] = 0);
             }}"
        )
    };
    assert_eq!(left_open(&text("")), ["assert"]);
    let hint = "predicate Front(x: int) = x < half; partitioning Halves = Front;";
    assert_eq!(left_open(&text(hint)), [""; 0]);
}

/// Declarations and a prologue in which `a`, `b`, `c` and `d` lie anywhere within two arrays.
fn with_four_indices(hints: &str, rest: &str) -> String {
    format!(
        "type N; global level[int]: int, table[int]: N, index[N]: int; {hints}
         procedure main(n: int) a, b, c, d: int; p: N; {{
           a := 0;
           while (a < n) {{ level[a] := 0; table[a] := null; a := a + 1; }}
           havoc a : a >= 0 && a < n; havoc b : b >= 0 && b < n;
           havoc c : c >= 0 && c < n; havoc d : d >= 0 && d < n;
           {rest}
           assume(level[a] + level[b] + level[c] + level[d] >= 0);
         }}"
    )
}

#[test]
fn a_store_is_strong_in_another_partitioning_only_at_the_same_integer() {
    for (rest, is_proved) in [
        ("level[d] := 5; assert(level[a] <= 5);", true),
        ("level[d] := 5; assert(level[a] = 0);", false),
        ("level[d] := 5; assert(level[a] = 5);", false),
        ("level[d] := 5; if (a - d = 0) assert(level[a] = 5);", true),
        ("if (a - d = 0) { level[a] := 1; level[d] := level[d] + 1; assert(level[a] = 2); }", true),
        ("if (a - d < 0) { level[d] := 5; assert(level[a] = 0); }", true),
        ("p := new N; table[d] := p; assert(table[a] = null || table[a] = p);", true),
        ("p := new N; table[d] := p; assert(table[a] = null);", false),
    ] {
        assert_eq!(left_open(&with_four_indices("", rest)).is_empty(), is_proved, "{rest}");
    }
}

#[test]
fn a_hint_holds_across_overlapping_partitionings() {
    let hints = "predicate(numeric) At(e: N, k: int) = index[e] = k;
                 predicate Knows(k: int) = all(e: N) table[k] != e || e = null || At(e, k);";
    let text = |stored| {
        let rest = format!(
            "while (*) {{
               havoc d : d >= 0 && d < n;
               if (table[d] = null) {{ p := new N; index[p] := {stored}; table[d] := p; }}
             }}
             if (table[a] != null) assert(index[table[a]] = a);"
        );
        with_four_indices(hints, &rest)
    };
    assert_eq!(left_open(&text("d")), [""; 0]);
    assert_eq!(left_open(&text("c")), ["assert"]);
}

#[test]
fn a_split_gives_an_integer_its_own_class_if_it_is_defined() {
    let classes = |statements| {
        let text = format!(
            "global a[int]: int; predicate Low(x: int) = x < 0; partitioning Signs = Low;
             procedure main(n: int) k: int; {{ a[-5] := 0; {statements} }}"
        );
        assert_eq!(left_open(&text), [""; 0]);
        let (program, analysis) = testing::analyze(&combined(), &testing::settings(), &text);
        let end = analysis.invariant(program[program.entry()].exit, Context::ROOT).unwrap();
        end.to_string().matches(": int").count()
    };
    let plain = classes("k := 10;");
    assert_eq!(classes("k := 10; @split(Signs, k + 1);"), plain + 2);
    assert_eq!(classes("@split(Signs, k + 1);"), plain);
}

#[test]
fn narrowing_recovers_a_bound_that_is_no_threshold() {
    let text = |most| {
        format!(
            "procedure main(n: int) i: int; {{
               assume(n >= 0); i := 0; while (i < n) i := i + 5; assert(i <= n + {most});
             }}"
        )
    };
    assert_eq!(left_open(&text(4)), [""; 0]);
    assert_eq!(left_open(&text(3)), ["assert"]);
}

#[test]
fn a_count_that_narrowing_bounded_does_not_go_stale() {
    let text = include_str!("../../../suites/programs/combined/count-after-narrowing.pbj");
    let settings = Settings::new(Rc::new(Worklist), ContextPolicy::None, 100_000);
    assert!(!unproved(&combined(), &settings, text).contains(&"assert"));
}

#[test]
fn an_index_is_not_left_with_four_ordered_ones_that_it_is_unordered_with() {
    let text = "global t[int]: int;
        procedure main(a: int, b: int, c: int, d: int, e: int) {
          assume(a >= 0 && b >= 0 && b < c && c < d && d < e && b < d && b < e && c < e);
          t[a] := 0; t[b] := 1; t[c] := 2; t[d] := 3; t[e] := 4;
          while (*) { t[a] := t[b]; t[c] := t[d] + t[e]; }
        }";
    assert_eq!(left_open(text), [""; 0]);
}

#[test]
fn a_cardinality_function_counts_the_nodes_that_pass_a_test() {
    let text = |step| {
        format!(
            "type N;
             global next[N]: N, done[N]: int, head: N, open: int;
             predicate(numeric, abstraction) Open(n: N) = done[n] = 0;
             function Opened() = card(n: N) Open(n);
             procedure main() n: N; {{
               head := null; open := 0;
               while (*) {{ n := new N; done[n] := 0; next[n] := head; head := n; open := open + 1; }}
               n := head;
               while (n != null) {{ if (*) {{ done[n] := 1; open := open - {step}; }} n := next[n]; }}
               if (open = 0 && head != null) assert(done[head] != 0);
             }}"
        )
    };
    assert_eq!(left_open(&text(1)), [""; 0]);
    assert_eq!(left_open(&text(2)), ["assert"]);
}

#[test]
fn the_invariant_refuses_wrong_counts_fields_and_segments() {
    let text = |[step, field, entry]: [i32; 3]| {
        format!(
            "type N; global next[N]: N, data[N]: int, a[int]: int, head: N, size: int, i: int;
             procedure main() n: N; {{
               head := null; size := 0; i := 0;
               while (*) {{
                 n := new N; data[n] := {field}; next[n] := head; head := n;
                 size := size + {step}; a[i] := {entry};
                 assume(size > 0 && data[n] > 0 && a[i] > 0); i := i + 1;
               }}
             }}"
        )
    };
    let (program, analysis) = testing::analyze(&combined(), &testing::settings(), &text([1; 3]));
    assert_eq!(membership(&program, &*analysis).1, 0);
    for wrong in [[2, 1, 1], [1, 2, 1], [1, 1, 2]] {
        assert!(membership(&Program::parse(&text(wrong)).unwrap(), &*analysis).1 > 0, "{wrong:?}");
    }
}

#[test]
fn past_the_limit_on_dimensions_further_variables_are_unbounded() {
    let declarations: String = (0..130).map(|at| format!("global v{at}: int;")).collect();
    let stores: String = (0..130).map(|at| format!("v{at} := {at}; assume(v{at} >= 0);")).collect();
    let text = format!(
        "{declarations} procedure main() {{
           {stores} v1 := 7; assert(v0 = 0 && v1 = 7); assert(v129 = 129);
         }}"
    );
    assert_eq!(testing::proved_assertions(&combined(), &testing::settings(), &text), [true, false]);
}

/// Types and further partitionings draw on one supply of sorts.
#[test]
fn partitionings_make_do_with_the_sorts_that_the_types_leave() {
    let indices: Vec<String> = (0..10).map(|at| format!("i{at}")).collect();
    let stores: String = indices.iter().map(|index| format!("level[{index}] := 1;")).collect();
    for count in [0, 24] {
        let types: String = (0..count).map(|at| format!("type T{at};")).collect();
        let text = format!(
            "{types} global level[int]: int, a[int]: int, b[int]: int, c[int]: int;
             procedure main(j: int, k: int, l: int, {}: int) {{
               a[j] := 0; b[k] := 0; c[l] := 0; {stores} assert(level[i9] = 1);
             }}",
            indices.join(": int, ")
        );
        assert_eq!(left_open(&text), [""; 0], "{count} types");
    }
}

#[test]
fn an_array_that_is_filled_up_to_n_is_defined_below_n() {
    let text = |index| {
        format!(
            "global a[int]: int;
             procedure fill(n: int) i: int; {{ i := 0; while (i != n) {{ a[i] := 1; i := i + 1; }} }}
             procedure main(n: int, j: int) {{ assume(0 <= j && j < n); fill(n); assert(a[{index}] = 1); }}"
        )
    };
    for index in ["j", "n - 1 - j", "n / 2", "(j + 7) % n"] {
        assert_eq!(left_open(&text(index)), [""; 0], "{index}");
    }
    assert!(left_open(&text("j + 1")).contains(&"undefined-read"));
}

/// The count changes for whichever entry holds the buffer, which no variable points to by then.
#[test]
fn a_reference_may_be_dropped_before_its_count() {
    let text = "type Entry, Buffer, User;
        global next[Entry]: Entry, buffer[Entry]: Buffer, uses[Entry]: int, entries: Entry;
        global later[User]: User, held[User]: Buffer, users: User;
        function(numeric) Users(e: Entry) = card(u: User) held[u] = buffer[e] && buffer[e] != null;
        predicate(numeric, abstraction) Counted(e: Entry) = uses[e] = Users[e];
        procedure main() e: Entry; u: User; b: Buffer; {
          entries := null; users := null;
          while (*) {
            e := new Entry; b := new Buffer; buffer[e] := b; uses[e] := 1; next[e] := entries; entries := e;
            u := new User; held[u] := b; later[u] := users; users := u;
          }
          while (users != null) {
            u := users; users := later[u]; b := held[u]; delete u;
            e := entries;
            while (buffer[e] != b) e := next[e];
            uses[e] := uses[e] - 1;
            assert(uses[e] >= 0);
          }
        }";
    assert_eq!(left_open(text), [""; 0]);
}

#[test]
fn a_limit_that_grows_by_way_of_a_temporary_gets_no_further_lines() {
    let hits_limit = |growth| {
        let text = format!(
            "global a[int]: int, n: int;
             procedure main() i, t: int; {{
               n := 0;
               while (*) {{ {growth} i := 0; while (i < n) {{ a[i] := 1; i := i + 1; }} }}
             }}"
        );
        let analyzer = Forward::new(|program| super::domain(program, Abstraction::Subsets));
        testing::analyze(&analyzer, &testing::settings(), &text).1.hit_limit()
    };
    assert!(!hits_limit("n := n + 4;"));
    assert!(!hits_limit("t := n + 4; n := t;"));
}
