//! The probe on our numeric domains, with a fuzzer's choices and with what they promise of precision.

mod promises;
mod space;

use arbitrary::{Result, Unstructured};
use domains::base::{BaseDomain, Var};
use domains::numeric::compiled::{
    Congruences, Intervals, Octagons, OctagonsWithCongruences, Polyhedra, PolyhedraWithCongruences,
    Zones,
};
use probe::concrete::Trace;
use probe::draw::{Dice, Menu};
use probe::judge::Judgement;
use probe::native::Native;
use probe::subject::Subject;
use probe::tally::Tally;
use space::Shape;

use crate::Traits;

/// The numbers of variables need not be small or consecutive.
const NAMES: [u32; 12] = [70, 0, u32::MAX, 1, 4096, 71, 2, 69, u32::MAX - 1, 4095, 72, 3];

/// Runs random operations on one domain.
pub fn check(u: &mut Unstructured<'_>) -> Result<Traits> {
    let choice = u.choose_index(9)?;
    let dice = &mut Dice::Bytes(u.bytes(u.len())?.iter());
    Ok(match choice {
        0 => run::<Intervals>(dice, Shape::Bounds, false),
        1 => run::<Congruences>(dice, Shape::Bounds, true),
        2 => run::<Zones>(dice, Shape::Differences, false),
        3 | 4 => run::<Octagons>(dice, Shape::Sums, false),
        5 => run::<OctagonsWithCongruences>(dice, Shape::Sums, true),
        6 => run::<PolyhedraWithCongruences>(dice, Shape::Linear, true),
        _ => run::<Polyhedra>(dice, Shape::Linear, false),
    })
}

fn run<D: BaseDomain>(dice: &mut Dice<'_>, shape: Shape, is_modular: bool) -> Traits {
    let mut domain = Native::<D>::new("fuzzed").with_names(NAMES.map(Var));
    if !dice.one_in(3) {
        return promises::check(domain, dice, shape, is_modular);
    }
    let trace = Menu { profile: domain.profile(), faulty: &[] }.draw(dice);
    assert_passes(&mut domain, &trace, &mut Judgement::default());
    vec!["a script of the probe"]
}

/// Applies the probe's oracles to the steps that `judged` has not seen.
fn assert_passes(domain: &mut dyn Subject, trace: &Trace, judged: &mut Judgement) {
    judged.catch_up(domain, trace, true, &mut Tally::default()).expect("there is no adapter");
    if let Some(objection) = judged.objections.first() {
        panic!("{}", judged.explain(trace, objection).annotate(&trace.script));
    }
}

#[cfg(test)]
mod tests {
    use arbitrary::Unstructured;

    #[test]
    fn operations_agree_with_brute_force() {
        const INPUTS: u64 = 1200;
        let mut seen = Vec::new();
        for seed in 0..INPUTS {
            let mut bytes = [0; 1000];
            fastrand::Rng::with_seed(seed).fill(&mut bytes);
            seen.extend(super::check(&mut Unstructured::new(&bytes)).unwrap());
        }
        for wanted in [
            "a script of the probe",
            "extreme box",
            "exact",
            "best",
            "bottom",
            "general guard",
            "incomparable operands",
        ] {
            let count = seen.iter().filter(|&&name| name == wanted).count() as u64;
            assert!(count > INPUTS / 5, "{wanted}: {count}");
        }
    }
}
