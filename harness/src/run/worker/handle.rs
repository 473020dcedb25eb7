//! The parent's handle on a worker, which replaces the process whenever it is lost.

use std::time::Instant;

use super::process::{Lost, Process};
use super::protocol::{Analyzed, Reply, Request};
use crate::program::{InputError, Listing, Source};
use crate::results::{Cell, Configuration, Outcome, ProgramRecord};
use crate::run::invariants::Detail;
use crate::run::probe::{Done, Task};
use crate::subject::Limits;
use crate::{Registry, oracle};

/// Reading a program and running it are not the cell's work, and have a limit of their own.
const PREPARATION_SECONDS: f64 = 120.0;

/// An outside analyzer is timed by the worker, which must be left to end it.
const TOOL_GRACE_SECONDS: f64 = 30.0;

/// One worker. It belongs to the thread that made it, and its process dies with that thread.
pub(crate) struct Worker<'a> {
    registry: &'a Registry,
    process: Option<Process>,
    loaded: Option<Held>,
    /// The wall-clock time at which any request is given up.
    pub deadline: Option<Instant>,
    /// Whether what the process writes to stderr is dropped.
    quiet: bool,
}

/// What the process has loaded.
struct Held {
    source: Source,
    detail: Detail,
    is_recursive: bool,
    has_run: bool,
}

impl<'a> Worker<'a> {
    pub fn new(registry: &'a Registry) -> Self {
        Worker { registry, process: None, loaded: None, deadline: None, quiet: false }
    }

    /// A worker for cells that are expected to crash, whose stderr would be noise.
    pub fn quiet(registry: &'a Registry) -> Self {
        Worker { quiet: true, ..Worker::new(registry) }
    }

    /// Reads a program for an analysis with this `detail`, and lists its checks.
    pub fn list(&mut self, source: &Source, detail: Detail) -> Result<Listing, InputError> {
        self.load(source, detail)?;
        match self.ask(&Request::List, PREPARATION_SECONDS) {
            Ok(Reply::Listed(listing)) => Ok(listing),
            other => Err(unprepared(source, "read", other)),
        }
    }

    /// Runs a program concretely.
    pub fn survey(&mut self, source: &Source) -> Result<ProgramRecord, InputError> {
        self.load(source, Detail::default())?.has_run = true;
        match self.ask(&Request::Survey, PREPARATION_SECONDS) {
            Ok(Reply::Surveyed(record)) => Ok(record),
            other => Err(unprepared(source, "run", other)),
        }
    }

    /// Analyses a cell and applies every oracle. Cells of one program should follow one another.
    pub fn examine(
        &mut self,
        source: &Source,
        of: &Configuration,
        limits: &Limits,
    ) -> Result<Cell, InputError> {
        if !self.load(source, Detail::default())?.has_run {
            self.survey(source)?;
        }
        let grace = of.adapter().map_or(0.0, |_| limits.timeout + TOOL_GRACE_SECONDS);
        let request = Request::Examine(of.clone(), *limits);
        Ok(self.ask_for_cell(source, of, &request, limits.timeout + grace)?.cell)
    }

    /// Analyses a cell, without runs or oracles.
    pub fn analyze(
        &mut self,
        source: &Source,
        of: &Configuration,
        limits: &Limits,
        detail: Detail,
    ) -> Result<Analyzed, InputError> {
        self.load(source, detail)?;
        self.ask_for_cell(
            source,
            of,
            &Request::Analyze(of.clone(), *limits, detail),
            limits.timeout,
        )
    }

    /// Tests the operations of a base domain.
    pub fn probe(&mut self, domain: &str, task: Task, limits: &Limits) -> Result<Done, Lost> {
        match self.ask(&Request::Probe(domain.to_owned(), task, *limits), limits.timeout)? {
            Reply::Probed(done) => Ok(done),
            Reply::Unreadable(error) => Err(Lost::crashed(error.message)),
            _ => Err(Lost::crashed("the worker answered something else".to_owned())),
        }
    }

    fn ask_for_cell(
        &mut self,
        source: &Source,
        of: &Configuration,
        request: &Request,
        seconds: f64,
    ) -> Result<Analyzed, InputError> {
        let is_recursive = self.loaded.as_ref().is_some_and(|held| held.is_recursive);
        match self.ask(request, seconds) {
            Ok(Reply::Analyzed(analyzed)) => Ok(analyzed),
            Err(Lost { outcome, reason }) => {
                let must_terminate = oracle::must_terminate(self.registry, of, is_recursive);
                let cell = Cell::new(&source.name, of, Outcome::Ok).stopped(
                    outcome,
                    reason,
                    must_terminate,
                );
                Ok(Analyzed { cell, invariants: Vec::new(), hints: Vec::new() })
            }
            other => Err(unprepared(source, "analyse", other)),
        }
    }

    fn load(&mut self, source: &Source, detail: Detail) -> Result<&mut Held, InputError> {
        let held =
            self.loaded.take().filter(|held| held.source == *source && held.detail == detail);
        if let Some(held) = held {
            return Ok(self.loaded.insert(held));
        }
        // A caller that set a deadline wants to hear of a timeout from the cell, not of bad input.
        let deadline = self.deadline.take();
        let reply = self.ask(&Request::Load(source.clone(), detail), PREPARATION_SECONDS);
        self.deadline = deadline;
        match reply {
            Ok(Reply::Loaded { is_recursive }) => Ok(self.loaded.insert(Held {
                source: source.clone(),
                detail,
                is_recursive,
                has_run: false,
            })),
            other => Err(unprepared(source, "read", other)),
        }
    }

    fn ask(&mut self, request: &Request, seconds: f64) -> Result<Reply, Lost> {
        let no_start = |error| Lost::crashed(format!("cannot start a worker: {error}"));
        let mut process =
            self.process.take().map_or_else(|| Process::spawn(self.quiet), Ok).map_err(no_start)?;
        let lost = match process.ask(request, seconds, self.deadline) {
            // What a panic left behind could change the next cell's counters.
            Ok(Reply::Panicked(message)) => Lost::crashed(message),
            Ok(Reply::Interim(Some(cell))) => {
                self.loaded = None;
                return Ok(Reply::Analyzed(Analyzed {
                    cell,
                    invariants: Vec::new(),
                    hints: Vec::new(),
                }));
            }
            Ok(reply) => {
                self.process = Some(process);
                return Ok(reply);
            }
            Err(lost) => lost,
        };
        self.loaded = None;
        Err(lost)
    }
}

fn unprepared(source: &Source, verb: &str, answer: Result<Reply, Lost>) -> InputError {
    let reason = match answer {
        Ok(Reply::Unreadable(error)) => return error,
        Ok(_) => "the worker answered something else".to_owned(),
        Err(lost) => lost.reason,
    };
    InputError::plain(&source.name, format!("cannot {verb} the program: {reason}"))
}
