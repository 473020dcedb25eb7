//! The command line. Each command's file has its flags and what it prints.

mod analyze;
mod bench;
mod bisect;
mod compare;
mod generate;
mod list;
mod merge;
mod probe;
mod program;
mod reduce;
mod report;
mod run;
mod selftest;
mod suite;
mod translate;

use std::num::NonZero;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use crate::error::{Error, Status};
use crate::output::{note, print};
use crate::{MakeRegistry, Registry};

const EXAMPLES: &str = "\
Examples:
  harness suite                          every domain and solver, on built-in and generated programs
  harness probe --library my.toml        test the operations of a domain library, in any language
  harness analyze list.pbj               prove or refute the checks of one program
  harness compare old.json new.json      what got wrong or slower

Exit status: 0 all is well; 1 a finding, a regression or an unproved check; 2 bad usage or input.";

/// Soundings: tests abstract domains and fixpoint solvers for soundness, termination and cost
#[derive(Parser)]
#[command(name = "harness", version, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Run programs under configurations, with every oracle
    Suite(suite::Args),
    /// Test a domain's operations directly, in Rust or through an adapter
    Probe(probe::Args),
    /// Prove or refute the checks of one program
    Analyze(analyze::Args),
    /// Run a program on seeded choices, and list the checks that fail
    Run(run::Args),
    /// Write a random program
    Generate(generate::Args),
    /// Print a C program as PBJ
    Translate(translate::Args),
    /// Shrink a program that has a finding
    Reduce(reduce::Args),
    /// List lost proofs, new findings, changed outcomes and slowdowns between two runs
    Compare(compare::Args),
    /// Measure how the cost of an analysis grows with each dimension of a program
    Bench(bench::Args),
    /// Find the first commit at which a cell lost a proof, gained a finding or slowed
    Bisect(bisect::Args),
    /// Put the results of shards together
    Merge(merge::Args),
    /// Write results as HTML, Markdown, CSV or JUnit XML
    Report(report::Args),
    /// Plant faults in domains and solvers, and see that the oracles catch them
    Selftest(selftest::Args),
    /// List the domains, solvers, context policies and families
    List(list::Args),
    /// Print a script that completes commands and flags in a shell
    #[command(after_help = "Example:\n  source <(harness completions bash)")]
    Completions { shell: clap_complete::Shell },
    #[command(hide = true)]
    Worker,
    #[command(hide = true)]
    BisectStep { file: PathBuf },
}

/// The flag of commands that spread their work.
#[derive(clap::Args)]
struct WorkerArgs {
    /// How many workers to run at once [default: one a core]
    #[arg(long, value_name = "N")]
    jobs: Option<NonZero<usize>>,
}

impl WorkerArgs {
    fn count(&self) -> usize {
        self.jobs.map_or_else(system::resources::cores, usize::from)
    }
}

/// The whole command line, over the domains and solvers that `registry` returns.
///
/// Call it first thing in `main`: workers are this same binary, started again.
///
/// ```no_run
/// fn main() -> std::process::ExitCode {
///     harness::main(harness::Registry::builtin)
/// }
/// ```
pub fn main(registry: impl Fn() -> Registry + Sync) -> ExitCode {
    let with_faults = || {
        let mut registry = registry();
        crate::findings::selftest::register(&mut registry);
        registry
    };
    match dispatch(Cli::parse().command, &with_faults) {
        Ok(status) => status.into(),
        Err(Error::ClosedPipe) => ExitCode::from(128 + libc::SIGPIPE as u8),
        Err(error) => {
            note(format_args!("error: {error}"));
            Status::BadInput.into()
        }
    }
}

fn dispatch(command: Command, registry: MakeRegistry<'_>) -> Result<Status, Error> {
    match command {
        Command::Suite(args) => suite::run(args, registry),
        Command::Probe(args) => probe::run(args, registry),
        Command::Analyze(args) => analyze::run(args, registry),
        Command::Run(args) => run::run(args),
        Command::Generate(args) => generate::run(args),
        Command::Translate(args) => translate::run(args),
        Command::Reduce(args) => reduce::run(args, registry),
        Command::Compare(args) => compare::run(args),
        Command::Bench(args) => bench::run(args, registry),
        Command::Bisect(args) => bisect::run(args),
        Command::BisectStep { file } => crate::tracking::bisect::Step::judge(&file),
        Command::Merge(args) => merge::run(args),
        Command::Report(args) => report::run(args),
        Command::Selftest(args) => selftest::run(args, registry),
        Command::List(args) => list::run(args, &registry()),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "harness", &mut script);
            print(String::from_utf8_lossy(&script)).map(|()| Status::AllIsWell)
        }
        Command::Worker => {
            let served = crate::run::worker::serve(&registry());
            served.map(|()| Status::AllIsWell).map_err(|error| format!("worker: {error}").into())
        }
    }
}
