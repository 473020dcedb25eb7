//! Chooses the cells of a suite.
//!
//! The cover has every program under every domain, and every valid configuration on at least five
//! programs. Each choice is a hash of the seed and the names that it is about, so adding a program
//! or a domain leaves most other cells as they were, and a baseline stays comparable.
//!
//! The default suite alone gives some programs only a [share](super::shares) of the domains.

use std::sync::OnceLock;

use domains::analysis::ContextPolicy;
use domains::lang::Program;
use generator::{Family, Swarm};
use system::hash::stable_hash;

use super::Selection;
use super::selection::distinct;
use super::shares::Share;
use crate::error::Error;
use crate::oracle::{self, tool::CSpecimen};
use crate::output::note;
use crate::program::{Origin, Source};

use crate::results::{Configuration, Journal, PlanRecord, ProgramRecord};
use crate::subject::Limits;
use crate::{DomainEntry, Registry};

const PROGRAMS_A_CONFIGURATION: usize = 5;

/// The cover is topped up with programs of at most this many nodes, if there are enough.
const SMALL_PROGRAM: usize = 150;

const DEFAULT_CONTEXTS: [ContextPolicy; 5] = {
    use ContextPolicy::*;
    [None, Calls(1), Inline, Full, Bounded(3)]
};

pub(crate) struct Plan {
    pub record: PlanRecord,
    /// Every configuration that a job refers to.
    pub configurations: Vec<Configuration>,
    /// Those of this shard.
    pub jobs: Vec<Job>,
    /// What could not be read, if this is the first shard or the only one.
    pub unreadable: Vec<ProgramRecord>,
}

/// A program with all its cells, which one worker runs so that they share its traces.
pub(crate) struct Job {
    pub source: Source,
    /// Positions in [`Plan::configurations`].
    pub cells: Vec<usize>,
    /// Whether an earlier run has made its [`ProgramRecord`].
    pub is_surveyed: bool,
    /// Whether it is C that goes to outside tools alone, and so not through our reader.
    pub is_for_tools: bool,
    /// A generated program is made here only if the cover asks about it.
    outline: OnceLock<Outline>,
    share: Share,
}

#[derive(Clone, Copy, Default)]
struct Outline {
    nodes: usize,
    is_recursive: bool,
    text_hash: u64,
}

impl Outline {
    fn of(program: &Program, text_hash: u64) -> Outline {
        Outline { nodes: program.nodes().len(), is_recursive: program.is_recursive(), text_hash }
    }
}

impl Job {
    fn new(source: Source) -> Job {
        let (cells, outline) = (Vec::new(), OnceLock::new());
        Job { source, cells, is_surveyed: false, is_for_tools: false, outline, share: Share::All }
    }

    /// What is known of a `free` program without making it.
    fn swarm(&self) -> Option<Swarm> {
        match &self.source.origin {
            Origin::Generated { family, seed, .. } if family == Family::Free.name() => {
                Some(generator::swarm_of(*seed))
            }
            _ => None,
        }
    }

    fn may_recurse(&self) -> bool {
        self.swarm().map_or_else(|| self.outline().is_recursive, |swarm| swarm.is_recursive)
    }

    fn outline(&self) -> Outline {
        // A generated program that does not load is reported when its job runs.
        let load =
            || self.source.load().map(|loaded| Outline::of(&loaded.program, loaded.text_hash()));
        *self.outline.get_or_init(|| load().unwrap_or_default())
    }

    fn suits(&self, registry: &Registry, of: &Configuration) -> bool {
        let is_affordable = self.share.affords_divergence(&of.domain)
            || oracle::must_terminate(registry, of, self.may_recurse());
        is_affordable && (of.context.parse() != Ok(ContextPolicy::Inline) || !self.may_recurse())
    }
}

impl Plan {
    pub fn new(registry: &Registry, selection: &Selection, limits: &Limits) -> Result<Plan, Error> {
        let domains = match selection.domains.as_slice() {
            [] if !selection.tools.is_empty() => Vec::new(),
            [] => registry.domains().collect(),
            names => distinct(names).map(|name| registry.domain(name)).collect::<Result<_, _>>()?,
        };
        let methods = methods(registry, selection)?;
        let (jobs, unreadable) = read_programs(registry, selection);
        let record = PlanRecord {
            seed: selection.seed,
            exhaustive: selection.exhaustive,
            limits: Some(limits.record()),
            ..PlanRecord::default()
        };
        let (for_tools, jobs): (Vec<_>, _) = jobs.into_iter().partition(|job| job.is_for_tools);
        let mut plan = Plan { record, configurations: Vec::new(), jobs, unreadable };
        for domain in domains {
            plan.add_domain(registry, domain, &methods);
        }
        plan.jobs.extend(for_tools);
        let tools = selection.tools.iter().map(|adapter| crate::subject::tool::variants(adapter));
        for adapter in distinct(&tools.collect::<Result<Vec<_>, _>>()?.concat()) {
            plan.jobs.iter_mut().for_each(|job| job.cells.push(plan.configurations.len()));
            plan.configurations.push(Configuration::tool(adapter));
        }
        plan.record.digest = plan.digest(limits);
        if let Some(shard) = selection.shard {
            let numbered = plan.jobs.into_iter().enumerate();
            // Families take turns, so a plain stride would give a shard only some of them.
            let turn = |at: usize| {
                at + stable_hash([(at / shard.count).to_string()]) as usize % shard.count
            };
            let own = numbered.filter(|&(at, _)| turn(at) % shard.count == shard.index - 1);
            plan.jobs = own.map(|(_, job)| job).collect();
            plan.unreadable.retain(|_| shard.index == 1);
            plan.record.shard = Some(shard);
        }
        Ok(plan)
    }

    pub fn cells(&self) -> usize {
        self.jobs.iter().map(|job| job.cells.len()).sum()
    }

    pub fn source_named(&self, name: &str) -> Option<&Source> {
        self.jobs.iter().map(|job| &job.source).find(|source| source.name == name)
    }

    /// Drops the cells that an earlier, interrupted run has finished.
    pub fn leave_out_finished(&mut self, journal: &Journal) -> Result<(), Error> {
        for job in &mut self.jobs {
            let Some(earlier) = journal.program(&job.source.name)? else { continue };
            job.is_surveyed = true;
            job.cells.retain(|&at| {
                let wanted = &self.configurations[at];
                earlier.cells.binary_search_by(|cell| cell.configuration.cmp(wanted)).is_err()
            });
        }
        Ok(())
    }

    fn add_domain(
        &mut self,
        registry: &Registry,
        domain: &DomainEntry,
        methods: &[(String, ContextPolicy)],
    ) {
        let first = self.configurations.len();
        let configure =
            |(solver, context): &(String, _)| Configuration::new(&domain.name, solver, context);
        self.configurations.extend(methods.iter().map(configure));
        let own = first..self.configurations.len();
        if self.record.exhaustive {
            return self.jobs.iter_mut().for_each(|job| job.cells.extend(own.clone()));
        }
        let (seed, configurations) = (self.record.seed.to_string(), &self.configurations);
        let lot = |job: &Job, at: usize| {
            stable_hash([&seed, &job.source.name, &configurations[at].to_string()])
        };
        let default = own.clone().find(|&at| configurations[at] == domain.default_configuration());

        // A written program gets the default, which its expectations are about. A generated one
        // draws lots, so that a long campaign tests every solver and policy.
        for job in self
            .jobs
            .iter_mut()
            .filter(|job| job.share.includes(&domain.name, &job.source.name, &seed))
        {
            let mut candidates: Vec<usize> = own.clone().collect();
            candidates.sort_by_cached_key(|&at| lot(job, at));
            let drawn =
                || candidates.iter().copied().find(|&at| job.suits(registry, &configurations[at]));
            let preferred = default.filter(|_| job.source.family().is_none());
            let chosen = preferred.or_else(drawn).or(candidates.first().copied());
            job.cells.extend(chosen);
        }
        for at in own {
            let (has, lacks): (Vec<usize>, Vec<usize>) =
                (0..self.jobs.len()).partition(|&job| self.jobs[job].cells.contains(&at));
            let wanted = PROGRAMS_A_CONFIGURATION.saturating_sub(has.len());
            let mut candidates = if wanted == 0 { Vec::new() } else { lacks };
            candidates.retain(|&job| self.jobs[job].suits(registry, &configurations[at]));
            // An outline costs a whole generated program, so only as many are made as it takes.
            candidates.sort_by_cached_key(|&job| {
                let job = &self.jobs[job];
                (job.swarm().is_some(), lot(job, at))
            });
            let is_small = |job: &&usize| self.jobs[**job].outline().nodes <= SMALL_PROGRAM;
            let large = candidates.iter().filter(|job| !is_small(job));
            let chosen: Vec<_> =
                candidates.iter().filter(is_small).chain(large).take(wanted).collect();
            chosen.into_iter().for_each(|&job| self.jobs[job].cells.push(at));
        }
    }

    fn digest(&self, limits: &Limits) -> String {
        let job_hash = |job: &Job| {
            let text = job.source.family().is_none().then(|| job.outline().text_hash);
            let cells = job.cells.iter().map(|&at| self.configurations[at].to_string());
            let head =
                format!("{} {text:?} {:?} {:?}", job.source.name, job.source.property, limits.fuel);
            stable_hash([head].into_iter().chain(cells)).to_le_bytes()
        };
        format!("{:016x}", stable_hash(self.jobs.iter().map(job_hash)))
    }
}

/// The pairs of a solver and a context policy. Those that cannot work are kept only where their
/// absence would be a surprise, so that their cells can say why.
fn methods(
    registry: &Registry,
    selection: &Selection,
) -> Result<Vec<(String, ContextPolicy)>, Error> {
    let solvers: Vec<_> = match selection.solvers.as_slice() {
        [] => registry.solvers().collect(),
        names => distinct(names).map(|name| registry.solver(name)).collect::<Result<_, _>>()?,
    };
    let contexts =
        if selection.contexts.is_empty() { &DEFAULT_CONTEXTS[..] } else { &selection.contexts };
    let keeps_all =
        selection.exhaustive || !selection.solvers.is_empty() && !selection.contexts.is_empty();
    let mut methods = Vec::new();
    for entry in solvers {
        let works =
            |policy: &&ContextPolicy| policy.conflict_with(entry.solver.promises()).is_none();
        let kept = distinct(contexts).filter(|policy| keeps_all || works(policy));
        methods.extend(kept.map(|&policy| (entry.name.clone(), policy)));
    }
    Ok(methods)
}

/// `None` unless the program is C that no domain is to get: none is named, or our reader refuses it.
fn job_for_tools(source: &Source, selection: &Selection) -> Option<Job> {
    (source.is_c() && !selection.tools.is_empty()).then_some(())?;
    if !selection.domains.is_empty() {
        let refusal = source.load().err().filter(|error| error.unsupported)?;
        note(format_args!("warning: only the tools get {}: {refusal}", source.name));
    }
    let mut outline = Outline::default();
    if source.family().is_none() {
        outline.text_hash = stable_hash([CSpecimen::load(source).ok()?.text()]);
    }
    Some(Job { is_for_tools: true, outline: outline.into(), ..Job::new(source.clone()) })
}

/// Reads the written programs now, so that a bad one is reported at once and gets no cells.
fn read_programs(registry: &Registry, selection: &Selection) -> (Vec<Job>, Vec<ProgramRecord>) {
    let (sources, errors) = selection.programs();
    let is_rationed =
        selection.has_default_programs() && selection.domains.is_empty() && !selection.exhaustive;
    let unlisted =
        errors.into_iter().map(|error| ProgramRecord::unreadable(error.message.clone(), error));
    let (mut jobs, mut unreadable) = (Vec::new(), unlisted.collect::<Vec<_>>());
    for source in sources {
        if let Some(job) = job_for_tools(&source, selection) {
            jobs.push(job);
            jobs.extend(selection.variants_of(&source).into_iter().map(Job::new));
            continue;
        }
        let mut job = Job::new(source.clone());
        match source.family().is_none().then(|| source.load()).transpose() {
            Ok(None) if is_rationed => {
                job.share = job.swarm().map_or(Share::All, |it| Share::Free(it.theme))
            }
            Ok(None) => {}
            Ok(Some(loaded)) => {
                for error in loaded
                    .expectations
                    .named_domains()
                    .filter_map(|name| registry.domain(name).err())
                {
                    note(format_args!("warning: {}: an expectation names an {error}", source.name));
                }
                job.outline = OnceLock::from(Outline::of(&loaded.program, loaded.text_hash()));
                if is_rationed && job.outline().nodes >= SMALL_PROGRAM {
                    job.share =
                        Share::Large(loaded.expectations.named_domains().cloned().collect());
                }
            }
            Err(error) => {
                unreadable.push(ProgramRecord::unreadable(source.name, error));
                continue;
            }
        }
        jobs.push(job);
        jobs.extend(selection.variants_of(&source).into_iter().map(Job::new));
    }
    (jobs, unreadable)
}
