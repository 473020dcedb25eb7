//! The flags that choose a suite's programs and configurations.

use std::path::PathBuf;

use c::Property;
use clap::builder::RangedU64ValueParser;
use domains::analysis::ContextPolicy;
use generator::{Family, MOST_LINES};
use rustc_hash::FxHashSet;

use super::programs::{
    DEFAULT_GENERATED, USUAL_COUNT, default_machine_programs, default_programs, generated_programs,
    variants,
};
use crate::program::{self, AnyFamily, Change, InputError, Source};
use crate::results::Shard;

/// The plan holds every program's name, so a longer campaign takes several seeds.
const MOST_GENERATED: u64 = 1_000_000;

/// The same holds for the variants of each program.
const MOST_VARIANTS: u64 = 100_000;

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
    pub families: Vec<AnyFamily>,
    /// How many programs to generate, going round the families [default: 60 and some hundred of
    /// `free`; 60 with --family or --tool; 0 with a PATH]
    #[arg(long, value_name = "N")]
    #[arg(value_parser = RangedU64ValueParser::<usize>::new().range(..=MOST_GENERATED))]
    pub generate: Option<usize>,
    /// The size of generated programs [default: from 30 to 100]
    #[arg(long, value_name = "LINES")]
    #[arg(value_parser = RangedU64ValueParser::<usize>::new().range(..=MOST_LINES as u64))]
    pub size: Option<usize>,
    /// Also run N mutants of each program: small edits of it, judged by their own runs
    #[arg(long, value_name = "N", default_value_t = 0)]
    #[arg(value_parser = RangedU64ValueParser::<usize>::new().range(..=MOST_VARIANTS))]
    pub mutate: usize,
    /// Also run N rewrites of each program that keep its meaning, and report what they cost
    #[arg(long, value_name = "N", default_value_t = 0)]
    #[arg(value_parser = RangedU64ValueParser::<usize>::new().range(..=MOST_VARIANTS))]
    pub rewrite: usize,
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
    /// Also run the outside analyzer that this file describes. To judge it, C files are compiled
    /// and run
    #[arg(long = "tool", value_name = "FILE")]
    pub tools: Vec<String>,
    /// What C programs are checked for [default: the task's, or unreach-call]
    #[arg(long, value_name = "P")]
    pub property: Option<Property>,
    /// Compile and execute each C file, and require our runs to agree with it. The built-in and
    /// generated ones always are
    #[arg(long)]
    pub native: bool,
}

impl Selection {
    /// The programs, and an error for each path that cannot be listed.
    pub(super) fn programs(&self) -> (Vec<Source>, Vec<InputError>) {
        let (mut sources, errors) = program::discover(&self.paths);
        sources
            .iter_mut()
            .for_each(|it| (it.property, it.build.native) = (self.property, self.native));
        if self.paths.is_empty() && !self.no_builtin {
            sources = program::builtin();
        }
        let named: FxHashSet<String> = sources.iter().map(|source| source.name.clone()).collect();
        let generated = self.generated().into_iter();
        sources.extend(generated.filter(|source| !named.contains(&source.name)));
        (sources, errors)
    }

    /// Whether no flag chooses the programs.
    pub(super) fn has_default_programs(&self) -> bool {
        let is_chosen = self.generate.is_some() || !self.families.is_empty();
        self.paths.is_empty() && self.tools.is_empty() && !is_chosen
    }

    fn generated(&self) -> Vec<Source> {
        if self.has_default_programs() {
            let usual = default_programs(self.seed, self.size).take(DEFAULT_GENERATED);
            return usual.chain(default_machine_programs(self.seed, self.size)).collect();
        }
        let families = match (&self.families[..], &self.tools[..]) {
            ([], []) => &AnyFamily::all()[..],
            // A tool may judge only a whole program, and every `free` one fails somewhere.
            ([], _) => &AnyFamily::machine_and(&Family::FROM_MOTIFS),
            (named, _) => named,
        };
        let count = self.generate.unwrap_or(if self.paths.is_empty() { USUAL_COUNT } else { 0 });
        let programs = generated_programs(families, self.seed, self.size).take(count);
        let is_for_tools = self.size.is_none() && !self.tools.is_empty();
        programs.map(|it| if is_for_tools { it.for_tools() } else { it }).collect()
    }

    /// The mutants and rewrites of a program that could be read.
    pub(super) fn variants_of(&self, source: &Source) -> Vec<Source> {
        let mutants = variants(source, Change::Mutation, self.mutate, self.seed);
        mutants.chain(variants(source, Change::Rewrite, self.rewrite, self.seed)).collect()
    }
}

/// The items of a list flag, each once.
pub(super) fn distinct<T: PartialEq>(items: &[T]) -> impl Iterator<Item = &T> {
    items.iter().enumerate().filter(|(at, item)| !items[..*at].contains(item)).map(|(_, item)| item)
}
