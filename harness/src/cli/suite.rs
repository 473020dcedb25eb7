//! `harness suite`

use std::num::NonZero;
use std::path::{Path, PathBuf};

use crate::MakeRegistry;
use crate::error::{Error, Status, note, print};
use crate::results::{Journal, Provenance, RUNS_FOLDER, Results};
use crate::runner::Limits;
use crate::suite::{self, Plan, Selection};

const EXAMPLES: &str = "\
Examples:
  harness suite
  harness suite my-programs/ --domain zones,octagons --exhaustive
  harness suite --generate 2000 --family lists --seed 7 --out lists.json";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    #[command(flatten)]
    selection: Selection,
    #[command(flatten)]
    limits: Limits,
    /// How many workers to run at once [default: one a core]
    #[arg(long, value_name = "N")]
    jobs: Option<NonZero<usize>>,
    /// Where to write the results [default: a new file in results/runs]
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Also write the results as a baseline, which is small and the same on every machine
    #[arg(long, value_name = "FILE")]
    save_baseline: Option<PathBuf>,
    /// Finish an interrupted run that had the same flags
    #[arg(long)]
    resume: bool,
    /// Where to save reduced findings
    #[arg(long, value_name = "DIR", default_value = "findings")]
    findings: PathBuf,
    /// Do not reduce findings
    #[arg(long)]
    no_reduce: bool,
}

pub(super) fn run(args: Args, registry: MakeRegistry<'_>) -> Result<Status, Error> {
    let provenance = Provenance::now();
    let plan = Plan::new(&registry(), &args.selection, &args.limits)?;
    if plan.jobs.is_empty() && plan.record.shard.is_none() {
        return refuse_empty(&plan);
    }
    if let Some(folder) = args.out.as_ref().filter(|out| out.is_dir()) {
        return Err(format!("--out needs a file, and {} is a folder", folder.display()).into());
    }
    let mut journal =
        Journal::open(&journal_path(args.out.as_deref(), &plan), &plan.record, args.resume)?;
    let cores = || std::thread::available_parallelism().map_or(1, usize::from);
    let workers = args.jobs.map_or_else(cores, usize::from);
    let resumed = match journal.cells.len() {
        0 => String::new(),
        done => format!(", of which an earlier run finished {done}"),
    };
    note(format_args!("running {} cells{resumed}", plan.cells()));
    suite::execute(registry, &plan, &args.limits, workers, &mut journal)?;

    let out = args.out.unwrap_or_else(|| {
        Path::new(RUNS_FOLDER).join(format!("{}-{}.json", provenance.started, std::process::id()))
    });
    let programs = [std::mem::take(&mut journal.programs), plan.unreadable.clone()].concat();
    let cells = std::mem::take(&mut journal.cells);
    let mut results = Results::new(Some(provenance), plan.record.clone(), programs, cells);
    if !args.no_reduce {
        let sources: Vec<_> = plan.jobs.iter().map(|job| &job.source).collect();
        crate::reduce::reduce_findings(
            registry,
            &sources,
            &mut results.cells,
            &args.limits,
            &args.findings,
        )?;
    }
    results.save(&out)?;
    journal.discard()?;
    if let Some(baseline) = &args.save_baseline {
        results.save_baseline(baseline)?;
    }

    let mut status = Status::found_if(results.summary.findings > 0);
    for error in results.programs.iter().filter_map(|program| program.error.as_ref()) {
        note(format_args!("{}: {error}", if error.unsupported { "unsupported" } else { "error" }));
        status = if error.unsupported { status } else { Status::BadInput };
    }
    print(suite::summary(&results))?;
    note(format_args!("results are in {}", out.display()));
    Ok(status)
}

fn refuse_empty(plan: &Plan) -> Result<Status, Error> {
    if plan.unreadable.is_empty() {
        return Err("these flags select no program".to_owned().into());
    }
    for error in plan.unreadable.iter().filter_map(|program| program.error.as_ref()) {
        note(format_args!("error: {error}"));
    }
    Ok(Status::BadInput)
}

/// Beside the results, or where those have no fixed file, under a name that the flags decide.
fn journal_path(out: Option<&Path>, plan: &Plan) -> PathBuf {
    let shard = plan.record.shard.map_or(0, |shard| shard.index);
    let name = format!("{}-{shard}.partial", plan.record.digest);
    match out {
        Some(out) if out.exists() && !out.is_file() => std::env::temp_dir().join(name),
        Some(out) => out.with_added_extension("partial"),
        None => Path::new(RUNS_FOLDER).join(name),
    }
}
