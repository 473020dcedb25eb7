//! Looks for concrete runs that fail.

use std::ops::{ControlFlow, Range};

use domains::lang::concrete::{Ending, Run, RunOptions, State, follow, run};
use domains::lang::{Action, Program, Type};

/// The longest run. A failure that a shorter run finds is found again, on the same seed, by this.
pub(crate) const LONGEST_RUN: usize = 2_000_000;
const SHORTEST_RUN: usize = 5_000;

/// How far [`prolong`] goes.
const PROLONGED_RUN: usize = 100_000_000;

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

/// Gives a program's only run, if that was cut short, the steps that other runs would have had.
/// Returns how it ends, and after how many steps. `visit` may cut it short again.
pub(crate) fn prolong(
    program: &Program,
    run: &Run,
    mut visit: impl FnMut(&State<'_>) -> ControlFlow<()>,
) -> Option<(Ending, usize)> {
    if run.ending != Ending::CutShort || !is_only_run(program, run) {
        return None;
    }
    // The steps that can take memory stay as few as in any run.
    let mut takes_memory = vec![false; program.nodes().len()];
    for (_, edge) in program.edges() {
        takes_memory[edge.source.index()] |= match &edge.action {
            Action::Call(call) => program[call.callee].recursive,
            other => matches!(other, Action::New(_) | Action::Store(..)),
        };
    }
    let (mut steps, mut growth) = (0, 0);
    let options = RunOptions { steps: PROLONGED_RUN, ..RunOptions::new(run.seed) };
    let ending = follow(program, &options, |state| {
        steps += 1;
        growth += usize::from(takes_memory[state.node().index()]);
        if growth > LONGEST_RUN { ControlFlow::Break(()) } else { visit(state) }
    });
    Some((ending, steps))
}
