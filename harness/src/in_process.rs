//! The oracles without a worker, for fuzz targets, which need the domain in their own process.

use std::rc::Rc;

use domains::analysis::{ContextPolicy, Verdict};
use domains::lang::Span;
use domains::lattice::Dynamic;
use domains::solver::Solver;

use crate::Registry;
use crate::oracle::{self, Specimen};
use crate::program::{InputError, Source};
use crate::results::{Configuration, Outcome};
use crate::subject::Limits;

/// A program with its runs.
pub struct Sample(Specimen);

/// A cell to which no oracle objects.
pub struct Passed {
    /// Whether the analysis came to a result.
    pub is_analysed: bool,
    pub verdicts: Vec<Verdict>,
    pub assertions_proved: u64,
    pub widenings: u64,
    pub states_checked: u64,
}

impl Sample {
    pub fn parse(text: &str) -> Result<Sample, String> {
        let loaded = Specimen::load(&Source::text("sample", text.to_owned()));
        loaded.map(Sample).map_err(|error| error.message)
    }

    pub fn program(&self) -> &domains::lang::Program {
        &self.0.loaded.program
    }

    /// Whether a comment says that a check on this line fails, or need not be proved.
    pub fn is_marked(&self, line: u32) -> bool {
        self.0.loaded.expectations.is_marked(line)
    }

    /// Checks that the runs fail on the lines marked `fails`, and on no other.
    pub fn check_marks(&mut self) -> Result<(), String> {
        self.0.loaded.expectations.unmarked_checks_hold = true;
        let contradicted = self.0.record().findings;
        if contradicted.is_empty() { Ok(()) } else { Err(format!("{contradicted:#?}")) }
    }

    /// Applies every oracle to a domain, under this solver and policy or else its defaults.
    pub fn examine(
        &self,
        registry: &Registry,
        domain: &str,
        method: Option<(&str, ContextPolicy)>,
    ) -> Result<Passed, String> {
        let configuration = match method {
            Some((solver, policy)) => Configuration::new(domain, solver, policy),
            None => registry.domain(domain)?.default_configuration(),
        };
        let cell = oracle::examine(registry, &self.0, &configuration, &Limits::DEFAULT)?;
        match cell.finding {
            Some(finding) => Err(format!("{finding:#?}\nunder {configuration}")),
            None => Ok(Passed {
                is_analysed: cell.outcome == Outcome::Ok,
                verdicts: cell.verdicts.0,
                assertions_proved: cell.proved.assertions,
                widenings: cell.counters.widenings,
                states_checked: cell.states_checked,
            }),
        }
    }
}

/// The names of the domains that a suite runs.
pub fn domains(registry: &Registry) -> Vec<&str> {
    registry.domains().map(|entry| &*entry.name).collect()
}

/// The solvers that a suite runs, with their names.
pub fn solvers(registry: &Registry) -> Vec<(&str, Rc<dyn Solver<Dynamic>>)> {
    registry.solvers().map(|entry| (&*entry.name, entry.solver.clone())).collect()
}

/// An error in a text as a user sees it, with its excerpt.
pub fn diagnostic(file: &str, text: &str, span: Span, message: &str) -> String {
    InputError::at(file, text, span, message).to_string()
}
