//! Looks for concrete runs that fail.

use std::ops::Range;

use domains::lang::concrete::{Ending, Run, RunOptions, run};
use domains::lang::{Program, Type};

/// The longest run. A failure that a shorter run finds is found again, on the same seed, by this.
pub(crate) const LONGEST_RUN: usize = 2_000_000;
pub(crate) const SHORTEST_RUN: usize = 5_000;

/// Runs a program on one seed after another.
///
/// Runs that are cut short halve the length of the next, so that a program that seldom ends gets a
/// few long runs and many short ones.
pub(crate) struct Search<'a> {
    program: &'a Program,
    seeds: Range<u64>,
    pub steps: usize,
}

impl<'a> Search<'a> {
    pub fn new(program: &'a Program, seeds: Range<u64>) -> Self {
        Search { program, seeds, steps: LONGEST_RUN }
    }

    pub fn next_failure(&mut self) -> Option<Run> {
        self.find(|run| matches!(run.ending, Ending::Failed(_)))
    }
}

impl Iterator for Search<'_> {
    type Item = Run;

    fn next(&mut self) -> Option<Run> {
        let options = RunOptions { steps: self.steps, ..RunOptions::new(self.seeds.next()?) };
        let run = run(self.program, &options);
        if run.states() > self.steps && self.steps > SHORTEST_RUN {
            self.steps = (self.steps / 2).max(SHORTEST_RUN);
        }
        Some(run)
    }
}

/// Whether every seed gives this run, as far as it went.
pub(crate) fn is_only_run(program: &Program, run: &Run) -> bool {
    let has_terms = program.variables().any(|(_, it)| it.ty == Type::Term);
    run.choices.is_empty() && program.operators().len() == 0 && !has_terms
}
