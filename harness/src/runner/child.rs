//! The worker's side: answers requests until its parent goes.

use std::cell::RefCell;
use std::io::{self, BufRead, Write};
use std::panic::{self, AssertUnwindSafe};
use std::rc::Rc;

use super::process;
use super::protocol::{Analyzed, Reply, Request};
use crate::input::InputError;
use crate::oracle::{self, Subject};
use crate::resources::{Limits, cap_memory};
use crate::{Registry, invariants};

thread_local! {
    static LAST_PANIC: RefCell<String> = const { RefCell::new(String::new()) };
}

pub(crate) fn serve(registry: &Registry) -> io::Result<()> {
    let mut replies = process::become_worker()?;
    panic::set_hook(Box::new(|panic| {
        let place = panic.location().map_or_else(String::new, |at| format!(" at {at}"));
        LAST_PANIC.set(format!("panic{place}: {}", panic.payload_as_str().unwrap_or("no message")));
    }));
    let mut subject = None;
    for line in io::stdin().lock().lines() {
        let request = serde_json::from_str(&line?)?;
        let reply =
            panic::catch_unwind(AssertUnwindSafe(|| answer(registry, &mut subject, request)));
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
    held: &mut Option<Subject>,
    request: Request,
) -> Result<Reply, InputError> {
    cap_memory(match &request {
        Request::Examine(_, limits) | Request::Analyze(_, limits, _) => limits.memory,
        Request::Load(..) | Request::List | Request::Survey => Limits::DEFAULT.memory,
    });
    if let Request::Load(source, detail) = &request {
        *held = None;
        let loaded = &mut held.insert(Subject::load(source)?).loaded;
        if detail.invariants {
            loaded.program = Rc::new((*loaded.program).clone().keeping_dead_values());
        }
    }
    let subject = held.as_ref().expect("a program is loaded first");
    let refused = |message| InputError::plain(&subject.name, message);
    Ok(match request {
        Request::Load(..) => Reply::Loaded { is_recursive: subject.loaded.program.is_recursive() },
        Request::List => Reply::Listed(subject.loaded.listing()),
        Request::Survey => Reply::Surveyed(subject.record()),
        Request::Examine(configuration, limits) => {
            let cell = match configuration.adapter() {
                Some(_) => crate::tool::examine(subject, &configuration, &limits),
                None => oracle::examine(registry, subject, &configuration, &limits),
            };
            Reply::Analyzed(Analyzed { cell: cell.map_err(refused)?, invariants: Vec::new() })
        }
        Request::Analyze(configuration, limits, detail) => {
            let analyzed = oracle::analyze(registry, subject, &configuration, &limits);
            let (cell, analysis) = analyzed.map_err(refused)?;
            let shown =
                analysis.map(|found| invariants::collect(&subject.loaded.program, &*found, detail));
            Reply::Analyzed(Analyzed { cell, invariants: shown.unwrap_or_default() })
        }
    })
}
