//! What a results file keeps of outside tools, and the tables that are made of it.

use std::collections::{BTreeMap, BTreeSet};

use domains::analysis::Verdict;
use serde::{Deserialize, Serialize};

use super::{Cell, Finding, ProgramRecord};
use crate::output::table::Table;

/// A report has all the others.
const DIFFERENCES_SHOWN: usize = 12;

/// A wrong answer of a tool that a native run has confirmed, or its crash.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Mistake {
    /// Of the check that is wrongly proved. `None` for an answer about the whole program.
    pub line: Option<u32>,
    /// What the run's nondeterministic calls return, as text since JSON's numbers are too short.
    /// `None` for a crash.
    pub inputs: Option<String>,
    /// `None` unless it was reduced.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub fault: Option<Fault>,
}

/// What mistakes that reduce to the same constructs have in common.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Fault {
    pub tool: String,
    pub constructs: BTreeSet<String>,
    /// The adapter's note, if it lists the fault as known.
    pub known: Option<String>,
    pub folder: Option<String>,
}

impl Mistake {
    pub fn new(line: Option<u32>, inputs: &[i128]) -> Mistake {
        Mistake { line, inputs: Some(Mistake::list_inputs(inputs)), fault: None }
    }

    /// Makes this the mistake whose line and run a finding gives.
    pub fn tell_in(&self, finding: &mut Finding) {
        let run = |inputs| format!("compiled, and its nondeterministic calls return [{inputs}]");
        (finding.line, finding.state) = (self.line, self.inputs.as_ref().map(run));
    }

    pub fn list_inputs(inputs: &[i128]) -> String {
        inputs.iter().map(i128::to_string).collect::<Vec<_>>().join(", ")
    }

    /// The numbers that a list starts with.
    pub fn parse_inputs(list: &str) -> Vec<i128> {
        list.split([',', ' ', '\t'])
            .filter(|it| !it.is_empty())
            .map_while(|it| it.parse().ok())
            .collect()
    }
}

impl Fault {
    pub fn title(&self) -> String {
        match self.constructs.is_empty() {
            true => "no special construct".to_owned(),
            false => self.constructs.iter().cloned().collect::<Vec<_>>().join(", "),
        }
    }
}

/// Gathers, a program at a time, what is told of a run's tools.
#[derive(Default)]
pub(crate) struct ToolTables {
    work: BTreeMap<String, Work>,
    faults: BTreeMap<Fault, u64>,
    /// By the subject that proves, and the one that does not.
    differences: BTreeMap<(String, String), Difference>,
}

#[derive(Default)]
struct Work {
    queries: u64,
    proved: usize,
    wrong: usize,
    seconds: f64,
}

struct Difference {
    count: u64,
    wrong: u64,
    /// The first place, or the first at which the proof is not known to be wrong.
    example: String,
}

impl ToolTables {
    pub fn add(&mut self, program: &ProgramRecord, cells: &[Cell]) {
        let is_tool = |cell: &&Cell| cell.configuration.adapter().is_some();
        for cell in cells.iter().filter(is_tool) {
            let work = self.work.entry(cell.configuration.domain.clone()).or_default();
            work.queries += cell.states_checked + cell.proved.of_checks;
            work.proved += cell.verdicts.0.iter().filter(|&&it| it != Verdict::Unknown).count();
            work.wrong += cell.mistakes.iter().filter(|it| it.inputs.is_some()).count();
            work.seconds += cell.cpu_seconds;
            for fault in cell.mistakes.iter().filter_map(|it| it.fault.clone()) {
                *self.faults.entry(fault).or_default() += 1;
            }
            for other in cells.iter().filter(|other| other.configuration != cell.configuration) {
                self.compare(program, cell, other);
                if !is_tool(&other) {
                    self.compare(program, other, cell);
                }
            }
        }
    }

    fn compare(&mut self, program: &ProgramRecord, one: &Cell, other: &Cell) {
        let verdicts = one.verdicts.0.iter().zip(&other.verdicts.0);
        for (check, (&own, &others)) in program.checks.iter().zip(verdicts) {
            // No tool is asked about every kind of check that a domain is.
            let is_asked =
                !check.ignored && (one.configuration.adapter().is_some() || check.kind == "assert");
            if own == Verdict::Unknown || others != Verdict::Unknown || !is_asked {
                continue;
            }
            let is_wrong = one.mistakes.iter().any(|mistake| mistake.line == Some(check.line));
            let pair = (one.configuration.to_string(), other.configuration.to_string());
            let example = || format!("{}, line {}", program.name, check.line);
            let difference = self.differences.entry(pair);
            let difference =
                difference.or_insert_with(|| Difference { count: 0, wrong: 0, example: example() });
            if !is_wrong && difference.count == difference.wrong {
                difference.example = example();
            }
            difference.count += 1;
            difference.wrong += u64::from(is_wrong);
        }
    }

    /// The tables for a terminal.
    pub fn summary(&self) -> impl Iterator<Item = String> + use<> {
        self.tables(DIFFERENCES_SHOWN).into_iter().map(|(_, table)| table.to_string())
    }

    /// Those that have rows, under their titles. Of the differences come the `most` largest.
    fn tables(&self, most: usize) -> Vec<(&'static str, Table)> {
        let mut work = Table::new(1, ["tool", "queries", "proved", "wrong", "queries a second"]);
        for (tool, &Work { queries, proved, wrong, seconds }) in &self.work {
            let rate = if seconds > 0.0 {
                format!("{:.0}", queries as f64 / seconds)
            } else {
                "-".to_owned()
            };
            work.row([
                tool.clone(),
                queries.to_string(),
                proved.to_string(),
                wrong.to_string(),
                rate,
            ]);
        }
        let mut faults = Table::new(4, ["fault of", "constructs", "folder", "known", "cases"]);
        for (fault, cases) in &self.faults {
            let [folder, known] =
                [&fault.folder, &fault.known].map(|it| it.clone().unwrap_or("-".to_owned()));
            faults.row([fault.tool.clone(), fault.title(), folder, known, cases.to_string()]);
        }
        let mut differences =
            Table::new(3, ["proved by", "but not by", "such as", "checks", "wrongly"]);
        let mut rows = Vec::from_iter(&self.differences);
        rows.sort_by_key(|(_, difference)| std::cmp::Reverse(difference.count));
        for ((one, other), Difference { count, wrong, example }) in rows.into_iter().take(most) {
            differences.row([one, other, example, &count.to_string(), &wrong.to_string()]);
        }
        let tables =
            [("Tools", work), ("Where tools differ", differences), ("Faults of tools", faults)];
        tables.into_iter().filter(|(_, table)| !table.rows.is_empty()).collect()
    }
}

impl super::Results {
    pub fn tool_tables(&self) -> Vec<(&'static str, Table)> {
        let mut tables = ToolTables::default();
        self.programs.iter().for_each(|program| tables.add(program, self.cells_of(&program.name)));
        tables.tables(usize::MAX)
    }
}
