use super::interval::Interval;
use super::timing::Timing;
use crate::results::{
    Cell, Configuration, Outcome, PlanRecord, ProgramRecord, Provenance, Results,
};

#[test]
fn an_interval_lies_at_the_binomial_ranks() {
    let of =
        |count: u32, risk| Interval::of(&Vec::from_iter((1..=count).rev().map(f64::from)), risk);
    assert_eq!(of(7, 0.01), None);
    assert_eq!(of(8, 0.01), Some(Interval { low: 1.0, median: 4.5, high: 8.0 }));
    assert_eq!(of(100, 0.05), Some(Interval { low: 40.0, median: 50.5, high: 61.0 }));
    assert!(of(5000, 0.01).is_some_and(|wide| wide.high - wide.low < 200.0));
}

/// A run with a quick and a slow domain, whose process takes `overhead` more than their sum.
fn run(seconds: [f64; 2], overhead: f64, profile: &str) -> (Results, f64) {
    let cell = |(domain, cpu_seconds)| Cell {
        cpu_seconds,
        ..Cell::new("p", &Configuration::new(domain, "s", "c"), Outcome::Ok)
    };
    let (version, machine) = (String::new(), String::new());
    let run = Provenance {
        version,
        commit: None,
        compiler: None,
        profile: profile.to_owned(),
        machine,
        started: 0,
    };
    let program = ProgramRecord { name: "p".to_owned(), ..ProgramRecord::default() };
    let cells = ["quick", "slow"].into_iter().zip(seconds).map(cell).collect();
    (
        Results::new(Some(run), PlanRecord::default(), vec![program], cells),
        seconds[0] + seconds[1] + overhead,
    )
}

/// In how many of 20 simulated comparisons, with noise and spikes, a slowdown is flagged.
fn alarms(factors: [f64; 3]) -> usize {
    let mut random = fastrand::Rng::with_seed(1);
    let mut noisy = |factors: [f64; 3]| {
        let noise = (1.0 + 0.1 * random.f64()) * if random.u8(..20) == 0 { 2.0 } else { 1.0 };
        run([0.01 * factors[0] * noise, factors[1] * noise], factors[2] * noise, "release")
    };
    let mut compare = || {
        let mut timing = Timing::new(0.03);
        loop {
            timing.add_round(&[noisy([1.0; 3]), noisy(factors)]).unwrap();
            if timing.is_settled() {
                return timing.has_slowdown();
            }
        }
    };
    (0..20).filter(|_| compare()).count()
}

#[test]
fn noise_is_told_from_a_slowdown() {
    assert_eq!(alarms([1.0; 3]), 0);
    assert_eq!(alarms([1.1, 1.1, 1.0]), 20);
    assert_eq!(alarms([1.0, 1.0, 1.2]), 20, "outside the analyses");
    assert!(alarms([1.5, 1.0, 1.0]) >= 18, "in a domain that hardly counts in the total");
}

#[test]
fn builds_of_different_profiles_are_not_timed() {
    let runs = [run([1.0; 2], 0.0, "dev"), run([1.0; 2], 0.0, "release")];
    let refusal = Timing::new(0.03).add_round(&runs).unwrap_err();
    assert_eq!(refusal, "times are not compared: the profiles differ (dev; release)");
}
