//! Each test analyses one program, and holds the result against the runs of a twin that differs in
//! a constant. That stands for a domain whose bound is slightly wrong.

use super::*;
use crate::program::{Change, Source};

fn specimen(text: &str) -> Specimen {
    Specimen::load(&Source::text("test", text.to_owned())).unwrap()
}

fn analysis_of(specimen: &Specimen) -> (Cell, Box<dyn Analysis>) {
    let configuration = Configuration::new("intervals", "tsmp", "none");
    let (cell, analysis) =
        analyze(&Registry::builtin(), specimen, &configuration, &Limits::DEFAULT).unwrap();
    (cell, analysis.unwrap())
}

/// `BOUND` in `text` is `claimed` for the analysis, and `real` for the runs.
fn objection(text: &str, claimed: &str, real: &str) -> Option<Box<Finding>> {
    let [claimed, real] = [claimed, real].map(|bound| specimen(&text.replace("BOUND", bound)));
    let (mut cell, analysis) = analysis_of(&claimed);
    check_soundness(&real, &*analysis, &mut cell, &mut |_| {}).err()
}

#[test]
fn further_runs_reach_a_corner_that_the_standard_ones_miss() {
    let text = "global x: int; procedure main() {
        x := 0;
        if (*) { if (*) { if (*) { if (*) { if (*) { x := BOUND; } } } } }
    }";
    assert_eq!(objection(text, "1", "1"), None);
    let finding = objection(text, "1", "2").unwrap();
    assert!(finding.seed >= Some(generator::RUNS), "{finding:?}");
}

#[test]
fn the_search_breaks_a_bound_that_no_seed_comes_near() {
    let text = "global x, y: int; procedure main() {
        havoc x;
        if (x < 1000000000000 * 1000000000000 + BOUND) { y := 0; y := 1; y := 2; y := 3; }
    }";
    assert_eq!(objection(text, "0", "0"), None);
    let state = objection(text, "0", "1").unwrap().state.unwrap();
    assert!(state.ends_with("(in a run that chooses 1000000000000000000000000)"), "{state}");
}

#[test]
fn a_query_that_a_run_goes_past_convicts_a_verdict() {
    let text = "global x: int; procedure main() {
        x := 3;
        @query assert(x < 2);
        @query assert(x < BOUND);
    }";
    let finding = objection(text, "4", "3").unwrap();
    assert_eq!((finding.oracle, finding.line), (Oracle::Verdicts, Some(4)));
}

#[test]
fn a_rewrite_is_held_to_the_runs_and_the_work_of_the_original() {
    let text = "procedure main(x: int) {\n if (*) { assert(x > x); }\n assert(x * 0 = 0);\n }";
    let source = Source::text("test", text.to_owned()).variant(Change::Rewrite, 0);
    let rewritten = Specimen::load(&source).unwrap();
    let (original, program) = (rewritten.original.as_ref().unwrap(), &rewritten.loaded.program);
    let (cell, _) = analysis_of(&rewritten);
    assert_eq!(original.check_verdicts(program, &cell), Ok(()));
    assert_eq!(original.brittleness(program, &cell, &cell), None);

    let all = |verdict| Cell { verdicts: Verdicts(vec![verdict; 2]), ..cell.clone() };
    let finding = original.check_verdicts(program, &all(Verdict::Proved)).unwrap_err();
    assert_eq!(finding.line, Some(2));
    let lost = original.brittleness(program, &cell, &all(Verdict::Unknown)).unwrap();
    assert_eq!(lost, "after renaming, a check (assert) on line 3 is not proved");
    let slow = Cell { counters: Counters { evaluations: 200, ..cell.counters }, ..cell.clone() };
    assert!(original.brittleness(program, &cell, &slow).unwrap().contains("200 evaluations"));
}
