use std::collections::BTreeSet;

use domains::lang::Program;
use domains::lang::concrete::{Ending, RunOptions, run};

use super::*;

/// The lines on which the runs of these seeds fail.
fn failing_lines(program: &Program, seeds: std::ops::Range<u64>) -> BTreeSet<u32> {
    let failure =
        |seed| match run(program, &RunOptions { steps: STEPS, ..RunOptions::new(seed) }).ending {
            Ending::Failed(check) => Some(program[check].span.line),
            _ => None,
        };
    seeds.filter_map(failure).collect()
}

fn check_marks(generated: &Generated) {
    let source = &generated.source;
    let program = Program::parse(source).unwrap();
    let numbered = (1..).zip(source.lines());
    let marked: BTreeSet<u32> =
        numbered.filter(|(_, line)| line.ends_with("// fails")).map(|(number, _)| number).collect();
    let planted = generated.near_misses + usize::from(generated.planted_fault.is_some());
    assert_eq!(marked.len(), planted, "{source}");
    assert_eq!(failing_lines(&program, 0..RUNS), marked, "{source}");
    let on_other_seeds = failing_lines(&program, RUNS..3 * RUNS);
    assert!(on_other_seeds.is_subset(&marked), "{on_other_seeds:?} fail in\n{source}");
}

/// `GENERATE=1000 cargo test -p generator -- --nocapture` prints the documented figures.
fn programs_wanted(by_default: usize) -> usize {
    std::env::var("GENERATE").map_or(by_default, |count| count.parse().unwrap())
}

fn size_for(seed: usize) -> usize {
    30 + seed * 37 % 121
}

#[test]
fn exactly_the_marked_lines_fail_and_runs_get_deep() {
    let count = programs_wanted(60);
    for family in Family::ALL {
        let (mut coverage, mut size, mut faults, mut near_misses) = (0.0, 0.0, 0, 0);
        for seed in 0..count {
            let lines = size_for(seed);
            let generated = from_seed(family, seed as u64, lines);
            check_marks(&generated);
            coverage += generated.coverage / count as f64;
            size += generated.source.lines().count() as f64 / (lines * count) as f64;
            faults += usize::from(generated.planted_fault.is_some());
            near_misses += usize::from(generated.near_misses > 0);
        }
        println!(
            "{family}: {coverage:.3} of nodes reached, {size:.2} of the size asked for, \
             {faults} with a fault and {near_misses} with a near miss of {count}"
        );
        assert!(coverage >= 0.8, "{family} reaches {coverage}");
        assert!(near_misses * 3 >= count, "{family} has {near_misses} near misses");
    }
}

#[test]
fn a_seed_decides_the_program() {
    for family in Family::ALL {
        let source = |seed| from_seed(family, seed, 60).source;
        assert_eq!(source(1), source(1));
        assert_ne!(source(1), source(2));
    }
}

#[test]
fn large_programs_have_the_size_asked_for_and_few_variables_in_scope() {
    for family in Family::ALL {
        let generated = from_seed(family, 3, 3_000);
        let lines = generated.source.lines().count();
        assert!((2_500..3_600).contains(&lines), "{family} has {lines} lines");
        let module = &generated.module;
        let locals = module.procedures.iter().map(|procedure| procedure.locals.len()).max();
        assert!(locals < Some(60) && module.globals.len() < 30, "{family}");
    }
}

#[test]
fn any_input_gives_a_program() {
    for family in Family::ALL {
        for (bytes, lines) in [(&[0][..], 0), (&[0], 200), (&[255; 40], 10), (&[255; 4000], 120)] {
            check_marks(&from_unstructured(&mut Unstructured::new(bytes), family, lines).unwrap());
        }
    }
}

#[test]
fn a_mistyped_family_gets_a_suggestion() {
    assert_eq!("terms".parse(), Ok(Family::Terms));
    assert!("numerc".parse::<Family>().unwrap_err().ends_with("did you mean `numeric`?"));
}
