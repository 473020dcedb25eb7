//! The score of a suite on tasks that have an expected verdict.

use std::fmt::{self, Display};

use domains::analysis::Verdict;

use crate::results::{Cell, ProgramRecord, Results};

#[derive(Default, PartialEq)]
pub(super) struct Score {
    proved: usize,
    refuted: usize,
    unknown: usize,
    unsupported: usize,
    wrong: usize,
}

impl Score {
    /// `None` if the suite has no task.
    pub fn of(results: &Results) -> Option<Score> {
        let mut score = Score::default();
        for program in &results.programs {
            let is_refuted = program.checks.iter().any(|c| !c.ignored && c.failing_seed.is_some());
            let is_proved = is_proved(program, results.cells_of(&program.name));
            *match program.expected_safe {
                _ if program.error.as_ref().is_some_and(|error| error.unsupported) => {
                    &mut score.unsupported
                }
                None => continue,
                Some(true) if is_refuted => &mut score.wrong,
                Some(false) if is_proved => &mut score.wrong,
                Some(true) if is_proved => &mut score.proved,
                Some(false) if is_refuted => &mut score.refuted,
                Some(_) => &mut score.unknown,
            } += 1;
        }
        (score != Score::default()).then_some(score)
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
