//! The shape domains prove most of the generated programs that are meant for them.

use domains::analysis::Verdict;
use domains::lang::CheckKind;
use generator::{Family, Generated, from_seed};
use harness::Registry;
use harness::in_process::Sample;

/// Of the fault-free programs that are `wanted`, nine in ten have every `relevant` check proved.
///
/// `GENERATE=150 cargo test -p harness --test generated -- --nocapture` prints the documented figures.
fn assert_mostly_proved(
    family: Family,
    domain: &str,
    text: fn(&Generated) -> String,
    wanted: fn(&Generated) -> bool,
    relevant: fn(CheckKind) -> bool,
) {
    let count = std::env::var("GENERATE").map_or(20, |count| count.parse().unwrap());
    let size_for = |seed: usize| 30 + seed * 37 % 121;
    let programs = (0..).map(|seed| (seed, from_seed(family, seed as u64, size_for(seed))));
    let programs = programs.filter(|(_, it)| it.planted_fault.is_none() && wanted(it));
    let (registry, mut unproved) = (Registry::builtin(), Vec::new());
    for (seed, generated) in programs.take(count) {
        let sample = Sample::parse(&text(&generated)).unwrap();
        let verdicts = sample.examine(&registry, domain, None).unwrap().verdicts;
        let is_settled = sample.program().checks().all(|(id, check)| {
            !relevant(check.kind)
                || sample.is_marked(check.span.line)
                || verdicts.get(id.index()).is_some_and(|it| *it != Verdict::Unknown)
        });
        unproved
            .extend((!is_settled).then(|| format!("generated:{family}:{seed}:{}", size_for(seed))));
    }
    println!(
        "{domain} proves {} of {count} {family} programs, but not {unproved:?}",
        count - unproved.len()
    );
    assert!(unproved.len() * 10 <= count, "{unproved:?}");
}

#[test]
fn shape_proves_nine_lists_programs_in_ten_memory_safe() {
    assert_mostly_proved(
        Family::Lists,
        "shape",
        |it| it.source.clone(),
        |it| !it.needs_counting,
        |kind| kind != CheckKind::Assert,
    );
}

#[test]
fn the_combined_domain_proves_nine_cache_programs_in_ten() {
    assert_mostly_proved(Family::Cache, "shape+zones", |it| it.source.clone(), |_| true, |_| true);
}

#[test]
fn found_hints_prove_nine_cache_programs_in_ten() {
    let without_hints = |generated: &Generated| {
        let hints = ["predicate", "function", "partitioning", "@enable", "@disable", "@split"];
        let is_hint = |line: &&str| hints.iter().any(|it| line.trim_start().starts_with(it));
        generated.source.lines().filter(|line| !is_hint(line)).collect::<Vec<_>>().join("\n")
    };
    assert_mostly_proved(Family::Cache, "shape+zones+hints", without_hints, |_| true, |_| true);
}
