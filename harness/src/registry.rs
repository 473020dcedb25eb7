//! The names by which commands find domains and solvers.

use std::rc::Rc;

use domains::analysis::{Analyzer, ContextPolicy, Forward};
use domains::base::BaseDomain;
use domains::domain::{Lifted, ProgramDomain};
use domains::lang::{Program, suggestion};
use domains::lattice::Dynamic;
use domains::solver::Solver;

/// The domains and solvers that a harness binary knows. Start from [`Registry::builtin`].
#[derive(Clone, Default)]
pub struct Registry {
    domains: Vec<DomainEntry>,
    solvers: Vec<SolverEntry>,
}

/// A domain under its name.
#[derive(Clone)]
pub struct DomainEntry {
    pub(crate) name: String,
    pub(crate) summary: String,
    pub(crate) analyzer: Rc<dyn Analyzer>,
    pub(crate) default_solver: String,
    pub(crate) default_context: ContextPolicy,
    /// Whether `suite` leaves it out unless it is named.
    pub(crate) hidden: bool,
}

/// A solver under its name.
#[derive(Clone)]
pub struct SolverEntry {
    pub(crate) name: String,
    pub(crate) summary: String,
    pub(crate) solver: Rc<dyn Solver<Dynamic>>,
    /// Whether `suite` leaves it out unless it is named.
    pub(crate) hidden: bool,
}

impl DomainEntry {
    /// A base domain, which is lifted to a program's `int` variables.
    pub fn base<B: BaseDomain>(name: &str, summary: &str) -> Self {
        DomainEntry::program(name, summary, Lifted::<B>::new)
    }

    /// A program domain, which `build` makes for each program.
    pub fn program<D: ProgramDomain>(
        name: &str,
        summary: &str,
        build: impl Fn(Rc<Program>) -> D + 'static,
    ) -> Self {
        DomainEntry::analyzer(name, summary, Forward::new(build))
    }

    /// A method with equation systems of its own.
    pub fn analyzer(name: &str, summary: &str, analyzer: impl Analyzer + 'static) -> Self {
        DomainEntry {
            name: name.to_owned(),
            summary: summary.to_owned(),
            analyzer: Rc::new(analyzer),
            default_solver: "tsmp".to_owned(),
            default_context: ContextPolicy::Bounded(3),
            hidden: false,
        }
    }

    /// Replaces the defaults `tsmp` and `bounded:3`. The pair must terminate on every program.
    pub fn with_defaults(mut self, solver: &str, context: ContextPolicy) -> Self {
        (self.default_solver, self.default_context) = (solver.to_owned(), context);
        self
    }
}

impl SolverEntry {
    /// A solver.
    pub fn new(name: &str, summary: &str, solver: impl Solver<Dynamic> + 'static) -> Self {
        SolverEntry {
            name: name.to_owned(),
            summary: summary.to_owned(),
            solver: Rc::new(solver),
            hidden: false,
        }
    }
}

impl Registry {
    /// Adds a domain, in place of any that has its name.
    pub fn add_domain(&mut self, entry: DomainEntry) -> &mut Self {
        self.domains.retain(|known| known.name != entry.name);
        self.domains.push(entry);
        self
    }

    /// Adds a solver, in place of any that has its name.
    pub fn add_solver(&mut self, entry: SolverEntry) -> &mut Self {
        self.solvers.retain(|known| known.name != entry.name);
        self.solvers.push(entry);
        self
    }

    pub(crate) fn domains(&self) -> impl Iterator<Item = &DomainEntry> + Clone {
        self.domains.iter().filter(|entry| !entry.hidden)
    }

    pub(crate) fn solvers(&self) -> impl Iterator<Item = &SolverEntry> + Clone {
        self.solvers.iter().filter(|entry| !entry.hidden)
    }

    pub(crate) fn domain(&self, name: &str) -> Result<&DomainEntry, String> {
        let found = self.domains.iter().find(|entry| entry.name == name);
        found.ok_or_else(|| unknown("domain", name, self.domains().map(|entry| &*entry.name)))
    }

    pub(crate) fn solver(&self, name: &str) -> Result<&SolverEntry, String> {
        let found = self.solvers.iter().find(|entry| entry.name == name);
        found.ok_or_else(|| unknown("solver", name, self.solvers().map(|entry| &*entry.name)))
    }
}

fn unknown<'a>(what: &str, name: &str, known: impl Iterator<Item = &'a str>) -> String {
    let nearest = suggestion(name, known);
    format!("unknown {what} `{name}` (`harness list` shows them all){nearest}")
}
