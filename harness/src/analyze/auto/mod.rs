//! `auto`: from cheap configurations to costly ones, and concrete runs on what they leave.
//!
//! Each configuration is sound alone, so a check is settled by the first that proves it. No
//! configuration may starve the others: each first gets a share of the time, and those that needed
//! more divide what is left. A few runs come early, because nothing can prove a check that fails.

mod schedule;

use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use domains::lang::concrete::{Ending, Run};

use crate::MakeRegistry;
use crate::analyze::answers::Answers;
use crate::error::Error;
use crate::oracle::refute::{Search, is_only_run, prolong};
use crate::program::{Loaded, Source};
use crate::results::Outcome;
use crate::run::invariants::Detail;
use crate::run::worker::Worker;
use crate::subject::Limits;
use schedule::Step;

/// The part of the whole time that one configuration gets at first.
const FIRST_SHARE: f64 = 1.0 / 6.0;

/// What one round of runs may use.
struct Effort {
    runs: usize,
    steps: usize,
    /// A part of the time that is left.
    share: f64,
}

const EARLY_RUNS: Effort = Effort { runs: 200, steps: 1_000_000, share: 0.1 };
const LATE_RUNS: Effort = Effort { runs: 20_000, steps: 20_000_000, share: 0.3 };

/// Answers as many checks as it can within `limits.timeout` seconds of wall time.
pub(crate) fn analyze(
    registry: MakeRegistry<'_>,
    source: &Source,
    loaded: &Loaded,
    limits: &Limits,
    detail: Detail,
) -> Result<Answers, Error> {
    let (registry, whole) = (registry(), Duration::from_secs_f64(limits.timeout));
    let mut inquiry = Inquiry {
        worker: Worker::new(&registry),
        search: Search::new(&loaded.program, 0..u64::MAX),
        only_run: None,
        answers: Answers::new(loaded.listing()),
        deadline: Instant::now() + whole,
        source,
        loaded,
        // The clock bounds the work here, so deep tabulation need not fit the usual fuel.
        limits: Limits { fuel: limits.fuel.or(Some(u64::MAX)), ..*limits },
        detail,
    };
    let mut unfinished = Vec::new();
    for (position, step) in schedule::steps(&registry).into_iter().enumerate() {
        if position == 0 || inquiry.can_use(&step) {
            let outcome = inquiry.attempt(&step, whole.mul_f64(FIRST_SHARE))?;
            unfinished.extend((outcome == Outcome::Timeout).then_some(step));
        }
        if position == 0 {
            inquiry.refute(&EARLY_RUNS);
        }
    }
    inquiry.refute(&LATE_RUNS);
    inquiry.prolong_only_run(if unfinished.is_empty() { 1.0 } else { LATE_RUNS.share });
    for (position, step) in unfinished.iter().enumerate() {
        // A second try is of use only with more time than the first had.
        let left = inquiry.time_left();
        let share = if position + 1 < unfinished.len() { left.mul_f64(0.7) } else { left };
        if share > whole.mul_f64(FIRST_SHARE) && inquiry.can_use(step) {
            inquiry.attempt(step, share)?;
        }
    }
    Ok(inquiry.answers)
}

struct Inquiry<'a> {
    worker: Worker<'a>,
    search: Search<'a>,
    /// The run of a program that makes no choices.
    only_run: Option<Run>,
    answers: Answers,
    deadline: Instant,
    source: &'a Source,
    loaded: &'a Loaded,
    limits: Limits,
    detail: Detail,
}

impl Inquiry<'_> {
    fn time_left(&self) -> Duration {
        self.deadline.saturating_duration_since(Instant::now())
    }

    fn can_use(&self, (_, needs): &Step) -> bool {
        let program = &self.loaded.program;
        let open: Vec<_> = self.answers.open().map(|check| program[check].kind).collect();
        let is_of_use = !open.is_empty() && needs.iter().all(|need| need.is_met(program, &open));
        is_of_use && !self.time_left().is_zero()
    }

    fn attempt(&mut self, (configuration, _): &Step, time: Duration) -> Result<Outcome, Error> {
        self.worker.deadline = Some(self.deadline.min(Instant::now() + time));
        let analyzed =
            self.worker.analyze(self.source, configuration, &self.limits, self.detail)?;
        let outcome = analyzed.cell.outcome;
        self.answers.add_analysis(analyzed);
        Ok(outcome)
    }

    fn prolong_only_run(&mut self, share: f64) {
        const STEPS_A_LOOK_AT_THE_CLOCK: u32 = 1 << 14;
        let Some(run) = self.only_run.take().filter(|_| self.has_open_checks()) else { return };
        let (until, mut steps) = (Instant::now() + self.time_left().mul_f64(share), 0);
        let ended = prolong(&self.loaded.program, &run, |_| {
            steps += 1;
            match steps % STEPS_A_LOOK_AT_THE_CLOCK == 0 && Instant::now() >= until {
                true => ControlFlow::Break(()),
                false => ControlFlow::Continue(()),
            }
        });
        if let Some((Ending::Failed(check), _)) = ended {
            self.answers.add_failure(check, run.seed);
        }
    }

    fn has_open_checks(&self) -> bool {
        self.answers.open().next().is_some()
    }

    fn refute(&mut self, effort: &Effort) {
        let until = Instant::now() + self.time_left().mul_f64(effort.share);
        let mut steps = 0;
        for _ in 0..effort.runs {
            let is_spent = steps > effort.steps || Instant::now() >= until;
            if is_spent || self.only_run.is_some() || !self.has_open_checks() {
                break;
            }
            let Some(run) = self.search.next() else { break };
            steps += run.states();
            if let Ending::Failed(check) = run.ending {
                self.answers.add_failure(check, run.seed);
            }
            self.only_run = is_only_run(&self.loaded.program, &run).then_some(run);
        }
    }
}
