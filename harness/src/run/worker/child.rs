//! The worker's side: answers requests until its parent goes.

use std::cell::RefCell;
use std::fs::File;
use std::io::{self, BufRead, Write};
use std::panic::{self, AssertUnwindSafe};

use system::resources::cap_memory;

use super::process;
use super::protocol::{Analyzed, Reply, Request};
use crate::Registry;
use crate::oracle::{self, Specimen};
use crate::program::InputError;
use crate::results::{Cell, Configuration, Outcome};
use crate::run::invariants;
use crate::subject::Limits;
use crate::subject::library::{self, Ended};

thread_local! {
    static LAST_PANIC: RefCell<String> = const { RefCell::new(String::new()) };
}

pub(crate) fn serve(registry: &Registry) -> io::Result<()> {
    let replies = process::become_worker()?;
    panic::set_hook(Box::new(|panic| {
        let place = panic.location().map_or_else(String::new, |at| format!(" at {at}"));
        LAST_PANIC.set(format!("panic{place}: {}", panic.payload_as_str().unwrap_or("no message")));
    }));
    let mut specimen = None;
    for line in io::stdin().lock().lines() {
        let request = serde_json::from_str(&line?)?;
        let reply = panic::catch_unwind(AssertUnwindSafe(|| {
            answer(registry, &mut specimen, request, &replies)
        }));
        let reply = match reply {
            Ok(answered) => answered.unwrap_or_else(Reply::Unreadable),
            Err(_) => Reply::Panicked(LAST_PANIC.take()),
        };
        send(&replies, &reply)?;
    }
    Ok(())
}

fn send(mut replies: &File, reply: &Reply) -> io::Result<()> {
    replies.write_all((serde_json::to_string(reply)? + "\n").as_bytes())
}

fn answer(
    registry: &Registry,
    held: &mut Option<Specimen>,
    request: Request,
    replies: &File,
) -> Result<Reply, InputError> {
    cap_memory(match &request {
        Request::Examine(_, limits)
        | Request::Analyze(_, limits, _)
        | Request::Probe(.., limits) => limits.memory,
        Request::Load(..) | Request::List | Request::Survey => Limits::DEFAULT.memory,
    });
    if let Request::Probe(domain, task, _) = &request {
        let done = registry.domain(domain).and_then(|entry| task.carry_out(entry));
        return done.map(Reply::Probed).map_err(|message| InputError::plain(domain, message));
    }
    if let Request::Load(source, _) = &request {
        *held = None;
        *held = Some(Specimen::load(source)?);
    }
    let specimen = held.as_ref().expect("a program is loaded first");
    match &request {
        Request::Examine(of, limits) | Request::Analyze(of, limits, _) => {
            let (of, limits) = (of.clone(), *limits);
            with_any_library(registry, specimen, &of, &limits, || {
                about(registry, specimen, request, replies)
            })
        }
        _ => about(registry, specimen, request, replies),
    }
}

fn about(
    registry: &Registry,
    specimen: &Specimen,
    request: Request,
    replies: &File,
) -> Result<Reply, InputError> {
    let refused = |message| InputError::plain(&specimen.name, message);
    Ok(match request {
        Request::Load(..) => Reply::Loaded { is_recursive: specimen.loaded.program.is_recursive() },
        Request::Probe(..) => unreachable!("it needs no program"),
        Request::List => Reply::Listed(specimen.loaded.listing()),
        Request::Survey => Reply::Surveyed(specimen.record()),
        Request::Examine(configuration, limits) => {
            let cell = match configuration.adapter() {
                Some(_) => oracle::tool::examine(specimen, &configuration, &limits),
                None => oracle::examine_and_tell(
                    registry,
                    specimen,
                    &configuration,
                    &limits,
                    &mut |cell| {
                        // If the parent has gone, the real reply fails too.
                        _ = send(replies, &Reply::Interim(cell.cloned()));
                    },
                ),
            };
            Reply::Analyzed(Analyzed {
                cell: cell.map_err(refused)?,
                invariants: Vec::new(),
                hints: Vec::new(),
            })
        }
        Request::Analyze(configuration, limits, detail) => {
            let analyzed = oracle::analyze(registry, specimen, &configuration, &limits);
            let (cell, analysis) = analyzed.map_err(refused)?;
            let hints = analysis.as_ref().map(|found| found.hints()).unwrap_or_default();
            let shown = analysis.map(|found| {
                let program = &specimen.loaded.program;
                let fuller = detail
                    .invariants
                    .then(|| invariants::with_dead_values(registry, program, &cell));
                invariants::collect(program, &*fuller.flatten().unwrap_or(found), detail)
            });
            Reply::Analyzed(Analyzed { cell, invariants: shown.unwrap_or_default(), hints })
        }
    })
}

/// Does a cell's `work`. If its domain is a library's, the library's time and failures are the cell's.
fn with_any_library(
    registry: &Registry,
    specimen: &Specimen,
    of: &Configuration,
    limits: &Limits,
    work: impl FnOnce() -> Result<Reply, InputError>,
) -> Result<Reply, InputError> {
    let Some(path) = library::path_in(&of.domain) else { return work() };
    let blank = Cell::new(&specimen.name, of, Outcome::Ok);
    let cell = match library::using(path, limits, work) {
        Ok((mut reply, spent)) => {
            if let Ok(Reply::Analyzed(analyzed)) = &mut reply {
                analyzed.cell.cpu_seconds += spent.as_secs_f64();
            }
            return reply;
        }
        Err(Ended::Failed(outcome, reason)) => {
            let is_recursive = specimen.loaded.program.is_recursive();
            blank.stopped(outcome, reason, oracle::must_terminate(registry, of, is_recursive))
        }
        Err(Ended::BrokenAdapter(reason)) => {
            Cell { broken_adapter: true, ..blank.stopped(Outcome::Inapplicable, reason, false) }
        }
    };
    Ok(Reply::Analyzed(Analyzed { cell, invariants: Vec::new(), hints: Vec::new() }))
}
