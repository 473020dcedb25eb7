//! The score of a suite on tasks that have an expected verdict.

use std::fmt::{self, Display};

use domains::analysis::Verdict;

use crate::results::{Cell, ProgramRecord, ProgramResults};

#[derive(Default, PartialEq)]
pub(super) struct Score {
    proved: usize,
    refuted: usize,
    unknown: usize,
    unsupported: usize,
    wrong: usize,
}

impl Score {
    pub fn add(&mut self, ProgramResults { program, cells }: &ProgramResults) {
        let is_refuted = program.checks.iter().any(|c| !c.ignored && c.failing_seed.is_some());
        let is_proved = is_proved(program, cells);
        *match program.expected_safe {
            _ if program.error.as_ref().is_some_and(|error| error.unsupported) => {
                &mut self.unsupported
            }
            None => return,
            Some(true) if is_refuted => &mut self.wrong,
            Some(false) if is_proved => &mut self.wrong,
            Some(false) if is_refuted && !program.findings.is_empty() => &mut self.wrong,
            Some(true) if is_proved => &mut self.proved,
            Some(false) if is_refuted => &mut self.refuted,
            Some(_) => &mut self.unknown,
        } += 1;
    }
}

/// Whether some cell or other proves each check.
fn is_proved(program: &ProgramRecord, cells: &[Cell]) -> bool {
    let proves =
        |cell: &Cell, at: usize| cell.verdicts.0.get(at).is_some_and(|&v| v != Verdict::Unknown);
    let mut checks = program.checks.iter().enumerate();
    checks.all(|(at, check)| check.ignored || cells.iter().any(|cell| proves(cell, at)))
}

impl Display for Score {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Score { proved, refuted, unknown, unsupported, wrong } = self;
        write!(
            f,
            "{proved} proved, {refuted} refuted, {unknown} unknown, {unsupported} unsupported, {wrong} wrong"
        )
    }
}
