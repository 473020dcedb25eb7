//! No check that a run failed is proved, and none that a run reached is unreachable.

use domains::analysis::Verdict;
use domains::lang::concrete::Ending;

use super::{Checked, Specimen};
use crate::results::{Finding, Oracle};

pub(super) fn check(specimen: &Specimen, verdicts: &[Verdict]) -> Checked {
    let (program, expected) = (&specimen.loaded.program, &specimen.loaded.expectations);
    let finding = |message| Finding::new(Oracle::Verdicts, message);
    if verdicts.len() != program.checks().len() {
        let message = format!("{} verdicts for {} checks", verdicts.len(), program.checks().len());
        return Err(finding(message).into());
    }
    for run in specimen.runs() {
        for (id, check) in program.checks() {
            let wrong = match verdicts[id.index()] {
                Verdict::Proved if run.ending == Ending::Failed(id) => {
                    "is proved, but a run fails it"
                }
                Verdict::Unreachable if run.reached[id.index()] => {
                    "is unreachable, but a run reaches it"
                }
                _ => continue,
            };
            let message = format!("a check ({}) {wrong}", check.kind);
            return Err(finding(message).on_line(check.span.line).in_run(run.seed).into());
        }
    }
    // What follows needs no run, so it holds even for a failure that no seed finds.
    let open = || program.checks().filter(|(id, _)| verdicts[id.index()] == Verdict::Unknown);
    for &line in &expected.failing_lines {
        let has_checks = program.checks().any(|(_, check)| check.span.line == line);
        if has_checks && open().all(|(_, check)| check.span.line != line) {
            let message = "every check is proved on a line that is marked `fails`".to_owned();
            return Err(finding(message).on_line(line).into());
        }
    }
    if expected.safe == Some(false)
        && open().all(|(_, check)| !specimen.loaded.is_relevant(check.kind))
    {
        return Err(finding("the task is unsafe, but its property is proved".to_owned()).into());
    }
    Ok(())
}
