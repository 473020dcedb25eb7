//! `harness suite`

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::WorkerArgs;
use crate::error::{Error, Status};
use crate::findings::reduce::Groups;
use crate::findings::tool::Faults;
use crate::output::{note, print};
use crate::results::{self, Journal, Outcome, Provenance, RUNS_FOLDER, Summary};
use crate::run::probe;
use crate::run::suite::{self, Overview, Plan, Selection};
use crate::subject::Limits;
use crate::subject::library;
use crate::{MakeRegistry, Registry};

const EXAMPLES: &str = "\
Examples:
  harness suite
  harness suite my-programs/ --domain zones,octagons --exhaustive
  harness suite --library adapters/ppl-octagons.toml
  harness suite --generate 2000 --family lists --seed 7 --out lists.json";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    #[command(flatten)]
    selection: Selection,
    /// Run the library that this file describes as a domain: alone, and under the e-graph
    #[arg(long = "library", value_name = "FILE")]
    libraries: Vec<String>,
    #[command(flatten)]
    limits: Limits,
    #[command(flatten)]
    workers: WorkerArgs,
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

pub(super) fn run(mut args: Args, registry: MakeRegistry<'_>) -> Result<Status, Error> {
    args.selection.domains.extend(args.libraries.iter().flat_map(|it| library::domain_names(it)));
    let named = args.selection.domains.iter().filter_map(|domain| library::path_in(domain));
    for path in named.collect::<BTreeSet<_>>() {
        library::connect(path, &args.limits)?;
    }
    let provenance = Provenance::now();
    let mut plan = Plan::new(&registry(), &args.selection, &args.limits)?;
    if plan.jobs.is_empty() && plan.record.shard.is_none() {
        return refuse_empty(&plan);
    }
    if let Some(folder) = args.out.as_ref().filter(|out| out.is_dir()) {
        return Err(format!("--out needs a file, and {} is a folder", folder.display()).into());
    }
    let absolute = |path: &Option<PathBuf>| std::path::absolute(path.as_ref()?).ok();
    if absolute(&args.out).is_some_and(|out| Some(out) == absolute(&args.save_baseline)) {
        return Err("--out and --save-baseline need different files".to_owned().into());
    }
    let mut journal =
        Journal::open(&journal_path(args.out.as_deref(), &plan), &plan.record, args.resume)?;
    let all = plan.cells();
    plan.leave_out_finished(&journal)?;
    let resumed = match all - plan.cells() {
        0 => String::new(),
        done => format!(", of which an earlier run finished {done}"),
    };
    note(format_args!("running {all} cells{resumed}"));
    plan.unreadable.drain(..).try_for_each(|program| journal.add_program(program))?;
    suite::execute(registry, &plan, &args.limits, args.workers.count(), &mut journal)?;

    probe_briefly(&registry(), &args.selection, &mut journal)?;

    let mut groups = Groups::default();
    if !args.no_reduce {
        groups = Groups::of(journal.by_program())?;
        groups.reduce(registry, |name| plan.source_named(name), &args.limits, &args.findings);
    }
    let folder = (!args.no_reduce).then_some(&*args.findings);
    let faults =
        Faults::of(journal.by_program(), |name| plan.source_named(name), &args.limits, folder)?;
    let programs =
        || journal.by_program().map(|it| Ok::<_, Error>(faults.annotate(groups.annotate(it?))));
    let overview = Overview::of(&plan.record, programs())?;
    let out = args.out.unwrap_or_else(|| {
        Path::new(RUNS_FOLDER).join(format!("{}-{}.json", provenance.started, std::process::id()))
    });
    results::save(&out, Some(&provenance), &plan.record, &overview.summary, &[], programs())?;
    if let Some(baseline) = &args.save_baseline {
        results::save_baseline(baseline, &plan.record, &[], programs())?;
    }
    let has_broken_adapter = programs()
        .any(|results| results.is_ok_and(|it| it.cells.iter().any(|cell| cell.broken_adapter)));
    journal.discard()?;

    let mut status = Status::found_if(overview.summary.findings > 0);
    if has_broken_adapter {
        note("error: an adapter broke the protocol, and its inapplicable cells say how");
        status = Status::BadInput;
    }
    for error in &overview.unreadable {
        note(format_args!("{}: {error}", if error.unsupported { "unsupported" } else { "error" }));
        status = if error.unsupported { status } else { Status::BadInput };
    }
    print(overview.text)?;
    let Summary { cells, outcomes, .. } = &overview.summary;
    let is_a_part = plan.record.shard.is_some_and(|shard| shard.count > 1);
    if status == Status::AllIsWell
        && outcomes[&Outcome::Inapplicable] == *cells as u64
        && !is_a_part
    {
        note("error: nothing was tested, since no cell is applicable");
        status = Status::BadInput;
    }
    note(format_args!("results are in {}", out.display()));
    Ok(status)
}

/// The probe goes with the built-in programs, and with the first shard.
fn probe_briefly(
    registry: &Registry,
    selection: &Selection,
    journal: &mut Journal,
) -> Result<(), Error> {
    if !selection.paths.is_empty()
        || selection.no_builtin
        || selection.shard.is_some_and(|it| it.index > 1)
    {
        return Ok(());
    }
    let domains: Vec<_> = match selection.domains.as_slice() {
        [] if !selection.tools.is_empty() => Vec::new(),
        [] => registry.domains().collect(),
        names => names.iter().map(|name| registry.domain(name)).collect::<Result<_, _>>()?,
    };
    let (checked, records) = probe::within_suite(registry, &domains, selection.seed)?;
    if checked > 0 {
        note(format_args!("probed {checked} operations of the base domains"));
    }
    for record in records {
        if journal.program(&record.name)?.is_none() {
            journal.add_program(record)?;
        }
    }
    Ok(())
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
