//! Plants faults in real domains and solvers, and sees whether the oracles catch them.
//!
//! A fault is an ordinary registry entry that wraps a real one, so none is compiled into the
//! library, and each runs in a worker like any other cell.

mod faults;
mod hooks;

use domains::analysis::ContextPolicy;

use crate::program::Source;
use crate::results::{Cell, Configuration};
use crate::run::worker::Worker;
use crate::subject::Limits;
use crate::{DomainEntry, Registry, SolverEntry};

/// What the names of faulty domains and solvers start with.
const PREFIX: &str = "fault:";

/// A faulty version of a domain or a solver.
pub(crate) struct Fault {
    pub name: String,
    pub summary: String,
    /// The configuration that has the fault.
    faulty: Configuration,
    /// The same without the fault.
    original: Configuration,
    pub limits: Limits,
    entry: Entry,
}

enum Entry {
    Domain(DomainEntry),
    Solver(SolverEntry),
}

impl Fault {
    /// A faulty version of the domain named `original`. It runs on the defaults of `entry`.
    fn domain(original: &str, mut entry: DomainEntry) -> Fault {
        let name = entry.name.clone();
        (entry.name, entry.hidden) = (format!("{PREFIX}{name}"), true);
        let faulty = entry.default_configuration();
        Fault {
            name,
            summary: entry.summary.clone(),
            original: Configuration { domain: original.to_owned(), ..faulty.clone() },
            faulty,
            limits: Limits::DEFAULT,
            entry: Entry::Domain(entry),
        }
    }

    /// A faulty version of the solver named `original`. It runs on intervals.
    fn solver(original: &str, mut entry: SolverEntry) -> Fault {
        let name = entry.name.clone();
        (entry.name, entry.hidden) = (format!("{PREFIX}{name}"), true);
        let using = |solver| Configuration::new("intervals", solver, ContextPolicy::Calls(1));
        Fault {
            name,
            summary: entry.summary.clone(),
            faulty: using(&entry.name),
            original: using(original),
            limits: Limits::DEFAULT,
            entry: Entry::Solver(entry),
        }
    }

    /// For a fault that runs into a limit, which would take long to reach by default.
    fn within(self, limits: Limits) -> Fault {
        Fault { limits, ..self }
    }

    pub fn all() -> Vec<Fault> {
        faults::all()
    }

    /// The name of the real domain or solver.
    pub fn wraps(&self) -> &str {
        match self.entry {
            Entry::Domain(_) => &self.original.domain,
            Entry::Solver(_) => &self.original.solver,
        }
    }

    /// The first of `programs` on which the fault has a finding and the original has none.
    pub fn hunt(
        &self,
        worker: &mut Worker<'_>,
        programs: impl Iterator<Item = Source>,
    ) -> Option<Catch> {
        (1..).zip(programs).find_map(|(tried, program)| {
            let cell = worker.examine(&program, &self.faulty, &self.limits).ok()?;
            cell.finding.as_ref()?;
            let control = worker.examine(&program, &self.original, &self.limits).ok()?;
            control.finding.is_none().then_some(Catch { tried, program, cell })
        })
    }
}

/// How a fault was caught.
pub(crate) struct Catch {
    /// How many programs it took.
    pub tried: usize,
    pub program: Source,
    pub cell: Cell,
}

/// Adds the faulty domains and solvers, hidden, so that workers know them.
pub(crate) fn register(registry: &mut Registry) {
    for fault in Fault::all() {
        match fault.entry {
            Entry::Domain(entry) => registry.add_domain(entry),
            Entry::Solver(entry) => registry.add_solver(entry),
        };
    }
}
