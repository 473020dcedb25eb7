//! The programs of a plan, and what the cover needs to know of each.

use std::sync::OnceLock;

use domains::analysis::ContextPolicy;
use domains::lang::concrete::Ending;
use domains::lang::{CheckKind, Role};
use generator::{Family, Swarm, Theme};
use system::hash::stable_hash;

use super::Selection;
use super::programs::variants;
use super::shares::{Rate, Share, is_cheap};
use crate::Registry;
use crate::oracle::{self, tool::CSpecimen};
use crate::output::note;
use crate::program::{Change, Loaded, Origin, Source};
use crate::results::{Configuration, ProgramRecord};

/// The greatest [`Outline::weight`] of a light program, and of one that the default suite mutates.
const LIGHT: usize = 100;
const MUTABLE: usize = 200;

/// The runs of either end within this many steps.
const BRIEF_RUN: usize = 1_000;

/// A built-in program of this many nodes is large.
const LARGE: usize = 150;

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
    /// `None` if it runs under every domain.
    share: Option<Share>,
}

#[derive(Clone, Default)]
struct Outline {
    nodes: usize,
    /// Its nodes, times one more than the variables that may be keys of its maps.
    weight: usize,
    theme: Theme,
    is_recursive: bool,
    has_assertions: bool,
    named_domains: Vec<String>,
    text_hash: u64,
}

impl Outline {
    fn of(loaded @ Loaded { program, expectations, .. }: &Loaded) -> Outline {
        let has_maps = program.variables().any(|(_, it)| it.is_map());
        let written =
            program.variables().filter(|(_, it)| matches!(it.role, Role::Global | Role::Local));
        let keys = written.filter(|(_, it)| has_maps && !it.is_map()).count();
        let weight = program.nodes().len() * (1 + keys);
        // Every state is tested in every cell, so a small program with endless runs is costly too.
        let runs = (weight <= MUTABLE).then(|| generator::runs_of(program, BRIEF_RUN));
        let is_brief = runs.is_some_and(|runs| runs.iter().all(|it| it.ending != Ending::CutShort));
        Outline {
            nodes: program.nodes().len(),
            weight: if is_brief { weight } else { usize::MAX },
            theme: Theme::of(program),
            is_recursive: program.is_recursive(),
            has_assertions: program.checks().any(|(_, check)| check.kind == CheckKind::Assert),
            named_domains: expectations.named_domains().cloned().collect(),
            text_hash: loaded.text_hash(),
        }
    }
}

/// The order in which programs top up the cover.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Cost {
    Light,
    /// It is not known before the program is made, which is costly in itself.
    Unknown,
    Heavy,
}

impl Job {
    fn new(source: Source) -> Job {
        let (cells, outline) = (Vec::new(), OnceLock::new());
        Job { source, cells, is_surveyed: false, is_for_tools: false, outline, share: None }
    }

    pub(super) fn is_for(&self, domain: &str, seed: &str) -> bool {
        self.share.as_ref().is_none_or(|share| share.includes(domain, &self.source.name, seed))
            || self.is_common(seed)
    }

    /// Domains can be ranked only on programs that all of them have: half of the light written ones.
    fn is_common(&self, seed: &str) -> bool {
        let is_drawn = stable_hash([seed, &self.source.name]).is_multiple_of(2);
        is_drawn && self.source.family().is_none() && self.can_rank()
    }

    pub(super) fn suits(&self, registry: &Registry, of: &Configuration) -> bool {
        let is_affordable = self.share.is_none()
            || is_cheap(&of.domain)
            || self.cost() == Cost::Light
            || oracle::must_terminate(registry, of, self.may_recurse());
        is_affordable && (of.context.parse() != Ok(ContextPolicy::Inline) || !self.may_recurse())
    }

    /// Whether every configuration can run it soon, and has something to prove.
    pub(super) fn can_rank(&self) -> bool {
        self.cost() == Cost::Light && self.outline().has_assertions && !self.may_recurse()
    }

    pub(super) fn names(&self, domain: &str) -> bool {
        self.outline.get().is_some_and(|it| it.named_domains.iter().any(|name| name == domain))
    }

    pub(super) fn cost(&self) -> Cost {
        match &self.source.origin {
            Origin::Variant(_) => Cost::Unknown,
            _ if self.swarm().is_some() => Cost::Unknown,
            _ if self.outline().weight <= LIGHT => Cost::Light,
            _ => Cost::Heavy,
        }
    }

    pub(super) fn text_hash(&self) -> u64 {
        self.outline().text_hash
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

    fn outline(&self) -> &Outline {
        // A generated program that does not load is reported when its job runs.
        let load = || self.source.load().map(|loaded| Outline::of(&loaded));
        self.outline.get_or_init(|| load().unwrap_or_default())
    }

    fn default_share(&self, registry: &Registry) -> Share {
        if let Some(Swarm { theme, helpers, is_recursive, .. }) = self.swarm() {
            let rate = if helpers > 1 || is_recursive { Rate::FewShapes } else { Rate::Usual };
            return Share { theme, rate, named: Vec::new() };
        }
        let Outline { nodes, theme, named_domains, .. } = self.outline();
        let is_large = *nodes >= LARGE && self.source.family().is_none();
        let is_left_out = |name: &String| registry.domain(name).is_ok_and(|it| it.hidden);
        let rate = match () {
            () if !named_domains.is_empty() && named_domains.iter().all(is_left_out) => {
                Rate::NoShapes
            }
            () if is_large => Rate::FewShapes,
            () => Rate::Double,
        };
        Share { theme: *theme, rate, named: named_domains.clone() }
    }

    /// The one mutant that the default suite makes of a light program with known answers.
    fn default_mutant(&self, seed: u64) -> Option<Job> {
        let is_mutable =
            self.swarm().is_none() && !self.source.is_c() && self.outline().weight <= MUTABLE;
        let source = variants(&self.source, Change::Mutation, 1, seed).find(|_| is_mutable)?;
        let usual = |share: Share| match share.rate {
            Rate::NoShapes => share,
            _ => Share { rate: Rate::Usual, ..share },
        };
        let mut share = self.share.clone().map(usual);
        // One domain that can follow the original is enough to keep.
        share.iter_mut().for_each(|share| share.named.truncate(1));
        // No edit adds a call, so what the cover asks of the mutant holds of the original.
        Some(Job { share, outline: self.outline.clone(), ..Job::new(source) })
    }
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
pub(super) fn read_programs(
    registry: &Registry,
    selection: &Selection,
) -> (Vec<Job>, Vec<ProgramRecord>) {
    let (sources, errors) = selection.programs();
    let is_default = selection.has_default_programs();
    let is_rationed = is_default && selection.domains.is_empty() && !selection.exhaustive;
    let unlisted =
        errors.into_iter().map(|error| ProgramRecord::unreadable(error.message.clone(), error));
    let (mut jobs, mut unreadable) = (Vec::new(), unlisted.collect::<Vec<_>>());
    for source in sources {
        let mut job = match job_for_tools(&source, selection) {
            Some(job) => job,
            None if source.family().is_some() => Job::new(source),
            None => match source.load() {
                Ok(loaded) => {
                    let named = loaded.expectations.named_domains();
                    for error in named.filter_map(|name| registry.domain(name).err()) {
                        note(format_args!(
                            "warning: {}: an expectation names an {error}",
                            source.name
                        ));
                    }
                    Job { outline: Outline::of(&loaded).into(), ..Job::new(source) }
                }
                Err(error) => {
                    unreadable.push(ProgramRecord::unreadable(source.name, error));
                    continue;
                }
            },
        };
        job.share = is_rationed.then(|| job.default_share(registry));
        let mut variants =
            Vec::from_iter(selection.variants_of(&job.source).into_iter().map(Job::new));
        if is_default && selection.mutate == 0 {
            variants.extend(job.default_mutant(selection.seed));
        }
        jobs.push(job);
        jobs.append(&mut variants);
    }
    (jobs, unreadable)
}
