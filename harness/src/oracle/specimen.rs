//! A program with its concrete runs, which are made once and serve all its cells.

use std::cell::OnceCell;

use domains::lang::CheckId;
use domains::lang::concrete::{Outliers, Run, outliers};
use generator::{RUNS, SMALL_LIMITS, STEPS};

use super::refute::{Search, is_only_run};
use super::rewritten::Original;
use crate::program::{Change, InputError, Loaded, Origin, Source};
use crate::results::{CheckRecord, Finding, Oracle, ProgramRecord};

/// How many more seeds are tried for a failure that a comment or a task promises.
const SEARCH_RUNS: u64 = 2000;

pub(crate) struct Specimen {
    pub name: String,
    pub source: Source,
    pub loaded: Loaded,
    pub(super) family: Option<String>,
    pub(super) original: Option<Box<Original>>,
    /// Whether a comment asks for small size limits.
    pub(super) small_limits: bool,
    runs: OnceCell<Vec<Run>>,
    failing_seeds: OnceCell<Vec<Option<u64>>>,
    outliers: OnceCell<Vec<Outliers>>,
}

impl Specimen {
    pub fn load(source: &Source) -> Result<Specimen, InputError> {
        let loaded = source.load()?;
        let original = match &source.origin {
            Origin::Variant(variant) if variant.change == Change::Rewrite => {
                let specimen = Specimen::load(&variant.original(source))?;
                let (_, rewrite) = generator::rewrite(&specimen.loaded.module, variant.seed);
                Some(Box::new(Original { specimen, rewrite }))
            }
            _ => None,
        };
        Ok(Specimen {
            name: source.name.clone(),
            source: source.clone(),
            small_limits: loaded.module.header.iter().any(|comment| comment == SMALL_LIMITS),
            loaded,
            original,
            family: source.family().map(str::to_owned),
            runs: OnceCell::new(),
            failing_seeds: OnceCell::new(),
            outliers: OnceCell::new(),
        })
    }

    /// The standard runs, and one more for each expected failure that they miss.
    pub fn runs(&self) -> &[Run] {
        self.runs.get_or_init(|| {
            let program = &self.loaded.program;
            let mut runs = generator::runs_of(program, STEPS);
            runs.extend(self.source.runs_to_markers(program, SEARCH_RUNS));
            let mut search = Search::new(program, 0..SEARCH_RUNS);
            let mut missing = self.missing_failures(&runs);
            while missing > 0
                && let Some(found) = search.next_failure()
            {
                runs.push(found);
                match self.missing_failures(&runs) {
                    same if same == missing => _ = runs.pop(),
                    fewer => missing = fewer,
                }
            }
            runs
        })
    }

    /// Each check that a run fails, with that run's seed.
    pub fn failures(&self) -> impl Iterator<Item = (CheckId, u64)> {
        self.failures_in(self.runs())
    }

    /// The seed of the first run that fails this check.
    pub fn failing_seed(&self, check: CheckId) -> Option<u64> {
        let seeds = self.failing_seeds.get_or_init(|| {
            let mut seeds = vec![None; self.loaded.program.checks().len()];
            self.failures().for_each(|(check, seed)| _ = seeds[check.index()].get_or_insert(seed));
            seeds
        });
        seeds[check.index()]
    }

    pub(super) fn outliers(&self) -> &[Outliers] {
        self.outliers.get_or_init(|| {
            let (program, standard) = (&self.loaded.program, &self.runs()[..RUNS as usize]);
            if is_only_run(program, &standard[0]) {
                Vec::new()
            } else {
                outliers(program, standard)
            }
        })
    }

    fn missing_failures(&self, runs: &[Run]) -> usize {
        let wants_refutation = self.loaded.expectations.safe == Some(false);
        let is_refuted = self.refutation(runs).is_some();
        self.lines_that_never_fail(runs).count() + usize::from(wants_refutation && !is_refuted)
    }

    fn lines_that_never_fail(&self, runs: &[Run]) -> impl Iterator<Item = u32> {
        let mut lines = self.loaded.expectations.failing_lines.clone();
        self.failures_in(runs).for_each(|(check, _)| _ = lines.remove(&self.line_of(check)));
        lines.into_iter()
    }

    fn refutation(&self, runs: &[Run]) -> Option<(CheckId, u64)> {
        self.failures_in(runs).find(|&(check, _)| self.loaded.decides(&self.loaded.program[check]))
    }

    pub fn line_of(&self, check: CheckId) -> u32 {
        self.loaded.program[check].span.line
    }

    /// What the runs alone show.
    pub fn record(&self) -> ProgramRecord {
        let Loaded { program, text, expectations, .. } = &self.loaded;
        let mut reached = vec![false; program.nodes().len()];
        for run in self.runs() {
            run.for_each_state(program, |state| reached[state.node().index()] = true);
        }
        let checks = program.checks().map(|(id, check)| CheckRecord {
            kind: check.kind.to_string(),
            file: Some(self.loaded.locate(check.span).0).filter(|file| *file != self.loaded.file),
            line: self.loaded.locate(check.span).1.line,
            column: check.span.column,
            failing_seed: self.failing_seed(id),
            ignored: !self.loaded.decides(check),
        });
        ProgramRecord {
            name: self.name.clone(),
            family: self.family.clone(),
            digest: format!("{:016x}", self.loaded.text_hash()),
            lines: text.lines().count() as u64,
            points: program.nodes().filter(|(_, node)| !node.aside).count() as u64,
            points_reached: reached.iter().filter(|&&reached| reached).count() as u64,
            checks: checks.collect(),
            expected_safe: expectations.safe,
            findings: [self.contradicted_expectations(), self.findings_of_c()].concat(),
            error: None,
        }
    }

    /// The program under a translation whose runs are exact, if its own is cautious.
    fn exact(&self) -> Option<Specimen> {
        let is_cautious = self.loaded.from_c.as_ref()?.translation.is_cautious;
        let has_other = is_cautious && !self.source.build.variant.is_lazy;
        has_other.then(|| Specimen::load(&self.source.translated_as(c::Variant::LAZY)).ok())?
    }

    fn contradicted_expectations(&self) -> Vec<Finding> {
        if let Some(exact) = self.exact() {
            return exact.contradicted_expectations();
        }
        let expected = &self.loaded.expectations;
        let finding = |message, line| Finding::new(Oracle::Expectation, message).on_line(line);
        let never_fails =
            |line| finding("the line is marked `fails`, but no run fails there".to_owned(), line);
        let mut findings: Vec<Finding> =
            self.lines_that_never_fail(self.runs()).map(never_fails).collect();
        for (check, seed) in self.failures() {
            let (line, kind) = (self.line_of(check), self.loaded.program[check].kind);
            let should_hold = expected.unknown_lines.contains(&line)
                || expected.unmarked_checks_hold && !expected.is_marked(line)
                || expected.safe == Some(true) && self.loaded.decides(&self.loaded.program[check]);
            if should_hold && findings.iter().all(|known| known.line != Some(line)) {
                let message = format!("a run fails a check ({kind}) that is expected to hold");
                findings.push(finding(message, line).in_run(seed));
            }
        }
        findings
    }

    /// A failure after an approximation says nothing of a C program.
    fn failures_in(&self, runs: &[Run]) -> impl Iterator<Item = (CheckId, u64)> {
        let real = runs
            .iter()
            .filter(|run| run.failures().next().is_some() && !self.loaded.is_approximated(run));
        real.flat_map(|run| run.failures().map(|check| (check, run.seed)))
    }
}
