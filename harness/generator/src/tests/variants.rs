use domains::lang::concrete::{Choice, Queries, run_with};
use domains::lang::{Check, Type};

use super::free::check_marks_against_runs;
use super::*;

fn originals() -> impl Iterator<Item = (u64, Generated)> {
    (0..programs_wanted(28) as u64)
        .map(|seed| (seed, from_seed(Family::ALL[seed as usize % 7], seed, 45)))
}

/// The statements of a program, without its queries and comments.
fn code(generated: &Generated) -> Vec<&str> {
    let lines = generated.source.lines().filter_map(|line| line.split("//").next()).map(str::trim);
    lines.filter(|line| !line.is_empty() && !line.starts_with("@query")).collect()
}

#[test]
fn a_mutant_differs_a_little_and_has_true_marks() {
    for (seed, original) in originals() {
        let mutant = mutate(&original.module, seed).unwrap();
        check_marks_against_runs(&mutant);
        let (before, after) = (code(&original), code(&mutant));
        assert_ne!(before, after);
        let new_lines = after.iter().filter(|line| !before.contains(line)).count();
        assert!(new_lines <= 15, "{}", mutant.source);
        assert_eq!(mutant.source, mutate(&original.module, seed).unwrap().source);
    }
}

#[test]
fn a_program_without_statements_has_variants() {
    let empty = syntax::parse("procedure main() {}").unwrap();
    for seed in 0..6 {
        Program::parse(&mutate(&empty, seed).unwrap().source).unwrap();
        Program::new(&rewrite(&empty, seed).0, None).unwrap();
    }
}

/// The check that a run with these choices fails, and whether it returns.
fn outcome(program: &Program, script: &[Choice]) -> (Option<Check>, bool) {
    let options = RunOptions { steps: 4 * STEPS, script: script.to_vec(), seed: 0 };
    match run_with(program, &options, Queries::Skipped).ending {
        Ending::Failed(check) => (Some(program[check]), false),
        other => (None, other == Ending::Returned),
    }
}

#[test]
fn the_same_choices_end_the_same_way_after_a_rewrite() {
    let (mut kinds, mut failures) = (BTreeSet::new(), 0);
    for (first, original) in originals() {
        let before = Program::new(&original.module, None).unwrap();
        // Arbitrary terms and the meanings of operators are not among a run's choices.
        let has_terms = before.variables().any(|(_, it)| it.ty == Type::Term);
        let is_scripted = before.operators().len() == 0 && !has_terms;
        for seed in 6 * first..6 * first + 6 {
            let (module, kind) = rewrite(&original.module, seed);
            let after = Program::new(&module, None).unwrap_or_else(|it| panic!("{it}\n{module}"));
            for seed in (0..RUNS).filter(|_| is_scripted) {
                let options = RunOptions { steps: STEPS, ..RunOptions::new(seed) };
                let run = run_with(&before, &options, Queries::Skipped);
                if run.ending != Ending::CutShort {
                    let expected = outcome(&before, &run.choices);
                    assert_eq!(outcome(&after, &run.choices), expected, "{kind}\n{module}");
                    failures += usize::from(expected.0.is_some());
                    kinds.insert(kind.to_string());
                }
            }
        }
    }
    assert!(kinds.len() == Rewrite::ALL.len() && failures > 30, "{kinds:?} {failures}");
}
