//! Holds the analysis of a rewritten program against the original.
//!
//! The two fail the same checks, so a proof that a run of the original refutes is unsound. A proof
//! that the rewrite loses is not, and neither is more work. Those are *brittleness*: no finding,
//! but a sign that a result rests on an accident of spelling.

use std::collections::BTreeSet;

use domains::analysis::Verdict;
use domains::lang::{Check, Program};
use generator::Rewrite;

use super::{Checked, Specimen};
use crate::results::{Cell, Finding, Oracle, Outcome};

const TIMES_THE_WORK: u64 = 10;

/// Less work than this counts as this much, since a multiple of next to nothing says nothing.
const LEAST_EVALUATIONS: u64 = 20;
const LEAST_ALLOCATIONS: u64 = 2_000;

/// What a rewritten program was made from.
pub(super) struct Original {
    pub specimen: Specimen,
    pub rewrite: Rewrite,
}

impl Original {
    pub fn check_verdicts(&self, rewritten: &Program, cell: &Cell) -> Checked {
        let (open, program) = (open_checks(rewritten, cell), &self.specimen.loaded.program);
        let mut failures = self.specimen.failures().map(|(check, seed)| (program[check], seed));
        let Some((check, seed)) = failures.find(|(check, _)| !open.contains(check)) else {
            return Ok(());
        };
        let message = format!(
            "a check ({}) is proved after {}, but a run of the original fails it",
            check.kind, self.rewrite
        );
        Err(Finding::new(Oracle::Verdicts, message).on_line(check.span.line).in_run(seed).into())
    }

    /// How the cell `after` the rewrite is worse than the same cell `before` it.
    pub fn brittleness(&self, rewritten: &Program, before: &Cell, after: &Cell) -> Option<String> {
        let rewrite = self.rewrite;
        if (before.outcome, after.outcome) != (Outcome::Ok, Outcome::Ok) {
            let is_lost = before.outcome == Outcome::Ok && after.outcome == Outcome::Diverged;
            return is_lost.then(|| format!("after {rewrite}, the analysis diverges"));
        }
        let program = &self.specimen.loaded.program;
        let (was_open, is_open) = (open_checks(program, before), open_checks(rewritten, after));
        let mut checks = program.checks().map(|(_, check)| check);
        if let Some(lost) = checks.find(|it| is_open.contains(it) && !was_open.contains(it)) {
            let (kind, line) = (lost.kind, lost.span.line);
            return Some(format!("after {rewrite}, a check ({kind}) on line {line} is not proved"));
        }
        let (was, is) = (before.counters, after.counters);
        let work = [
            ("evaluations", was.evaluations, is.evaluations, LEAST_EVALUATIONS),
            ("allocations", was.allocations, is.allocations, LEAST_ALLOCATIONS),
        ];
        let (what, was, is, _) =
            work.into_iter().find(|&(_, was, is, least)| is >= TIMES_THE_WORK * was.max(least))?;
        Some(format!("after {rewrite}, it takes {is} {what} in place of {was}"))
    }
}

/// The checks that are not proved. Inlining gives one place several.
fn open_checks(program: &Program, cell: &Cell) -> BTreeSet<Check> {
    let judged = program.checks().zip(&cell.verdicts.0);
    judged
        .filter(|(_, verdict)| **verdict == Verdict::Unknown)
        .map(|((_, check), _)| *check)
        .collect()
}
