//! The baseline: what is deterministic in a run, a line for each program.

use std::collections::{BTreeMap, BTreeSet};
use std::io;
use std::path::Path;

use domains::analysis::Verdict;
use serde::Deserialize;
use system::files::write_atomically;

use super::{
    ByProgram, Cell, Configuration, Counters, FORMAT, Finding, Growth, Oracle, Outcome, PlanRecord,
    ProgramRecord, ProgramResults, Results, Verdicts,
};
use crate::error::Error;

#[derive(Deserialize)]
pub(super) struct Baseline {
    plan: PlanRecord,
    domains: Vec<String>,
    /// Each pair of a solver and a context policy.
    methods: Vec<(String, String)>,
    baseline: BTreeMap<String, Entry>,
    #[serde(default)]
    growth: Vec<Growth>,
}

/// A program's digest, the oracles that object to its runs, its distinct verdicts and its cells.
type Entry = (String, Vec<Oracle>, Vec<String>, Vec<Row>);

/// A domain, a method, verdicts, evaluations, joins and widenings; the first three by position.
type Work = (usize, usize, usize, u64, u64, u64);

#[derive(Deserialize, serde::Serialize)]
#[serde(untagged)]
enum Row {
    Ok(Work),
    Other(Work, Outcome, Option<Oracle>),
}

/// Saves only what is the same on every machine, in a form that is small enough to commit. A line
/// for each program keeps a renewal's diff to the programs that changed.
pub(crate) fn save_baseline(
    path: &Path,
    plan: &PlanRecord,
    growth: &[Growth],
    programs: impl ByProgram,
) -> Result<(), Error> {
    use serde_json::to_string;
    let mut configurations = BTreeSet::new();
    for results in programs.clone() {
        configurations.extend(results?.cells.into_iter().map(|cell| cell.configuration));
    }
    let domains = sorted(configurations.iter().map(|of| &*of.domain));
    let methods = sorted(configurations.iter().map(method));
    write_atomically(path, |out| {
        writeln!(out, "{{\"format\": {FORMAT},\n\"plan\": {},", to_string(plan)?)?;
        if !growth.is_empty() {
            let lines = growth.iter().map(|it| to_string(&it.without_times()));
            let lines = lines.collect::<Result<Vec<_>, _>>()?.join(",\n");
            writeln!(out, "\"growth\": [\n{lines}],")?;
        }
        writeln!(out, "\"domains\": {},", to_string(&domains)?)?;
        write!(out, "\"methods\": {},\n\"baseline\": {{", to_string(&methods)?)?;
        let mut separator = "";
        for results in programs {
            let results = results.map_err(io::Error::other)?;
            if results.program.error.is_none() {
                let name = to_string(&results.program.name)?;
                let entry = to_string(&entry(&results, &domains, &methods))?;
                write!(out, "{}\n{name}: {entry}", std::mem::replace(&mut separator, ","))?;
            }
        }
        writeln!(out, "\n}}}}")
    })
    .map_err(Error::Message)
}

fn method(of: &Configuration) -> (&str, &str) {
    (&of.solver, &of.context)
}

fn entry(results: &ProgramResults, domains: &[&str], methods: &[(&str, &str)]) -> Entry {
    let ProgramResults { program, cells } = results;
    let verdicts = sorted(cells.iter().map(|cell| pack(&cell.verdicts)));
    let row = |cell: &Cell| {
        let Counters { evaluations, joins, widenings, .. } = cell.counters;
        let domain = position(domains, &&*cell.configuration.domain);
        let method = position(methods, &method(&cell.configuration));
        let verdicts = position(&verdicts, &pack(&cell.verdicts));
        let work = (domain, method, verdicts, evaluations, joins, widenings);
        match (cell.outcome, cell.finding.as_ref().map(|finding| finding.oracle)) {
            (Outcome::Ok, None) => Row::Ok(work),
            (outcome, oracle) => Row::Other(work, outcome, oracle),
        }
    };
    let rows = cells.iter().map(row).collect();
    let oracles = program.findings.iter().map(|finding| finding.oracle).collect();
    (program.digest.clone(), oracles, verdicts, rows)
}

impl Baseline {
    pub fn expand(self) -> Result<Results, String> {
        let known = |oracle| Finding::new(oracle, "recorded in the baseline".to_owned());
        let (mut programs, mut cells) = (Vec::new(), Vec::new());
        for (name, (digest, oracles, verdicts, rows)) in self.baseline {
            let damaged = || format!("the baseline's entry for {name} is damaged");
            for row in rows {
                let (work, outcome, oracle) = match row {
                    Row::Ok(work) => (work, Outcome::Ok, None),
                    Row::Other(work, outcome, oracle) => (work, outcome, oracle),
                };
                let (domain, method, packed, evaluations, joins, widenings) = work;
                let named = self.domains.get(domain).zip(self.methods.get(method));
                let (domain, (solver, context)) = named.ok_or_else(damaged)?;
                cells.push(Cell {
                    verdicts: verdicts.get(packed).and_then(|p| unpack(p)).ok_or_else(damaged)?,
                    counters: Counters { evaluations, joins, widenings, ..Counters::default() },
                    finding: oracle.map(known).map(Box::new),
                    ..Cell::new(&name, &Configuration::new(domain, solver, context), outcome)
                });
            }
            let findings = oracles.into_iter().map(known).collect();
            programs.push(ProgramRecord { name, digest, findings, ..ProgramRecord::default() });
        }
        Ok(Results { growth: self.growth, ..Results::new(None, self.plan, programs, cells) })
    }
}

fn sorted<T: Ord>(items: impl Iterator<Item = T>) -> Vec<T> {
    items.collect::<BTreeSet<T>>().into_iter().collect()
}

fn position<T: Ord>(sorted: &[T], item: &T) -> usize {
    sorted.partition_point(|other| other < item)
}

/// Run-length coded: `pppp?` is `4p?`.
fn pack(verdicts: &Verdicts) -> String {
    let run = |run: &[Verdict]| match (run.len(), String::from(Verdicts(vec![run[0]]))) {
        (1, letter) => letter,
        (count, letter) => format!("{count}{letter}"),
    };
    verdicts.0.chunk_by(Verdict::eq).map(run).collect()
}

fn unpack(packed: &str) -> Option<Verdicts> {
    let mut letters = String::new();
    for run in packed.split_inclusive(|letter: char| !letter.is_ascii_digit()) {
        let (count, letter) = run.split_at_checked(run.len() - 1)?;
        let count = if count.is_empty() { 1 } else { count.parse().ok()? };
        // No program has more checks than bytes.
        if letters.len().saturating_add(count) > domains::lang::limits::SOURCE_BYTES {
            return None;
        }
        letters += &letter.repeat(count);
    }
    letters.try_into().ok()
}
