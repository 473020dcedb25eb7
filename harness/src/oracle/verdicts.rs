//! No check that a run failed is proved, and none that a run reached is unreachable.

use domains::analysis::Verdict;
use domains::lang::Program;
use domains::lang::concrete::Run;
use rustc_hash::FxHashSet;

use super::{Checked, Specimen};
use crate::results::{Finding, Oracle};

pub(super) fn check(specimen: &Specimen, verdicts: &[Verdict]) -> Checked {
    let (program, expected) = (&specimen.loaded.program, &specimen.loaded.expectations);
    let finding = |message| Finding::new(Oracle::Verdicts, message);
    if verdicts.len() != program.checks().len() {
        let message = format!("{} verdicts for {} checks", verdicts.len(), program.checks().len());
        return Err(finding(message).into());
    }
    specimen.runs().iter().try_for_each(|run| check_run(program, run, verdicts))?;
    // What follows needs no run, so it holds even for a failure that no seed finds.
    let open = || program.checks().filter(|(id, _)| verdicts[id.index()] == Verdict::Unknown);
    let open_lines: FxHashSet<u32> = open().map(|(_, check)| check.span.line).collect();
    let mut lines = program.checks().map(|(_, check)| check.span.line);
    if let Some(line) =
        lines.find(|it| expected.failing_lines.contains(it) && !open_lines.contains(it))
    {
        let message = "every check is proved on a line that is marked `fails`".to_owned();
        return Err(finding(message).on_line(line).into());
    }
    if expected.safe == Some(false)
        && open().all(|(_, check)| !specimen.loaded.is_relevant(check.kind))
    {
        return Err(finding("the task is unsafe, but its property is proved".to_owned()).into());
    }
    Ok(())
}

pub(super) fn check_run(program: &Program, run: &Run, verdicts: &[Verdict]) -> Checked {
    let proved = run.failures().find(|id| verdicts[id.index()] == Verdict::Proved);
    let mut ids = program.checks().map(|(id, _)| id);
    let hidden =
        ids.find(|id| verdicts[id.index()] == Verdict::Unreachable && run.reached[id.index()]);
    let (check, wrong) = match (hidden, proved) {
        (Some(id), _) => (program[id], "is unreachable, but a run reaches it"),
        (_, Some(id)) => (program[id], "is proved, but a run fails it"),
        _ => return Ok(()),
    };
    let finding = Finding::new(Oracle::Verdicts, format!("a check ({}) {wrong}", check.kind));
    Err(finding.on_line(check.span.line).in_run(run.seed).into())
}
