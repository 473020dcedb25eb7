//! The names by which commands find domains and solvers.

use std::any::TypeId;
use std::rc::Rc;

use domains::analysis::{Analyzer, ContextPolicy, Forward};
use domains::base::BaseDomain;
use domains::domain::{Lifted, ProgramDomain};
use domains::lang::{Program, suggestion};
use domains::lattice::Dynamic;
use domains::solver::Solver;
use probe::native::Native;
use probe::subject::Subject;

use super::library;
use crate::results::Configuration;

const DEFAULT_SOLVER: &str = "tsmp";

/// The domains and solvers that a harness binary knows. Start from [`Registry::builtin`].
#[derive(Clone, Default)]
pub struct Registry {
    domains: Vec<DomainEntry>,
    solvers: Vec<SolverEntry>,
}

/// Makes the registry. Domains are not shared between threads, so each thread makes its own.
pub(crate) type MakeRegistry<'a> = &'a (dyn Fn() -> Registry + Sync);

/// A domain under its name.
#[derive(Clone)]
pub struct DomainEntry {
    pub(crate) name: String,
    pub(crate) summary: String,
    pub(crate) analyzer: Rc<dyn Analyzer>,
    pub(crate) default_solver: String,
    pub(crate) default_context: ContextPolicy,
    pub(crate) complete_for: Option<Completeness>,
    pub(crate) base: Option<Base>,
    /// Whether `suite` leaves it out unless it is named.
    pub(crate) hidden: bool,
}

/// The base domain that an entry lifts.
#[derive(Clone, Copy)]
pub(crate) struct Base {
    pub identity: TypeId,
    subject: fn(&str) -> Box<dyn Subject>,
}

/// The Herbrand equalities that a domain claims to infer without exception.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Completeness {
    /// Every equality up to the program's size, with calls taken as unknown effects.
    WithinProcedures,
    /// Every assertion and every equality of up to two variables, through calls, with right sides
    /// of several variables taken as unknown.
    OneVariableRightSides,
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
    /// A base domain, which is lifted to a program's `int` variables, and which `probe` can test.
    pub fn base<B: BaseDomain>(name: &str, summary: &str) -> Self {
        let subject = |name: &str| Box::new(Native::<B>::new(name)) as Box<dyn Subject>;
        let base = Some(Base { identity: TypeId::of::<B>(), subject });
        DomainEntry { base, ..DomainEntry::program(name, summary, Lifted::<B>::new) }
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
            default_solver: DEFAULT_SOLVER.to_owned(),
            default_context: ContextPolicy::Bounded(3),
            complete_for: None,
            base: None,
            hidden: false,
        }
    }

    /// Replaces the defaults `tsmp` and `bounded:3`. The pair must terminate on every program.
    pub fn with_defaults(mut self, solver: &str, context: ContextPolicy) -> Self {
        (self.default_solver, self.default_context) = (solver.to_owned(), context);
        self
    }

    /// Claims that it infers every Herbrand equality of this class, which each cell then checks.
    pub fn complete_for(mut self, class: Completeness) -> Self {
        self.complete_for = Some(class);
        self
    }

    /// Its operations, for `probe`.
    pub(crate) fn subject(&self) -> Result<Box<dyn Subject>, String> {
        let subject = self.base.map(|base| (base.subject)(&self.name));
        subject.ok_or_else(|| {
            format!("`{}` is no base domain, so only `suite` can test it", self.name)
        })
    }

    pub(crate) fn default_configuration(&self) -> Configuration {
        Configuration::new(&self.name, &self.default_solver, self.default_context)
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

    /// Makes this solver and this policy the defaults of every domain. Where only one is given and
    /// the other default cannot work with it, that one gives way.
    pub(crate) fn with_method(
        mut self,
        solver: Option<&str>,
        policy: Option<ContextPolicy>,
    ) -> Self {
        let promises =
            |name: &str| self.solvers.iter().find(|s| s.name == name).map(|s| s.solver.promises());
        for domain in &mut self.domains {
            let chosen = solver.unwrap_or(&domain.default_solver).to_owned();
            let context = policy.unwrap_or(domain.default_context);
            let conflict = promises(&chosen).and_then(|promises| context.conflict_with(promises));
            (domain.default_solver, domain.default_context) = match (conflict, solver, policy) {
                (Some(_), _, None) => (chosen, ContextPolicy::Calls(1)),
                (Some(_), None, _) => (DEFAULT_SOLVER.to_owned(), context),
                _ => (chosen, context),
            };
        }
        self
    }

    pub(crate) fn domains(&self) -> impl Iterator<Item = &DomainEntry> + Clone {
        self.domains.iter().filter(|entry| !entry.hidden)
    }

    pub(crate) fn solvers(&self) -> impl Iterator<Item = &SolverEntry> + Clone {
        self.solvers.iter().filter(|entry| !entry.hidden)
    }

    pub(crate) fn domain(&self, name: &str) -> Result<&DomainEntry, String> {
        let found = self.domains.iter().find(|entry| entry.name == name).or(library::entry(name));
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
