//! `auto`: from cheap configurations to costly ones, and concrete runs on what they leave.
//!
//! Each configuration is sound alone, so a check is settled by the first that proves it. No
//! configuration may starve the others: each first gets a share of the time, and those that needed
//! more divide what is left. A few runs come early, because nothing can prove a check that fails.
//! They too get a share, which holds even in the middle of a run. A program with so few runs that all
//! can be made needs no domain.

mod schedule;

use std::rc::Rc;
use std::time::{Duration, Instant};

use domains::lang::CheckKind;
use domains::lang::concrete::{Ending, RunOptions};

use crate::MakeRegistry;
use crate::analyze::answers::Answers;
use crate::analyze::runs::{Runner, Version, Walk};
use crate::error::Error;
use crate::oracle::refute::SHORTEST_RUN;
use crate::program::{ListedCheck, Loaded, Source};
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

/// The runs that test what a proof has assumed.
const CHECKING_RUNS: u64 = 50;
const CHECKING_STEPS: usize = 50_000;

/// Answers as many checks as it can within `limits.timeout` seconds of wall time.
pub(crate) fn analyze(
    registry: MakeRegistry<'_>,
    source: &Source,
    loaded: &Loaded,
    limits: &Limits,
    detail: Detail,
) -> Result<Answers, Error> {
    let start = Instant::now();
    let mut answers = inquire(registry, source, loaded, limits, detail)?;
    let lacks_only_an_end = |it: &Answers| it.is_endless && it.verdict() == "safe";
    // Leaks are looked for at a program's end, so one that has none is given one.
    for variant in c::Variant::ENDING {
        let timeout = limits.timeout - start.elapsed().as_secs_f64();
        if !lacks_only_an_end(&answers) || timeout <= 0.0 {
            break;
        }
        let ending = source.translated_as(variant);
        let Ok(loaded) = ending.load() else { break };
        let mut again =
            inquire(registry, &ending, &loaded, &Limits { timeout, ..*limits }, detail)?;
        answers.attempts.append(&mut again.attempts);
        if again.verdict() == "safe" && again.caveat.is_none() {
            again.attempts = answers.attempts;
            return Ok(again);
        }
        if !lacks_only_an_end(&again) {
            break;
        }
    }
    Ok(answers)
}

fn inquire(
    registry: MakeRegistry<'_>,
    source: &Source,
    loaded: &Loaded,
    limits: &Limits,
    detail: Detail,
) -> Result<Answers, Error> {
    let (registry, whole) = (registry(), Duration::from_secs_f64(limits.timeout));
    let mut inquiry = Inquiry {
        worker: Worker::new(&registry),
        runner: Runner::new(loaded),
        next_seed: 0,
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
        // Invariants come from the domains alone, so those go first if any are wanted.
        if position == 0 && detail == Detail::default() {
            inquiry.make_all_runs(EARLY_RUNS.share / 2.0);
        }
    }
    inquiry.make_all_runs(EARLY_RUNS.share);
    inquiry.refute(&LATE_RUNS);
    inquiry.seek_leaks_of_endless_runs();
    inquiry.seek_invalid_accesses();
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
    runner: Runner<'a>,
    next_seed: u64,
    /// The run of a program that makes no choices, as far as it has been followed.
    only_run: Option<Walk>,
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
        // A worker that was lost reads the program again, which is not this attempt's time.
        self.worker.deadline = None;
        self.worker.list(self.source, self.detail)?;
        let time = time.min(self.time_left());
        self.worker.deadline = Some(Instant::now() + time);
        let mut analyzed =
            self.worker.analyze(self.source, configuration, &self.limits, self.detail)?;
        let outcome = analyzed.cell.outcome;
        if outcome == Outcome::Timeout {
            analyzed.cell.reason = Some(format!("no result after {:.2} s", time.as_secs_f64()));
        }
        self.answers.add_analysis(analyzed);
        Ok(outcome)
    }

    fn until(&self, share: f64) -> Instant {
        Instant::now() + self.time_left().mul_f64(share)
    }

    fn has_open_checks(&self) -> bool {
        self.answers.open().next().is_some()
    }

    fn make_all_runs(&mut self, share: f64) {
        if !self.has_open_checks() || self.answers.is_violated() {
            return;
        }
        let until = self.until(share);
        if let Some(runs) =
            self.runner.versions().find_map(|it| it.all_runs_pass(self.loaded, until))
        {
            self.answers.add_all_runs(runs);
        }
    }

    /// The analyses look for leaks at a program's end, so this is worth doing even after a proof.
    fn seek_leaks_of_endless_runs(&mut self) {
        let (until, runner) = (self.until(EARLY_RUNS.share), &self.runner);
        let Some(version) = (!self.answers.is_violated()).then(|| runner.stopping()).flatten()
        else {
            return;
        };
        for seed in (0..EARLY_RUNS.runs as u64).take_while(|_| Instant::now() < until) {
            let walk = version.walk(&runner.options(seed), Some(until), &mut |_| {});
            record(&mut self.answers, self.loaded, version, &walk, seed);
            if walk.is_only_run() || self.answers.is_violated() {
                break;
            }
        }
    }

    /// A proof about C takes for granted that there are none, so it is void if a run has one.
    fn seek_invalid_accesses(&mut self) {
        let (until, loaded) = (self.until(EARLY_RUNS.share), self.loaded);
        let has_memory = loaded.program.variables().any(|(_, it)| it.is_map());
        let is_assumed = has_memory && !loaded.is_relevant(CheckKind::UseAfterFree);
        let Some(version) = is_assumed.then(|| self.runner.versions().next()).flatten() else {
            return;
        };
        for seed in (0..CHECKING_RUNS).take_while(|_| Instant::now() < until) {
            let walk = version.walk(
                &RunOptions { steps: CHECKING_STEPS, ..RunOptions::new(seed) },
                Some(until),
                &mut |_| {},
            );
            if let Some((file, span)) =
                version.invalid_access(loaded, &walk).map(|it| loaded.locate(it))
            {
                self.answers.caveat = Some(format!(
                    "{file}:{span}: a run makes an invalid access, after which anything may happen"
                ));
                return;
            }
            if walk.is_only_run() {
                return;
            }
        }
    }

    fn prolong_only_run(&mut self, share: f64) {
        let Some(walk) = self.only_run.filter(|_| self.has_open_checks()) else { return };
        let until = Some(self.until(share));
        // Where both translations are long, the usual one takes fewer steps.
        let mut versions: Vec<_> = self.runner.versions().collect();
        versions.sort_by_key(|it| !Rc::ptr_eq(&it.program, &self.loaded.program));
        for version in versions {
            let Some(longer) = version.prolong(&walk, until, &mut |_| {}) else { continue };
            if version.passes(self.loaded, &longer) {
                return self.answers.add_all_runs(1);
            }
            if longer.ending != Ending::CutShort {
                return record(&mut self.answers, self.loaded, version, &longer, 0);
            }
        }
    }

    fn refute(&mut self, effort: &Effort) {
        let (until, mut steps) = (self.until(effort.share), 0);
        for _ in 0..effort.runs {
            let is_spent = steps > effort.steps || Instant::now() >= until;
            let is_of_use = self.has_open_checks()
                || self.answers.rests_on_overflow() && self.next_seed < EARLY_RUNS.runs as u64;
            if is_spent || self.only_run.is_some() || !is_of_use {
                break;
            }
            let (seed, mut last) = (self.next_seed, None);
            for version in self.runner.versions() {
                let walk = *last.insert(version.walk(
                    &self.runner.options(seed),
                    Some(until),
                    &mut |_| {},
                ));
                steps += walk.states;
                if walk.ending != Ending::CutShort {
                    record(&mut self.answers, self.loaded, version, &walk, seed);
                    break;
                }
            }
            let walk = last.expect("there is a translation");
            if walk.ending == Ending::CutShort && Instant::now() >= until {
                // The clock has cut it short, so the next round starts with runs that fit its time.
                self.runner.steps = self.runner.steps.min(walk.states.max(SHORTEST_RUN));
            }
            self.runner.note(&walk);
            self.next_seed += 1;
            self.only_run = walk.is_only_run().then_some(walk);
        }
    }
}

fn record(answers: &mut Answers, loaded: &Loaded, version: &Version, walk: &Walk, seed: u64) {
    let (Some(check), Ending::Failed(id)) = (version.failed_check(loaded, walk), walk.ending)
    else {
        return;
    };
    let index = Rc::ptr_eq(&version.program, &loaded.program).then_some(id.index());
    let listed = ListedCheck { index, ..loaded.listed(&check) };
    if let Some(failure) =
        (!answers.is_refuted(&listed)).then(|| version.failure(loaded, walk, seed)).flatten()
    {
        answers.add_failure(listed, seed, failure.has_overflowed);
    }
}
