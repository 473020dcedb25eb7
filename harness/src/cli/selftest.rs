//! `harness selftest`

use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use domains::lang::suggestion;
use indicatif::ProgressBar;
use serde::Serialize;

use super::WorkerArgs;
use crate::MakeRegistry;
use crate::error::{Error, Status};
use crate::findings::reduce;
use crate::findings::selftest::{Catch, Fault};
use crate::output::table::Table;
use crate::output::{print, print_json};
use crate::results::{FORMAT, Oracle};
use crate::run::suite::{DEFAULT_GENERATED, default_programs};
use crate::run::worker::Worker;

const EXAMPLES: &str = "\
Examples:
  harness selftest
  harness selftest --list
  harness selftest flooring-remainder hang --findings caught/";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// The faults to plant [default: all]
    #[arg(value_name = "FAULT")]
    faults: Vec<String>,
    /// Say what each fault does, and run nothing
    #[arg(long, conflicts_with = "json")]
    list: bool,
    /// How many generated programs a fault may take to be caught
    #[arg(long, value_name = "N", default_value_t = DEFAULT_GENERATED)]
    generate: usize,
    /// Decides those programs, as it does for `suite`
    #[arg(long, value_name = "S", default_value_t = 1)]
    seed: u64,
    #[command(flatten)]
    workers: WorkerArgs,
    /// Save the reduced programs in this folder
    #[arg(long, value_name = "DIR", conflicts_with = "no_reduce")]
    findings: Option<PathBuf>,
    /// Do not reduce the programs that catch them
    #[arg(long)]
    no_reduce: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct Report {
    format: u32,
    escaped: usize,
    median_reduced_lines: Option<usize>,
    faults: Vec<Row>,
}

/// The optional fields are absent for a fault that escaped.
#[derive(Default, Serialize)]
struct Row {
    fault: String,
    wraps: String,
    oracle: Option<Oracle>,
    programs: Option<usize>,
    caught_on: Option<String>,
    reduced_lines: Option<usize>,
}

pub(super) fn run(args: Args, registry: MakeRegistry<'_>) -> Result<Status, Error> {
    let faults = chosen(&args.faults)?;
    if args.list {
        let mut table = Table::new(3, ["fault", "wraps", "what goes wrong"]);
        faults.iter().for_each(|fault| table.row([&*fault.name, fault.wraps(), &fault.summary]));
        return print(table).map(|()| Status::AllIsWell);
    }
    let rows = hunt_all(&args, faults.len(), registry)?;
    let mut sizes: Vec<usize> = rows.iter().filter_map(|row| row.reduced_lines).collect();
    sizes.sort_unstable();
    let report = Report {
        format: FORMAT,
        escaped: rows.iter().filter(|row| row.oracle.is_none()).count(),
        median_reduced_lines: sizes.get(sizes.len() / 2).copied(),
        faults: rows,
    };
    if args.json { print_json(&report) } else { print(text(&report, args.generate)) }?;
    Ok(Status::found_if(report.escaped > 0))
}

fn chosen(names: &[String]) -> Result<Vec<Fault>, String> {
    let mut faults = Fault::all();
    if let Some(unknown) = names.iter().find(|&name| faults.iter().all(|it| it.name != *name)) {
        let nearest = suggestion(unknown, faults.iter().map(|fault| &*fault.name));
        return Err(format!("unknown fault `{unknown}` (`--list` shows them all){nearest}"));
    }
    faults.retain(|fault| names.is_empty() || names.contains(&fault.name));
    Ok(faults)
}

fn hunt_all(args: &Args, count: usize, registry: MakeRegistry<'_>) -> Result<Vec<Row>, Error> {
    let (next, bar) = (AtomicUsize::new(0), ProgressBar::new(count as u64));
    let work = || -> Result<Vec<(usize, Row)>, Error> {
        // Faults hold domains, which are not shared between threads.
        let (registry, faults) = (registry(), chosen(&args.faults)?);
        let mut worker = Worker::quiet(&registry);
        let turns = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        let hunted = turns.take_while(|&turn| turn < count).map(|turn| {
            let row = hunt(&faults[turn], &mut worker, args)?;
            bar.inc(1);
            Ok((turn, row))
        });
        hunted.collect()
    };
    let parts: Result<Vec<_>, Error> = thread::scope(|scope| {
        let threads: Vec<_> =
            (0..args.workers.count().min(count)).map(|_| scope.spawn(work)).collect();
        threads.into_iter().map(|thread| thread.join().expect("a hunt does not panic")).collect()
    });
    bar.finish_and_clear();
    let mut rows: Vec<_> = parts?.into_iter().flatten().collect();
    rows.sort_by_key(|(turn, _)| *turn);
    Ok(rows.into_iter().map(|(_, row)| row).collect())
}

fn hunt(fault: &Fault, worker: &mut Worker<'_>, args: &Args) -> Result<Row, Error> {
    let escaped = Row { fault: fault.name.clone(), wraps: fault.wraps().into(), ..Row::default() };
    let programs = default_programs(args.seed, None).take(args.generate);
    let Some(Catch { tried, program, cell }) = fault.hunt(worker, programs) else {
        return Ok(escaped);
    };
    let reduced = (!args.no_reduce).then(|| reduce::reduce(worker, &program, &cell, &fault.limits));
    let reduced = reduced.flatten();
    if let (Some(reduced), Some(folder)) = (&reduced, &args.findings) {
        reduced.save_in(folder)?;
    }
    Ok(Row {
        oracle: cell.finding.map(|finding| finding.oracle),
        programs: Some(tried),
        caught_on: Some(program.name),
        reduced_lines: reduced.map(|reduced| reduced.lines),
        ..escaped
    })
}

fn text(report: &Report, budget: usize) -> String {
    let figure = |count: Option<usize>| count.map_or("-".to_owned(), |count| count.to_string());
    let mut table = Table::new(3, ["fault", "wraps", "caught by", "programs", "reduced lines"]);
    for row in &report.faults {
        let oracle = row.oracle.map_or("ESCAPED".to_owned(), |oracle| oracle.to_string());
        let (programs, lines) = (figure(row.programs), figure(row.reduced_lines));
        table.row([&row.fault, &row.wraps, &oracle, &programs, &lines]);
    }
    let (all, caught) = (report.faults.len(), report.faults.len() - report.escaped);
    let median = report.median_reduced_lines;
    let median = median.map(|lines| format!("; the median reduced program has {lines} lines"));
    format!(
        "{table}\n{caught} of {all} faults caught within {budget} generated programs{}\n",
        median.unwrap_or_default()
    )
}
