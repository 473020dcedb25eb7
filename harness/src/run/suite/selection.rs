//! The flags that choose a suite's programs and configurations.

use std::path::PathBuf;

use c::Property;
use clap::builder::RangedU64ValueParser;
use domains::analysis::ContextPolicy;
use generator::{Family, MOST_LINES};
use rustc_hash::FxHashSet;
use system::hash::stable_hash;

use crate::program::{self, InputError, Source};
use crate::results::Shard;

/// The plan holds every program's name, so a longer campaign takes several seeds.
const MOST_GENERATED: u64 = 1_000_000;

/// How many programs the default suite generates.
pub(crate) const DEFAULT_GENERATED: usize = 60;

/// The sizes that generated programs take in turn.
const LINES: [usize; 5] = [30, 50, 40, 70, 100];

#[derive(Clone, Debug, clap::Args)]
pub(crate) struct Selection {
    /// Files and folders [default: the built-in programs, and generated ones]
    #[arg(value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    /// Domains [default: all]
    #[arg(long = "domain", value_name = "A,B", value_delimiter = ',')]
    pub domains: Vec<String>,
    /// Solvers [default: all]
    #[arg(long = "solver", value_name = "A,B", value_delimiter = ',')]
    pub solvers: Vec<String>,
    /// Context policies [default: none,calls:1,inline,full,bounded:3]
    #[arg(long = "context", value_name = "A,B", value_delimiter = ',')]
    pub contexts: Vec<ContextPolicy>,
    /// Families to generate from [default: all]
    #[arg(long = "family", value_name = "A,B", value_delimiter = ',')]
    pub families: Vec<Family>,
    /// How many programs to generate [default: 60, or 0 with a PATH]
    #[arg(long, value_name = "N")]
    #[arg(value_parser = RangedU64ValueParser::<usize>::new().range(..=MOST_GENERATED))]
    pub generate: Option<usize>,
    /// The size of generated programs [default: from 30 to 100]
    #[arg(long, value_name = "LINES")]
    #[arg(value_parser = RangedU64ValueParser::<usize>::new().range(..=MOST_LINES as u64))]
    pub size: Option<usize>,
    /// Leave out the built-in programs
    #[arg(long)]
    pub no_builtin: bool,
    /// Decides the generated programs and the cover
    #[arg(long, value_name = "S", default_value_t = 1)]
    pub seed: u64,
    /// Run every program under every configuration, not a cover of that product
    #[arg(long)]
    pub exhaustive: bool,
    /// Run part I of N; `merge` puts the parts together
    #[arg(long, value_name = "I/N")]
    pub shard: Option<Shard>,
    /// Also run the outside analyzer that this file describes
    #[arg(long = "tool", value_name = "FILE")]
    pub tools: Vec<String>,
    /// What C programs are checked for [default: the task's, or unreach-call]
    #[arg(long, value_name = "P")]
    pub property: Option<Property>,
}

impl Selection {
    /// The programs, and an error for each path that cannot be listed.
    pub(super) fn programs(&self) -> (Vec<Source>, Vec<InputError>) {
        let (mut sources, errors) = program::discover(&self.paths);
        sources.iter_mut().for_each(|source| source.property = self.property);
        if self.paths.is_empty() && !self.no_builtin {
            sources = program::builtin();
        }
        let count =
            self.generate.unwrap_or(if self.paths.is_empty() { DEFAULT_GENERATED } else { 0 });
        let families = if self.families.is_empty() { &Family::ALL[..] } else { &self.families };
        let named: FxHashSet<String> = sources.iter().map(|source| source.name.clone()).collect();
        let generated = generated_programs(families, self.seed, self.size).take(count);
        sources.extend(generated.filter(|source| !named.contains(&source.name)));
        (sources, errors)
    }
}

/// The endless sequence of programs for a seed, going round the families.
pub(crate) fn generated_programs(
    families: &[Family],
    seed: u64,
    size: Option<usize>,
) -> impl Iterator<Item = Source> {
    // Far apart, so that the suites of neighbouring seeds share no program.
    let first = stable_hash([seed.to_le_bytes()]) % 1_000_000_000;
    let rounds = (first..).zip(LINES.into_iter().cycle());
    rounds.flat_map(move |(seed, lines)| {
        distinct(families)
            .map(move |&family| Source::generated(family, seed, size.unwrap_or(lines)))
    })
}

/// The items of a list flag, each once.
pub(super) fn distinct<T: PartialEq>(items: &[T]) -> impl Iterator<Item = &T> {
    items.iter().enumerate().filter(|(at, item)| !items[..*at].contains(item)).map(|(_, item)| item)
}
