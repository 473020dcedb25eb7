//! The worker's side: answers requests until its parent goes.

use std::cell::RefCell;
use std::io::{self, BufRead, Write};
use std::panic::{self, AssertUnwindSafe};
use std::rc::Rc;

use system::resources::cap_memory;

use super::process;
use super::protocol::{Analyzed, Reply, Request};
use crate::Registry;
use crate::oracle::{self, Specimen};
use crate::program::InputError;
use crate::run::invariants;
use crate::subject::Limits;

thread_local! {
    static LAST_PANIC: RefCell<String> = const { RefCell::new(String::new()) };
}

pub(crate) fn serve(registry: &Registry) -> io::Result<()> {
    let mut replies = process::become_worker()?;
    panic::set_hook(Box::new(|panic| {
        let place = panic.location().map_or_else(String::new, |at| format!(" at {at}"));
        LAST_PANIC.set(format!("panic{place}: {}", panic.payload_as_str().unwrap_or("no message")));
    }));
    let mut specimen = None;
    for line in io::stdin().lock().lines() {
        let request = serde_json::from_str(&line?)?;
        let reply =
            panic::catch_unwind(AssertUnwindSafe(|| answer(registry, &mut specimen, request)));
        let reply = match reply {
            Ok(answered) => answered.unwrap_or_else(Reply::Unreadable),
            Err(_) => Reply::Panicked(LAST_PANIC.take()),
        };
        replies.write_all((serde_json::to_string(&reply)? + "\n").as_bytes())?;
    }
    Ok(())
}

fn answer(
    registry: &Registry,
    held: &mut Option<Specimen>,
    request: Request,
) -> Result<Reply, InputError> {
    cap_memory(match &request {
        Request::Examine(_, limits) | Request::Analyze(_, limits, _) => limits.memory,
        Request::Load(..) | Request::List | Request::Survey => Limits::DEFAULT.memory,
    });
    if let Request::Load(source, detail) = &request {
        *held = None;
        let loaded = &mut held.insert(Specimen::load(source)?).loaded;
        if detail.invariants {
            loaded.program = Rc::new((*loaded.program).clone().keeping_dead_values());
        }
    }
    let specimen = held.as_ref().expect("a program is loaded first");
    let refused = |message| InputError::plain(&specimen.name, message);
    Ok(match request {
        Request::Load(..) => Reply::Loaded { is_recursive: specimen.loaded.program.is_recursive() },
        Request::List => Reply::Listed(specimen.loaded.listing()),
        Request::Survey => Reply::Surveyed(specimen.record()),
        Request::Examine(configuration, limits) => {
            let cell = match configuration.adapter() {
                Some(_) => crate::subject::tool::examine(specimen, &configuration, &limits),
                None => oracle::examine(registry, specimen, &configuration, &limits),
            };
            Reply::Analyzed(Analyzed { cell: cell.map_err(refused)?, invariants: Vec::new() })
        }
        Request::Analyze(configuration, limits, detail) => {
            let analyzed = oracle::analyze(registry, specimen, &configuration, &limits);
            let (cell, analysis) = analyzed.map_err(refused)?;
            let shown = analysis
                .map(|found| invariants::collect(&specimen.loaded.program, &*found, detail));
            Reply::Analyzed(Analyzed { cell, invariants: shown.unwrap_or_default() })
        }
    })
}
