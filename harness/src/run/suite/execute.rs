//! Spreads a plan over workers, and writes each result to the journal as it comes.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{self, SyncSender};
use std::thread;

use indicatif::{ProgressBar, ProgressStyle};

use super::job::Job;
use super::plan::Plan;
use crate::MakeRegistry;
use crate::error::Error;
use crate::oracle::tool::CSpecimen;
use crate::program::Source;
use crate::results::Outcome::Crashed;
use crate::results::{Cell, Journal, ProgramRecord};
use crate::run::worker::Worker;
use crate::subject::Limits;

enum Finished {
    Program(ProgramRecord),
    Cell(Cell),
}

/// How many results may wait for a slow disk before the workers do.
const BACKLOG: usize = 64;

/// Runs every cell of the plan.
pub(crate) fn execute(
    registry: MakeRegistry<'_>,
    plan: &Plan,
    limits: &Limits,
    workers: usize,
    journal: &mut Journal,
) -> Result<(), Error> {
    let bar = progress_bar(plan.cells());
    let (next_job, (sender, finished)) = (AtomicUsize::new(0), mpsc::sync_channel(BACKLOG));
    let work = |sender: SyncSender<Finished>| {
        let registry = registry();
        let mut worker = Worker::new(&registry);
        while let Some(job) = plan.jobs.get(next_job.fetch_add(1, Ordering::Relaxed)) {
            run_job(&mut worker, plan, job, limits, &sender)?;
        }
        Some(())
    };
    let outcome = thread::scope(|scope| {
        for sender in vec![sender; workers.clamp(1, plan.jobs.len().max(1))] {
            scope.spawn(|| work(sender));
        }
        // An error here drops the receiver, which stops each worker after its cell.
        let mut findings = 0;
        finished.into_iter().try_for_each(|finished| match finished {
            Finished::Program(program) => journal.add_program(program),
            Finished::Cell(cell) => {
                if cell.finding.is_some() {
                    findings += 1;
                    bar.set_message(format!("findings: {findings}"));
                }
                bar.inc(1);
                journal.add_cell(cell)
            }
        })
    });
    bar.finish_and_clear();
    outcome
}

/// `None` if no one takes the results any more.
fn run_job(
    worker: &mut Worker<'_>,
    plan: &Plan,
    job: &Job,
    limits: &Limits,
    sender: &SyncSender<Finished>,
) -> Option<()> {
    let source = &job.source;
    // A tool runs in processes of its own, so only our reader and our runs need a worker.
    let as_c = job.is_for_tools.then(|| CSpecimen::load(source).ok()).flatten();
    if !job.is_surveyed {
        let unreadable = |error| ProgramRecord::unreadable(source.name.clone(), error);
        let surveyed = as_c.as_ref().map_or_else(|| worker.survey(source), |it| Ok(it.record()));
        let mut record = surveyed.unwrap_or_else(unreadable);
        for finding in &mut record.findings {
            let seed =
                finding.seed.map(|seed| vec![format!("--seed={seed}"), "--runs=1".to_owned()]);
            finding.command = command("run", source, seed.unwrap_or_default());
        }
        let is_readable = record.error.is_none();
        sender.send(Finished::Program(record)).ok()?;
        if !is_readable {
            return Some(());
        }
    }
    for configuration in job.cells.iter().map(|&at| &plan.configurations[at]) {
        let examined = match &as_c {
            Some(as_c) => as_c.examine(configuration, limits),
            None => worker.examine(source, configuration, limits).map_err(|error| error.message),
        };
        let mut cell = examined.unwrap_or_else(|message| {
            Cell::new(&source.name, configuration, Crashed).stopped(Crashed, message, true)
        });
        if let Some(finding) = &mut cell.finding {
            let flags = configuration.flags().into_iter().map(str::to_owned);
            finding.command = command("suite", source, flags.chain(limits.flags()).collect());
        }
        sender.send(Finished::Cell(cell)).ok()?;
    }
    Some(())
}

/// A command line that a shell takes as it is.
fn command(name: &str, source: &Source, flags: Vec<String>) -> String {
    let property = source.property.map(|property| format!("--property={property}"));
    let words = [source.name.clone()].into_iter().chain(flags).chain(property);
    let quoted = words.map(|word| {
        let is_plain = word.chars().all(|c| c.is_alphanumeric() || "+-./:=_".contains(c));
        if is_plain { word } else { format!("'{}'", word.replace('\'', r"'\''")) }
    });
    format!("harness {name} {}", quoted.collect::<Vec<_>>().join(" "))
}

/// It draws itself only on a terminal.
fn progress_bar(cells: usize) -> ProgressBar {
    let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} cells  {elapsed}  {msg}");
    let bar = ProgressBar::new(cells as u64);
    bar.with_style(style.expect("the template is valid"))
}
