//! Analyses one cell, and holds the result against concrete runs and against its own promises.
//!
//! All of this runs in the calling process. Commands reach it through a worker.

mod aim;
mod completeness;
mod membership;
mod precision;
pub(crate) mod refute;
mod rewritten;
mod specimen;
#[cfg(test)]
mod tests;
pub(crate) mod tool;
mod translation;
mod verdicts;

use domains::analysis::{Analysis, ContextPolicy, Settings, Stop, Verdict};
use domains::lang::concrete::{Outliers, Wanted};
use domains::size_limit::with_small_limits;
use membership::Tester;
pub(crate) use precision::proved;
pub(crate) use specimen::Specimen;

use crate::Registry;
use crate::results::{Cell, Configuration, Counters, Finding, Oracle, Outcome, Verdicts};
use crate::subject::Limits;
use system::resources::measure;

/// Evaluations allowed for each node, with 100 nodes added for the sake of small programs.
const FUEL_A_NODE: u64 = 1000;
/// For a solver that may diverge, whose running out is no finding and so needs less margin.
const FUEL_A_NODE_UNPROMISED: u64 = 100;
/// `full` on recursion diverges as a rule, and its contexts get costlier as it goes. Nor is
/// it worth watching a solver diverge for longer on a generated program.
const FUEL_A_NODE_UNBOUNDED: u64 = 25;

/// Whether running out of fuel, time or memory is a finding.
pub(crate) fn must_terminate(registry: &Registry, of: &Configuration, is_recursive: bool) -> bool {
    let solver = registry.solver(&of.solver).map(|entry| entry.solver.promises());
    solver.is_ok_and(|promises| promises.terminates) && !has_unbounded_contexts(of, is_recursive)
}

fn has_unbounded_contexts(of: &Configuration, is_recursive: bool) -> bool {
    is_recursive && of.context.parse() == Ok(ContextPolicy::Full)
}

fn default_fuel(registry: &Registry, specimen: &Specimen, of: &Configuration) -> u64 {
    let program = &specimen.loaded.program;
    let for_each_node = if must_terminate(registry, of, program.is_recursive()) {
        FUEL_A_NODE
    } else if has_unbounded_contexts(of, program.is_recursive()) || specimen.family.is_some() {
        FUEL_A_NODE_UNBOUNDED
    } else {
        FUEL_A_NODE_UNPROMISED
    };
    (program.nodes().len() as u64 + 100) * for_each_node
}

/// Runs the analysis alone. The error names a configuration that does not exist.
pub(crate) fn analyze(
    registry: &Registry,
    specimen: &Specimen,
    configuration: &Configuration,
    limits: &Limits,
) -> Result<(Cell, Option<Box<dyn Analysis>>), String> {
    let program = &specimen.loaded.program;
    let analyzer = &registry.domain(&configuration.domain)?.analyzer;
    let settings = Settings::new(
        registry.solver(&configuration.solver)?.solver.clone(),
        configuration.context.parse()?,
        limits.fuel.unwrap_or_else(|| default_fuel(registry, specimen, configuration)),
    );
    let (result, cost) = measure(|| analyzer.analyze(program, &settings));
    let mut cell = Cell::new(&specimen.name, configuration, Outcome::Ok);
    cell.cpu_seconds = cost.cpu_seconds;
    cell.counters =
        Counters { allocations: cost.allocations, peak_bytes: cost.peak_bytes, ..cell.counters };
    Ok(match result {
        Ok(analysis) => {
            let work = analysis.counters();
            let Counters { evaluations, joins, widenings, .. } = &mut cell.counters;
            (*evaluations, *joins, *widenings) = (work.evaluations, work.joins, work.widenings);
            cell.verdicts = Verdicts(analysis.verdicts().to_vec());
            cell.hit_limit = analysis.hit_limit();
            (cell, Some(analysis))
        }
        Err(Stop::Diverged) => {
            cell.counters.evaluations = settings.fuel;
            let reason = format!("no fixpoint after {} evaluations", settings.fuel);
            let must_terminate = must_terminate(registry, configuration, program.is_recursive());
            (cell.stopped(Outcome::Diverged, reason, must_terminate), None)
        }
        Err(Stop::Inapplicable(reason)) => {
            (cell.stopped(Outcome::Inapplicable, reason, false), None)
        }
    })
}

/// Runs the analysis and then every oracle, up to the first that objects.
pub(crate) fn examine(
    registry: &Registry,
    specimen: &Specimen,
    configuration: &Configuration,
    limits: &Limits,
) -> Result<Cell, String> {
    examine_and_tell(registry, specimen, configuration, limits, &mut |_| {})
}

/// Hears whose time it is: the oracles' own, with the cell so far, or with `None` the domain's again.
pub(crate) type Tell<'a> = &'a mut dyn FnMut(Option<&Cell>);

/// [`examine`], for a caller that limits time.
pub(crate) fn examine_and_tell(
    registry: &Registry,
    specimen: &Specimen,
    configuration: &Configuration,
    limits: &Limits,
    tell: Tell<'_>,
) -> Result<Cell, String> {
    with_small_limits(specimen.small_limits, || {
        let mut cell = apply_oracles(registry, specimen, configuration, limits, tell)?;
        if let Some(original) = specimen.original.as_ref().filter(|_| cell.finding.is_none()) {
            tell(None);
            let (before, _) = analyze(registry, &original.specimen, configuration, limits)?;
            cell.brittle = original.brittleness(&specimen.loaded.program, &before, &cell);
        }
        Ok(cell)
    })
}

fn apply_oracles(
    registry: &Registry,
    specimen: &Specimen,
    configuration: &Configuration,
    limits: &Limits,
    tell: Tell<'_>,
) -> Result<Cell, String> {
    let (mut cell, analysis) = analyze(registry, specimen, configuration, limits)?;
    let Some(analysis) = analysis else { return Ok(cell) };
    cell.proved = proved(specimen, analysis.verdicts());
    if let Err(finding) = check_soundness(specimen, &*analysis, &mut cell, tell) {
        return Ok(Cell { outcome: Outcome::Unsound, finding: Some(finding), ..cell });
    }
    let domain = registry.domain(&configuration.domain)?;
    if *configuration == domain.default_configuration() {
        cell.finding = precision::check_expected(specimen, &domain.name, analysis.verdicts()).err();
    }
    // A claim of completeness is made for the usual limits.
    if let Some(class) = domain.complete_for.filter(|_| !specimen.small_limits) {
        tell(Some(&cell));
        match completeness::check(&specimen.loaded.program, &*analysis, class) {
            Ok(enumerated) => cell.shown_complete = Some(enumerated),
            Err(missed) => cell.finding = Some(Finding::new(Oracle::Precision, missed).into()),
        }
    }
    Ok(cell)
}

/// An oracle's objection.
type Checked = Result<(), Box<Finding>>;

fn check_soundness(
    specimen: &Specimen,
    analysis: &dyn Analysis,
    cell: &mut Cell,
    tell: Tell<'_>,
) -> Checked {
    tell(Some(cell));
    let mut tester = Tester::new(&specimen.loaded.program, analysis);
    let checked = check_against_runs(specimen, &mut tester, analysis.verdicts());
    (cell.states_checked, cell.gave_up) = (tester.states_checked, tester.gave_up);
    checked?;
    if let Some(original) = &specimen.original {
        original.check_verdicts(&specimen.loaded.program, cell)?;
    }
    // These two run the domain's own operations.
    tell(None);
    analysis.check_fixpoint().map_err(|flaw| Finding::new(Oracle::Fixpoint, flaw))?;
    analysis.check_laws().map_err(|violation| {
        let message = format!("a law does not hold: {}", violation.law);
        Box::new(Finding { fact: Some(violation.operands), ..Finding::new(Oracle::Laws, message) })
    })
}

/// The runs that are easiest to repeat come first.
fn check_against_runs(
    specimen: &Specimen,
    tester: &mut Tester<'_>,
    verdicts: &[Verdict],
) -> Checked {
    // A run that was searched for can be far longer than the standard ones. It is there for its
    // failure, so its middle is passed over.
    for run in specimen.runs() {
        tester.check(run, Wanted::Ends(generator::STEPS + 1), &mut |_, _| {})?;
    }
    verdicts::check(specimen, verdicts)?;
    for Outliers { run, positions } in specimen.outliers() {
        tester.check(run, Wanted::Positions(positions), &mut |_, _| {})?;
        verdicts::check_run(tester.program, run, verdicts)?;
    }
    aim::check(tester, specimen.runs())
}
