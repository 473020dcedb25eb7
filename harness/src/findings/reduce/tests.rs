use domains::lang::concrete::{Ending, RunOptions, run};
use domains::lang::{CheckKind, Program, syntax};
use generator::{Family, RUNS, STEPS, from_seed};

use super::shrink::{shrink, size};
use super::{symptom, visit};
use crate::results::{Finding, Oracle};

fn shrunk_while_it_has(needle: &str, text: &str) -> String {
    let test = |candidate: &syntax::Module| Some(candidate.to_string().contains(needle));
    shrink(syntax::parse(text).unwrap(), test).to_string()
}

fn fails(module: &syntax::Module, kind: CheckKind) -> bool {
    // What is tested must survive printing, since workers are sent text.
    let program = Program::parse(&module.to_string()).unwrap();
    (0..RUNS).any(|seed| {
        let ending = run(&program, &RunOptions { steps: STEPS, ..RunOptions::new(seed) }).ending;
        matches!(ending, Ending::Failed(check) if program[check].kind == kind)
    })
}

#[test]
fn only_what_matters_is_left() {
    let text = "
        type Node; global next[Node]: Node, total: int;
        operator hash(int): int;
        predicate(heap) Linked(n: Node) = next[n] != null;
        procedure main() n: Node; i: int; {
          n := new Node; i := 0;
          while (i < 3) { if (*) goto done; total := work(i, n); i := i + 1; }
          label done;
        }
        procedure work(amount: int, at: Node): int {
          if (amount > 1) { next[at] := at; return hash(amount) + amount % 7; }
        }";
    let shrunk = shrunk_while_it_has("% 7", text);
    assert_eq!(size(&syntax::parse(&shrunk).unwrap()).0, 4, "{shrunk}");
    assert!(shrunk.contains("0 % 7"), "{shrunk}");
}

#[test]
fn planted_faults_shrink_to_a_few_lines() {
    let families = [Family::Numeric, Family::Lists, Family::Cache, Family::Mixed];
    for family in families {
        let programs = (0..).map(|seed| from_seed(family, seed, 50));
        for generated in programs.filter(|it| it.planted_fault.is_some()).take(2) {
            let kind = generated.planted_fault.unwrap();
            let start = visit::without_comments(generated.module);
            let shrunk = shrink(start, |candidate| Some(fails(candidate, kind)));
            assert!(fails(&shrunk, kind) && size(&shrunk).0 <= 12, "{kind} in\n{shrunk}");
        }
    }
}

#[test]
fn a_search_that_is_stopped_keeps_its_best() {
    let start = from_seed(Family::Numeric, 1, 60).module;
    let mut answers = [Some(true), None].into_iter();
    let shrunk = shrink(start.clone(), |_| answers.next().expect("no question after `None`"));
    assert!(size(&shrunk) < size(&start));
}

#[test]
fn panics_are_told_apart_by_place_and_not_by_message() {
    let of = |message: &str| symptom(&Finding::new(Oracle::Crash, message.to_owned()));
    assert_eq!(of("panic at a.rs:3:1: index 4"), of("panic at a.rs:3:1: index 9"));
    assert_ne!(of("panic at a.rs:3:1: index 4"), of("panic at a.rs:8:1: index 4"));
}
