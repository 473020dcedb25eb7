mod free;
mod variants;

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

fn marked_lines(generated: &Generated) -> BTreeSet<u32> {
    let numbered = (1..).zip(generated.source.lines());
    numbered.filter(|(_, line)| line.ends_with("// fails")).map(|(number, _)| number).collect()
}

fn check_marks(generated: &Generated) {
    let source = &generated.source;
    let program = Program::parse(source).unwrap();
    let marked = marked_lines(generated);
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
    for family in Family::FROM_MOTIFS {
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

/// Saved results name these programs by family, seed and size. The digests are those of the first
/// release, and must never be renewed.
#[test]
fn the_released_families_keep_their_text() {
    const DIGESTS: [u64; 6] = [
        0x7506_3a02_288c_380c,
        0xf31c_5c72_fcc2_9d7c,
        0x8041_705e_7b2a_d1ea,
        0x8155_af9b_ddc2_c605,
        0x9c40_0380_bf02_147a,
        0x1b69_847d_3468_f5e0,
    ];
    let fnv = |hash: u64, byte| (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3);
    for (family, released) in Family::FROM_MOTIFS.into_iter().zip(DIGESTS) {
        let names =
            (0..30).map(|seed| (seed as u64, size_for(seed))).chain([(5, 1), (u64::MAX, 600)]);
        let texts = names.map(|(seed, lines)| from_seed(family, seed, lines).source);
        let digest = texts.flat_map(String::into_bytes).fold(0xcbf2_9ce4_8422_2325, fnv);
        assert_eq!(digest, released, "{family}");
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
    for family in Family::FROM_MOTIFS {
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
    for family in Family::FROM_MOTIFS {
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
