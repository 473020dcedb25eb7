//! One version of a program, with the suite's runs of it.

use std::collections::BTreeSet;
use std::fmt::Display;

use domains::lang::concrete::{Ending, Run, RunOptions, run_past_queries};
use domains::lang::syntax::{self, Module};
use domains::lang::{Error, Program, limits};

use crate::RUNS;

pub(crate) struct Trial {
    pub text: String,
    /// What `text` parses to, so that every statement knows its line.
    pub module: Module,
    pub program: Program,
    pub runs: Vec<Run>,
}

impl Trial {
    pub fn of_text(text: String, steps: usize) -> Result<Trial, Error> {
        let module = syntax::parse(&text)?;
        let program = Program::new(&module, None)?;
        let runs = runs_of(&program, steps);
        Ok(Trial { text, module, program, runs })
    }

    /// For text that the generator wrote, which is a program unless the generator is at fault.
    pub fn of_own_text(text: &str, steps: usize) -> Trial {
        let trial = Trial::of_text(text.to_owned(), steps);
        trial.unwrap_or_else(|error| panic!("generated a bad program: {error}\n{text}"))
    }

    pub fn of(module: &Module, steps: usize) -> Trial {
        Trial::of_own_text(&module.to_string(), steps)
    }

    pub fn failing_lines(&self) -> BTreeSet<u32> {
        let failures = self.runs.iter().flat_map(Run::failures);
        failures.map(|check| self.program[check].span.line).collect()
    }

    pub fn endless_runs(&self) -> usize {
        self.runs.iter().filter(|run| run.ending == Ending::CutShort).count()
    }

    /// The share of the nodes outside queries that the runs reach.
    pub fn coverage(&self) -> f64 {
        let mut reached = vec![false; self.program.nodes().len()];
        for run in &self.runs {
            run.for_each_state(&self.program, |state| reached[state.node().index()] = true);
        }
        let all = self.program.nodes().filter(|(_, node)| !node.aside).count();
        reached.iter().filter(|&&reached| reached).count() as f64 / all as f64
    }
}

/// The runs that the suite makes of every program, if each may take `steps` steps.
pub fn runs_of(program: &Program, steps: usize) -> Vec<Run> {
    let run = |seed| run_past_queries(program, &RunOptions { steps, ..RunOptions::new(seed) });
    (0..RUNS).map(run).collect()
}

/// The text of a part of a checked program, unless it names a temporary or may be too long to read.
pub(crate) fn spelled(part: impl Display) -> Option<String> {
    Some(part.to_string()).filter(|text| !text.contains('$') && text.len() <= limits::TOKEN_LENGTH)
}
