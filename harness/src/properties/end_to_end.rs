//! The `end_to_end` property: no oracle objects to any configuration on any generated program.

use arbitrary::Unstructured;
use domains::analysis::ContextPolicy;

use super::Traits;
use crate::Registry;
use crate::generate::{self, Family};
use crate::input::Source;
use crate::oracle::{self, Subject};
use crate::resources::Limits;
use crate::results::{Configuration, Outcome};

thread_local! {
    static REGISTRY: Registry = Registry::builtin();
}

/// Draws a configuration and a program, and applies every oracle in this process.
///
/// # Errors
/// If the input ends before the program begins.
pub fn check(input: &mut Unstructured<'_>) -> arbitrary::Result<Traits> {
    let configuration = REGISTRY.with(|registry| draw_configuration(input, registry))?;
    let (family, lines) = (*input.choose(&Family::ALL)?, input.int_in_range(10..=70)?);
    let generated = generate::from_unstructured(input, family, lines)?;
    let text = &generated.source;

    let mut subject =
        Subject::load(&Source::text("fuzzed", text.clone())).expect("it is a program");
    subject.loaded.expectations.unmarked_checks_hold = true;
    let contradicted = subject.record().findings;
    assert!(contradicted.is_empty(), "{contradicted:#?}\nin\n{text}");
    let cell =
        REGISTRY.with(|all| oracle::examine(all, &subject, &configuration, &Limits::DEFAULT));
    let cell = cell.expect("the registry has this configuration");
    assert!(cell.finding.is_none(), "{:#?}\nunder {configuration} in\n{text}", cell.finding);

    let traits = [
        (true, family.name()),
        (cell.outcome == Outcome::Ok, "analysed"),
        (cell.proved.assertions > 0, "proves an assertion"),
        (cell.counters.widenings > 0, "widens"),
        (subject.loaded.program.is_recursive(), "recursion"),
        (generated.near_misses > 0, "near miss"),
        (generated.planted_fault.is_some(), "planted fault"),
    ];
    Ok(traits.into_iter().filter(|(holds, _)| *holds).map(|(_, name)| name).collect())
}

/// A configuration whose solver can work with its context policy.
fn draw_configuration(
    input: &mut Unstructured<'_>,
    registry: &Registry,
) -> arbitrary::Result<Configuration> {
    use ContextPolicy::{Bounded, Calls, Full, Inline};
    let domain = *input.choose(&registry.domains().collect::<Vec<_>>())?;
    let solver = *input.choose(&registry.solvers().collect::<Vec<_>>())?;
    let mut policies =
        vec![ContextPolicy::None, Calls(1), Calls(2), Inline, Full, Bounded(1), Bounded(3)];
    policies.retain(|policy| policy.conflict_with(solver.solver.promises()).is_none());
    Ok(Configuration::new(&domain.name, &solver.name, input.choose(&policies)?))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn holds_on_seeded_inputs_that_reach_the_analyses() {
        const INPUTS: usize = 80;
        let (mut random, mut bytes, mut seen) =
            (fastrand::Rng::with_seed(1), [0; 2048], Vec::new());
        for _ in 0..INPUTS {
            random.fill(&mut bytes);
            seen.extend(check(&mut Unstructured::new(&bytes)).unwrap());
        }
        for (name, percent) in
            [("analysed", 75), ("widens", 40), ("near miss", 30), ("recursion", 10)]
        {
            let count = seen.iter().filter(|&&seen| seen == name).count();
            assert!(count * 100 >= percent * INPUTS, "{name}: {count} of {INPUTS}");
        }
    }
}
