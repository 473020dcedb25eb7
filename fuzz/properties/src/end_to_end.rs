//! The `end_to_end` property: no oracle objects to any configuration on any generated program,
//! or on any mutant of one.

use arbitrary::Unstructured;
use domains::analysis::ContextPolicy;
use generator::{Family, Generated};
use harness::Registry;
use harness::in_process::{self, Sample};

use crate::Traits;

thread_local! {
    static REGISTRY: Registry = Registry::builtin();
}

/// Draws a configuration and a program, and applies every oracle in this process.
///
/// # Errors
/// If the input ends before the program begins.
pub fn check(input: &mut Unstructured<'_>) -> arbitrary::Result<Traits> {
    REGISTRY.with(|registry| check_with(registry, input))
}

/// [`check`] for the domains and solvers of any registry, such as one with your own.
///
/// # Errors
/// If the input ends before the program begins.
pub fn check_with(registry: &Registry, input: &mut Unstructured<'_>) -> arbitrary::Result<Traits> {
    let Case { domain, method, origin, generated } = Case::draw(registry, input)?;
    let text = &generated.source;
    let mut sample = Sample::parse(text).expect("it is a program");
    let cell = sample.check_marks().and_then(|()| sample.examine(registry, domain, Some(method)));
    let cell = cell.unwrap_or_else(|finding| panic!("{finding} in\n{text}"));

    let traits = [
        (true, origin),
        (cell.is_analysed, "analysed"),
        (cell.assertions_proved > 0, "proves an assertion"),
        (cell.widenings > 0, "widens"),
        (sample.program().is_recursive(), "recursion"),
        (generated.near_misses > 0, "near miss"),
        (generated.planted_fault.is_some(), "fault"),
    ];
    Ok(traits.into_iter().filter(|(holds, _)| *holds).map(|(_, name)| name).collect())
}

/// What an input stands for.
pub struct Case<'a> {
    /// The name of the domain.
    pub domain: &'a str,
    /// The name of the solver, and the context policy.
    pub method: (&'a str, ContextPolicy),
    /// The name of the program's family, or `mutant`.
    pub origin: &'static str,
    /// The program.
    pub generated: Generated,
}

impl<'a> Case<'a> {
    /// Half of the programs are `free`, and a quarter are mutants of one from motifs.
    ///
    /// # Errors
    /// If the input ends before the program begins.
    pub fn draw(registry: &'a Registry, input: &mut Unstructured<'_>) -> arbitrary::Result<Self> {
        let domain = *input.choose(&in_process::domains(registry))?;
        let method = draw_method(input, registry)?;
        let kind = input.int_in_range(0..=3)?;
        let (family, lines) = (*input.choose(&Family::FROM_MOTIFS)?, input.int_in_range(10..=70)?);
        let (origin, generated) = match kind {
            0 | 1 => ("free", generator::from_unstructured(input, Family::Free, lines.min(50))?),
            2 => {
                // From a seed, so that the bytes after it move only the edits.
                let original =
                    generator::from_seed(family, input.arbitrary::<u16>()?.into(), lines);
                let mutant = generator::mutate_unstructured(input, &original.module);
                ("mutant", mutant.expect("a generated program is far from every limit"))
            }
            _ => (family.name(), generator::from_unstructured(input, family, lines)?),
        };
        Ok(Case { domain, method, origin, generated })
    }
}

/// A solver, and a context policy that it can work with.
fn draw_method<'a>(
    input: &mut Unstructured<'_>,
    registry: &'a Registry,
) -> arbitrary::Result<(&'a str, ContextPolicy)> {
    use ContextPolicy::{Bounded, Calls, Full, Inline};
    let (name, solver) = input.choose_iter(in_process::solvers(registry))?;
    let mut policies =
        vec![ContextPolicy::None, Calls(1), Calls(2), Inline, Full, Bounded(1), Bounded(3)];
    policies.retain(|policy| policy.conflict_with(solver.promises()).is_none());
    Ok((name, *input.choose(&policies)?))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn holds_on_seeded_inputs_that_reach_the_analyses() {
        const INPUTS: usize = 50;
        let (mut random, mut bytes, mut seen) =
            (fastrand::Rng::with_seed(1), [0; 2048], Vec::new());
        for _ in 0..INPUTS {
            random.fill(&mut bytes);
            seen.extend(check(&mut Unstructured::new(&bytes)).unwrap());
        }
        for (name, percent) in [
            ("analysed", 75),
            ("widens", 40),
            ("near miss", 30),
            ("recursion", 10),
            ("free", 30),
            ("mutant", 10),
        ] {
            let count = seen.iter().filter(|&&seen| seen == name).count();
            assert!(count * 100 >= percent * INPUTS, "{name}: {count} of {INPUTS}");
        }
    }
}
