//! Takes an inequality that an analysis claims, and searches for choices that break it.
//!
//! The search starts from a run that comes to the claim, and changes one integer choice by 1. If
//! that brings the state closer to the border, the same slope says how far it is to the other side,
//! and the search jumps there. Where `x <= 1000000` is claimed and a run has `x = 7`, two more runs
//! try `x = 1000001`. Any choice is legal, so a state that the search finds is a real one.

use domains::lang::concrete::{Choice, Queries, Run, RunOptions, Wanted, run_with};
use domains::lang::{Int, NodeId};
use generator::RUNS;

use super::Checked;
use super::membership::Tester;
use crate::results::Finding;

const CLAIMS: usize = 6;
const CHOICES_A_CLAIM: usize = 3;
const JUMPS_A_CHOICE: usize = 4;

/// Claims are taken from this early in a run, which keeps each try short.
const FURTHEST_STEP: usize = 200;

/// The same `runs` and analysis always give the same search.
pub(super) fn check(tester: &mut Tester<'_>, runs: &[Run]) -> Checked {
    let mut random = fastrand::Rng::with_seed(0);
    for run in runs.iter().take(RUNS as usize).take(CLAIMS) {
        if run.choices.iter().any(|choice| matches!(choice, Choice::Integer(_))) {
            let steps = random.usize(..run.states().min(FURTHEST_STEP));
            aim(tester, RunOptions { steps, ..RunOptions::new(run.seed) }, &mut random)?;
        }
    }
    Ok(())
}

/// Aims at a claim of the node at which a run with these options stops.
fn aim(tester: &mut Tester<'_>, options: RunOptions, random: &mut fastrand::Rng) -> Checked {
    let start = run_with(tester.program, &options, Queries::Skipped);
    let is_integer = |&at: &usize| matches!(start.choices[at], Choice::Integer(_));
    let mut choices: Vec<usize> = (0..start.choices.len()).filter(is_integer).collect();
    let (last, mut claims) = (start.states() - 1, None);
    tester.check(&start, Wanted::Positions(&[last]), &mut |state, invariant| {
        claims = Some((state.node(), invariant.slacks(state)));
    })?;
    let Some((node, mut slacks)) = claims.filter(|(_, slacks)| !slacks.is_empty()) else {
        return Ok(());
    };
    let claim = random.usize(..slacks.len());
    let options = RunOptions { steps: 2 * options.steps + 20, script: start.choices, ..options };
    let mut search = Search { tester, options, node, claim, slack: slacks.swap_remove(claim) };

    // The latest choices have had the least time to be overwritten.
    let recent = choices.len().saturating_sub(2 * CHOICES_A_CLAIM);
    random.shuffle(&mut choices[recent..]);
    choices.into_iter().rev().take(CHOICES_A_CLAIM).try_for_each(|at| search.descend(at))
}

struct Search<'s, 'a> {
    tester: &'s mut Tester<'a>,
    /// The best run so far, and its least slack.
    options: RunOptions,
    slack: Int,
    node: NodeId,
    /// A position in the slacks of the node's invariant.
    claim: usize,
}

impl Search<'_, '_> {
    fn descend(&mut self, at: usize) -> Checked {
        for direction in [Int::ONE, Int::NEG_ONE] {
            let Some(slope) = self.gain_by(at, &direction)? else { continue };
            let mut stride = &self.slack / &slope + Int::ONE;
            for jump in 0..JUMPS_A_CHOICE {
                // A sound claim cannot be crossed. Its border is the next best, and else halfway.
                stride = match self.gain_by(at, &(&direction * &stride))? {
                    Some(_) => &self.slack / &slope + Int::ONE,
                    None if stride <= Int::ONE => break,
                    None if jump == 0 => stride - Int::ONE,
                    None => stride / 2,
                };
            }
            break;
        }
        Ok(())
    }

    /// Moves a choice, and keeps the move if it lowers the slack. Gives by how much.
    fn gain_by(&mut self, at: usize, change: &Int) -> Result<Option<Int>, Box<Finding>> {
        let mut options = self.options.clone();
        if let Choice::Integer(value) = &mut options.script[at] {
            *value += change;
        }
        let run = run_with(self.tester.program, &options, Queries::Skipped);
        let mut least = self.slack.clone();
        let checked = self.tester.check(&run, Wanted::At(self.node), &mut |state, invariant| {
            let slack = invariant.slacks(state).into_iter().nth(self.claim);
            least = slack.into_iter().fold(least.clone(), Int::min);
        });
        checked.map_err(|finding| with_choices(finding, &run))?;
        if least == self.slack {
            return Ok(None);
        }
        self.options = options;
        Ok(Some(std::mem::replace(&mut self.slack, least) - &self.slack))
    }
}

/// No seed repeats a run that was steered, so the finding lists its choices.
fn with_choices(mut finding: Box<Finding>, run: &Run) -> Box<Finding> {
    let shown = run.choices.iter().map(|choice| match choice {
        Choice::Branch(taken) => taken.to_string(),
        Choice::Integer(value) => value.to_string(),
    });
    let choices = shown.collect::<Vec<_>>().join(", ");
    finding.state = finding.state.map(|state| format!("{state} (in a run that chooses {choices})"));
    finding.seed = None;
    finding
}
