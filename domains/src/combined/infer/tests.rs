//! Found hints on whole programs. Every analysis is also tested against runs.

use super::Inferring;
use crate::analysis::{Analyzer, ContextPolicy, Forward, Settings, testing};
use crate::combined;
use crate::shape::Abstraction;
use crate::shape::tests::unproved;

macro_rules! with_twin {
    ($name:literal) => {
        [
            include_str!(concat!("../../../../suites/programs/heap/", $name, ".pbj")),
            include_str!(concat!("../../../../suites/programs/heap/", $name, "-faulty.pbj")),
        ]
    };
}

fn settings() -> Settings {
    Settings { policy: ContextPolicy::Bounded(12), ..testing::settings() }
}

fn is_proved(analyzer: &dyn Analyzer, text: &str) -> bool {
    unproved(analyzer, &settings(), text).is_empty()
}

#[test]
fn the_hints_that_are_found_prove_a_program_when_pasted_and_not_its_twin() {
    let plain = Forward::new(|program| combined::domain(program, Abstraction::Subsets));
    for [correct, faulty] in [
        with_twin!("array-copy"),
        with_twin!("length-in-a-field"),
        with_twin!("refcounted-objects"),
        with_twin!("sorted-insert"),
    ] {
        assert!(!is_proved(&plain, correct), "{correct}");
        assert!(is_proved(&Inferring::ZONES, correct), "{correct}");
        assert!(!is_proved(&Inferring::ZONES, faulty), "{faulty}");
        let hints = testing::analyze(&Inferring::ZONES, &settings(), correct).1.hints().concat();
        assert!(is_proved(&plain, &format!("{correct} {hints}")), "{hints}");
    }
}

#[test]
fn a_ring_buffer_needs_both_equations_and_cases() {
    let [correct, faulty] = with_twin!("ring-buffer");
    assert!(is_proved(&Inferring::LINEAR, correct));
    assert!(!is_proved(&Inferring::LINEAR, faulty));
    let by_remainder = correct.replace("back := back + 1;", "back := (back + 1) % capacity;");
    assert!(is_proved(&Inferring::LINEAR, &by_remainder));
}

#[test]
fn a_written_hint_costs_no_proof() {
    let text = "type N; global a: N, b: N;
        procedure main() { a := new N; b := new N; @disable(a); @disable(b); while (*) {} assert(a != b); }";
    let plain = Forward::new(|program| combined::domain(program, Abstraction::Subsets));
    assert!(!is_proved(&plain, text));
    assert!(is_proved(&Inferring::ZONES, text));
}
