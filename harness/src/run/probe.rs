//! Runs the probe: on a library through its adapter, and on a registered domain in a worker.

use std::time::{Duration, Instant};

use probe::Script;
use probe::judge::{Fault, Oracle as Objector};
use probe::library::Library;
use probe::search::{Batch, Direct, Finding as ProbeFinding, Rig, Search, Searched};
use probe::subject::{Broken, Failure, Profile};
use serde::{Deserialize, Serialize};

use super::worker::{Lost, Worker};
use crate::results::{Finding, Oracle, Outcome, ProgramRecord};
use crate::subject::{Limits, library};
use crate::{DomainEntry, Registry};

/// How many scripts the default suite gives each base domain.
const SCRIPTS_IN_A_SUITE: u64 = 400;

/// The most scripts in one request to a worker.
const LARGEST_BATCH: u64 = 128;

/// A batch is not interrupted, so one that takes longer would overrun the end of a timed search.
const SLOW_BATCH: Duration = Duration::from_millis(250);

/// What one operation may take, unless a flag says otherwise.
pub(crate) const LIMITS: Limits = Limits { timeout: 5.0, ..Limits::DEFAULT };

/// What a worker is asked to do with a domain.
#[derive(Serialize, Deserialize)]
pub(crate) enum Task {
    Search(Batch),
    Replay(Script),
}

#[derive(Serialize, Deserialize)]
pub(crate) enum Done {
    Searched(Searched),
    Replayed(Vec<Fault>),
}

impl Task {
    /// In the worker.
    pub fn carry_out(&self, domain: &DomainEntry) -> Result<Done, String> {
        let mut rig = Direct::new(domain.subject()?);
        match self {
            Task::Search(batch) => rig.search(batch).map(Done::Searched),
            Task::Replay(script) => rig.replay(script).map(Done::Replayed),
        }
        .map_err(|broken| broken.0)
    }
}

pub(crate) fn library_rig(path: &str, limits: &Limits) -> Result<Direct, String> {
    let library = Library::connect(library::prepare(path, limits.timeout, limits.memory)?);
    Ok(Direct::new(Box::new(library.map_err(|broken| broken.0)?)))
}

/// A registered domain, which may hang or overflow its stack, and so runs in a worker.
pub(crate) struct DomainRig<'a> {
    worker: Worker<'a>,
    domain: String,
    profile: Profile,
    limits: Limits,
}

impl<'a> DomainRig<'a> {
    pub fn new(registry: &'a Registry, domain: &str, limits: Limits) -> Result<Self, String> {
        let profile = registry.domain(domain)?.subject()?.profile().clone();
        Ok(DomainRig {
            worker: Worker::quiet(registry),
            domain: domain.to_owned(),
            profile,
            limits,
        })
    }

    fn ask(&mut self, task: Task) -> Result<Done, Lost> {
        self.worker.probe(&self.domain, task, &self.limits)
    }
}

impl Rig for DomainRig<'_> {
    fn profile(&self) -> &Profile {
        &self.profile
    }

    fn search(&mut self, batch: &Batch) -> Result<Searched, Broken> {
        if let Ok(Done::Searched(searched)) = self.ask(Task::Search(batch.clone())) {
            return Ok(searched);
        }
        // The worker was lost, and only running the scripts one by one tells to which.
        let mut searched = Searched::default();
        for script in batch.scripts(&self.profile) {
            let faults = self.replay(&script)?;
            if let Some(fault) = faults.iter().find(|it| !batch.known.contains(&it.symptom())) {
                searched.suspects.push((fault.symptom(), script));
                break;
            }
        }
        Ok(searched)
    }

    fn replay(&mut self, script: &Script) -> Result<Vec<Fault>, Broken> {
        let lost = match self.ask(Task::Replay(script.clone())) {
            Ok(Done::Replayed(faults)) => return Ok(faults),
            Ok(Done::Searched(_)) => unreachable!("a worker answers what it is asked"),
            Err(lost) => lost,
        };
        let last = script.steps.len() - 1;
        let sooner = (0..last)
            .find_map(|step| Some((step, self.ask(Task::Replay(script.slice(step))).err()?)));
        let (step, lost) = sooner.unwrap_or((last, lost));
        let failure = if lost.outcome == Outcome::Timeout { Failure::Hang } else { Failure::Crash };
        Ok(vec![Fault::of_failure(script, step, &failure(lost.reason))])
    }
}

/// When a search ends.
#[derive(Clone, Copy)]
pub(crate) enum Extent {
    Time(Duration),
    Scripts(u64),
}

/// Searches, and shows `progress` each batch's new findings.
pub(crate) fn search<E: From<Broken>>(
    rig: &mut dyn Rig,
    search: &mut Search,
    extent: Extent,
    mut progress: impl FnMut(&[ProbeFinding]) -> Result<(), E>,
) -> Result<(), E> {
    let (deadline, most) = match extent {
        Extent::Time(time) => (Some(Instant::now() + time), u64::MAX),
        Extent::Scripts(count) => (None, count),
    };
    // The first batches are small, so that an operation that hangs is soon left out.
    let mut count = 1;
    while search.scripts < most && deadline.is_none_or(|deadline| Instant::now() < deadline) {
        let started = Instant::now();
        progress(search.advance(rig, count.min(most - search.scripts), deadline)?)?;
        let is_slow = deadline.is_some() && started.elapsed() > SLOW_BATCH;
        count = if is_slow { count.div_ceil(2) } else { LARGEST_BATCH.min(2 * count) };
    }
    Ok(())
}

/// A short probe of each of these domains that is a base domain. Returns how many operations were
/// checked, and for each domain with findings a record that holds them.
pub(crate) fn within_suite(
    registry: &Registry,
    domains: &[&DomainEntry],
    seed: u64,
) -> Result<(u64, Vec<ProgramRecord>), String> {
    let (mut checked, mut records, mut seen) = (0, Vec::new(), Vec::new());
    for domain in domains {
        let Some(base) = domain.base.filter(|base| !seen.contains(&base.identity)) else {
            continue;
        };
        seen.push(base.identity);
        let (mut rig, mut found) =
            (DomainRig::new(registry, &domain.name, LIMITS)?, Search::new(seed));
        let searched =
            search::<Broken>(&mut rig, &mut found, Extent::Scripts(SCRIPTS_IN_A_SUITE), |_| Ok(()));
        searched.map_err(|broken| broken.0)?;
        checked += found.tally.checked();
        let command = format!(
            "harness probe --domain {} --seed {seed} --scripts {SCRIPTS_IN_A_SUITE}",
            domain.name
        );
        let findings: Vec<Finding> = found
            .findings
            .iter()
            .chain(&found.unrepeated)
            .map(|it| as_finding(it, &command))
            .collect();
        if !findings.is_empty() {
            let name = format!("probe:{}", domain.name);
            records.push(ProgramRecord { name, findings, ..ProgramRecord::default() });
        }
    }
    Ok((checked, records))
}

fn as_finding(ProbeFinding { script, fault }: &ProbeFinding, command: &str) -> Finding {
    let oracle = match fault.oracle {
        Objector::Soundness => Oracle::Membership,
        Objector::Laws | Objector::Stabilisation | Objector::Operands => Oracle::Laws,
        Objector::Crash => Oracle::Crash,
        Objector::Hang => Oracle::Time,
    };
    let finding = Finding::new(oracle, format!("in `{}`, {}", fault.operation, fault.message));
    Finding { command: command.to_owned(), reduced: Some(fault.annotate(script)), ..finding }
}
