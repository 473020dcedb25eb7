//! Compiles the C with sanitizers, and compares it with the interpreter.

mod compiled;

use domains::lang::Program;
use domains::lang::concrete::{Choice, RunOptions, run};
use domains::lang::syntax::parse;
use generator::{Family, RUNS, from_seed};

use super::{Violation, Witness, task::task_file, write_task};
use compiled::Comparison;

/// How many programs of each family are compiled.
const SEEDS: u64 = 3;

/// Every way in which the program's runs end, once the compiled C has agreed with each.
fn endings(source: &str, runs: u64) -> String {
    Vec::from_iter(Comparison::of(source, runs).endings).join(" ")
}

#[test]
fn integers_and_control_flow_agree() {
    let source = "
        global long, linux: int;
        procedure exit(n: int): int { if (n > 3) return n * n * n - 1; if (n < -1) return; return -n; }
        procedure main(x: int, y: int) free, exit, tmp_1: int; {
          assume(* && (x > -100 || !*));
          long := 2147483647 + (x < y) - 1;
          if (*) linux := -(-2147483647 - 1) / 4;
          free := (* + *) * 2000000000 / 3 + 65536 * 65536 % 7;
          while (y > 0 && 12 / y > 1 || *) { y := y - 1; if (y = 3) goto out; }
          if (x != 0 && 7 % x = 1) exit := exit(x); else exit := exit(y);
          label out;
          tmp_1 := x > 2 && linux > 0;
          havoc x : x >= 0 && x < 9;
          assert(!(x = 4 && 8 / (x - 3) = 8) && (tmp_1 = 0 || tmp_1 = 1));
          if (x = 1) x := 36893488147419103232;
          x := free / (x - 2);
          if (x = 5) main(1, 1);
        }";
    assert_eq!(endings(source, 60), "assert division-by-zero returned undefined-read");
}

#[test]
fn maps_and_the_heap_agree() {
    let source = "
        type A, B;
        global next[A]: A, key[A]: int, row[A, int]: int, pair[A, B]: int, all[int]: A;
        procedure main(k: int): A a, c: A; b: B; seen[A]: int; grid[int, int]: int; {
          assume(k >= 0 && k < 12);
          a := new A; next[a] := null; b := new B;
          next[a] := new A; c := next[a]; next[c] := null;
          row[a, k] := k; pair[c, b] := 2; seen[a] := 1; grid[k, 2] := 3; all[0] := null;
          if (k = 0) key[next[c]] := 1;
          if (k = 1) { delete c; k := pair[c, b] + 1 / (k - 1); }
          if (k = 2) { delete b; delete b; }
          if (k = 3) delete next[c];
          if (k = 4) k := key[a];
          if (k = 5) k := seen[c];
          if (k = 6) k := row[a, -1];
          if (k = 7) next[a] := null;
          assert(row[a, k] + grid[k, 2] + pair[c, b] + seen[a] != 14);
          delete b;
          return a;
        }";
    let all = "assert invalid-delete leak null-dereference returned undefined-read use-after-free";
    assert_eq!(endings(source, 80), all);
}

#[test]
fn operators_and_terms_agree() {
    let source = "
        type A;
        operator f(int, int): int; operator a(): term; operator g(term, int): term;
        operator size(term): int; operator rank(A): int;
        global seen[term]: int;
        procedure main(x: int, s: term, unused: term) t: term; o: A; {
          havoc t;
          o := new A;
          assert(rank(o) = rank(o) && rank(null) = rank(null));
          delete o;
          seen[g(a(), x)] := f(x, 1);
          assert(seen[g(a(), x)] = f(x + 0, 1) && g(s, 1) != g(s, 2));
          assert(s != t || size(s) = size(t));
          assert(s != t && f(x, 2) != f(2, x + 1));
        }";
    assert_eq!(endings(source, 40), "assert returned");
}

#[test]
fn generated_programs_agree() {
    let (mut repeated, mut runs) = (0, 0);
    for family in Family::ALL {
        for seed in 0..SEEDS {
            repeated += Comparison::of(&from_seed(family, seed, 60).source, RUNS).repeated;
            runs += RUNS;
        }
    }
    assert!(repeated * 2 >= runs, "C repeats only {repeated} of {runs} runs");
}

#[test]
fn a_run_that_leaves_the_bounds_has_no_witness() {
    let witness = |source: &str, x: i64| {
        let program = Program::parse(source).unwrap();
        let options = RunOptions { script: vec![Choice::Integer(x.into())], ..RunOptions::new(0) };
        Witness::of(&program, &run(&program, &options)).map(|it| (it.inputs, it.violation))
    };
    let sum = "procedure main(x: int) { x := x + 1; assert(x < 0); }";
    assert_eq!(witness(sum, 5), Some((vec![5], Some(Violation::ErrorCall))));
    assert_eq!(witness(sum, i32::MAX.into()), None);
    let cube = "procedure main(x: int) { assert(x * x * x != 7); }";
    assert_eq!((witness(cube, 40_000).is_some(), witness(cube, 65_536).is_some()), (true, false));
    let store = "global a[int]: int; procedure main(x: int) { a[x] := 1; }";
    assert_eq!(witness(store, 255), Some((vec![255], None)));
    assert_eq!((witness(store, 256), witness(store, -1)), (None, None));
    let dangling =
        "type A; procedure main(x: int) a: A; { a := new A; delete a; assert(a = null); }";
    assert_eq!(witness(dangling, 0), None);
}

#[test]
fn deep_conditions_are_written_quickly() {
    let nested = (0..300).fold("1 / x".to_owned(), |inner, _| format!("x && ({inner})"));
    let module = parse(&format!("procedure main(x: int) {{ while ({nested}) x := 0; }}")).unwrap();
    assert_eq!(super::c(&module).unwrap().matches("break;").count(), 301);
}

#[test]
fn a_task_expects_only_what_is_known() {
    let properties = |body: &str, safe| {
        let source = format!("type A; procedure main(x: int) a: A; {{ {body} }}");
        let task = task_file(&parse(&source).unwrap(), "it's.c", safe).unwrap();
        assert!(task.contains("input_files: 'it''s.c'"));
        let lines = task.lines().skip_while(|line| *line != "properties:").skip(1);
        let values =
            lines.take_while(|line| !line.is_empty()).filter_map(|it| it.split(' ').next_back());
        values.collect::<Vec<_>>().join(" ")
    };
    assert_eq!(properties("", true), "unreach-call.prp true valid-memsafety.prp true");
    assert_eq!(properties("assert(x != 3);", false), "unreach-call.prp false valid-memsafety.prp");
    assert_eq!(
        properties("assert(x != 4294967296);", false),
        "unreach-call.prp valid-memsafety.prp"
    );
    assert_eq!(properties("a := new A;", false), "valid-memsafety.prp false valid-memtrack");
}

#[test]
fn a_task_is_written_with_what_it_names() {
    let folder = tempfile::tempdir().unwrap();
    let module = parse("procedure main(x: int) { assert(x != 3); }").unwrap();
    write_task(&folder.path().join("t.yml"), &module, false).unwrap();
    let read = |name: &str| std::fs::read_to_string(folder.path().join(name)).unwrap();
    assert!(read("t.yml").contains("'t.c'") && read("t.c").contains("int main(void)"));
    assert!(read("unreach-call.prp").contains("call(reach_error())"));
    assert!(write_task(&folder.path().join("t.c"), &module, false).is_err());
}
