//! Chooses the cells of a suite.
//!
//! The cover has every program under every domain, and every valid configuration on at least five
//! programs. Each choice is a hash of the seed and the names that it is about, so adding a program
//! or a domain leaves most other cells as they were, and a baseline stays comparable.
//!
//! The default suite alone gives some programs only a [share](super::shares) of the domains.

use domains::analysis::ContextPolicy;
use system::hash::stable_hash;

use super::Selection;
use super::job::{Job, read_programs};
use super::selection::distinct;
use crate::error::Error;
use crate::program::Source;
use crate::results::{Configuration, Journal, PlanRecord, ProgramRecord};
use crate::subject::Limits;
use crate::subject::adapter_digest;
use crate::{DomainEntry, Registry};

const PROGRAMS_A_CONFIGURATION: usize = 5;

/// So many of those are the same for all configurations of a domain.
const PROGRAMS_A_PANEL: usize = 2;

/// To judge a generated program for the panel it must be made, so only so many are looked at.
const PANEL_CANDIDATES: usize = 200;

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
        for job in self.jobs.iter_mut().filter(|job| job.is_for(&domain.name, &seed)) {
            if let Some(default) = default.filter(|_| job.source.family().is_none()) {
                job.cells.push(default);
                continue;
            }
            let mut candidates: Vec<usize> = own.clone().collect();
            candidates.sort_by_cached_key(|&at| lot(job, at));
            let drawn = candidates.iter().find(|&&at| job.suits(registry, &configurations[at]));
            job.cells.extend(drawn.or(candidates.first()));
        }

        // Solvers and policies can be ranked only on programs that all of them have.
        let mut candidates: Vec<&mut Job> =
            self.jobs.iter_mut().filter(|_| own.len() > 1).collect();
        candidates.sort_by_cached_key(|job| {
            let lot = stable_hash([&seed, &job.source.name, &domain.name]);
            (job.source.family().is_some(), !job.names(&domain.name), lot)
        });
        let panel = candidates.into_iter().take(PANEL_CANDIDATES).filter(|job| job.can_rank());
        for job in panel.take(PROGRAMS_A_PANEL) {
            job.cells.retain(|at| !own.contains(at));
            job.cells.extend(own.clone());
        }

        for at in own {
            let (has, mut lacks): (Vec<usize>, Vec<usize>) =
                (0..self.jobs.len()).partition(|&job| self.jobs[job].cells.contains(&at));
            let wanted = PROGRAMS_A_CONFIGURATION.saturating_sub(has.len());
            lacks.retain(|&job| wanted > 0 && self.jobs[job].suits(registry, &configurations[at]));
            lacks.sort_by_cached_key(|&job| (self.jobs[job].cost(), lot(&self.jobs[job], at)));
            lacks.into_iter().take(wanted).for_each(|job| self.jobs[job].cells.push(at));
        }
    }

    fn digest(&self, limits: &Limits) -> String {
        let job_hash = |job: &Job| {
            let text = job.source.family().is_none().then(|| job.text_hash());
            let cells = job.cells.iter().map(|&at| self.configurations[at].to_string());
            let head =
                format!("{} {text:?} {:?} {:?}", job.source.name, job.source.property, limits.fuel);
            stable_hash([head].into_iter().chain(cells)).to_le_bytes()
        };
        let adapters = self.configurations.iter().filter_map(adapter_digest).map(u64::to_le_bytes);
        format!("{:016x}", stable_hash(self.jobs.iter().map(job_hash).chain(adapters)))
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
