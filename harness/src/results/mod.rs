//! What a suite found, and the files that keep it.

mod baseline;
mod cell;
mod describe;
mod file;
mod growth;
mod journal;
mod paired;
mod provenance;
mod standings;
mod stream;
mod summary;
mod tools;

pub(crate) use baseline::save_baseline;
pub(crate) use cell::{Cell, Configuration, Counters, Finding, Oracle, Outcome, Proved, Verdicts};
pub(crate) use describe::{KindsOfFinding, describe_finding};
pub(crate) use file::{FORMAT, save};
pub(crate) use growth::{Exponents, Growth, Point};
pub(crate) use journal::Journal;
pub(crate) use paired::Paired;
pub(crate) use provenance::Provenance;
use serde::{Deserialize, Serialize};
pub(crate) use standings::{Ranking, Standings};
pub(crate) use stream::{ByProgram, ProgramResults};
pub(crate) use summary::{Summary, Tally, Totals};
pub(crate) use tools::{Fault, Mistake, ToolTables};

use crate::program::InputError;

/// Where runs are saved unless `--out` says otherwise.
pub(crate) const RUNS_FOLDER: &str = "results/runs";

/// One run of a suite, or of a shard of it, whole in memory.
#[derive(Clone, Debug, PartialEq, Deserialize)]
pub(crate) struct Results {
    /// `None` in a baseline, which has neither times nor allocation counters.
    pub run: Option<Provenance>,
    pub plan: PlanRecord,
    pub summary: Summary,
    /// Sorted by name.
    pub programs: Vec<ProgramRecord>,
    /// Sorted by program and configuration.
    pub cells: Vec<Cell>,
    /// Only `bench` measures it.
    #[serde(default)]
    pub growth: Vec<Growth>,
}

/// Which cells were asked for.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct PlanRecord {
    pub seed: u64,
    pub exhaustive: bool,
    /// A digest of all programs and cells, which every shard of one suite shares.
    pub digest: String,
    pub shard: Option<Shard>,
    /// Release 0.1.0 did not record them.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub limits: Option<LimitsRecord>,
}

/// What each cell was allowed.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct LimitsRecord {
    pub timeout: f64,
    pub memory: u64,
    pub fuel: Option<u64>,
}

impl PlanRecord {
    /// How the limits of two runs differ, if both are known and they do.
    pub fn other_limits(&self, other: &PlanRecord) -> Option<String> {
        let text = |LimitsRecord { timeout, memory, fuel }| {
            let fuel = fuel.map_or_else(String::new, |fuel| format!(" --fuel {fuel}"));
            format!("--timeout {timeout} --memory {memory}{fuel}")
        };
        let (own, other) = self.limits.zip(other.limits).filter(|(own, other)| own != other)?;
        Some(format!("different limits ({}; {})", text(own), text(other)))
    }
}

/// Part `index` of `count`, counted from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Shard {
    pub index: usize,
    pub count: usize,
}

/// A program, and what its concrete runs showed.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct ProgramRecord {
    pub name: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub family: Option<String>,
    /// A digest of its text. Cells are comparable between runs only if this agrees.
    pub digest: String,
    pub lines: u64,
    /// Its control-flow nodes, and how many of them a run reached.
    pub points: u64,
    pub points_reached: u64,
    /// In the order of [`Cell::verdicts`]. A baseline leaves them out.
    pub checks: Vec<CheckRecord>,
    /// The verdict that its task file gives.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub expected_safe: Option<bool>,
    /// Expectations that its runs contradict.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub findings: Vec<Finding>,
    /// Why it could not be read. It then has no cells.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub error: Option<InputError>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct CheckRecord {
    pub kind: String,
    /// For a C program, the file that it stands in, unless that is the first.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub file: Option<String>,
    pub line: u32,
    pub column: u32,
    /// The seed of a run that fails it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub failing_seed: Option<u64>,
    /// Whether it has no bearing on a C task's property.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub ignored: bool,
}

impl ProgramRecord {
    pub fn unreadable(name: String, error: InputError) -> ProgramRecord {
        ProgramRecord { name, error: Some(error), ..ProgramRecord::default() }
    }
}

impl Results {
    /// Sorts and sums, so that the order in which cells finished leaves no trace.
    pub fn new(
        run: Option<Provenance>,
        plan: PlanRecord,
        mut programs: Vec<ProgramRecord>,
        mut cells: Vec<Cell>,
    ) -> Results {
        programs.sort_by(|a, b| a.name.cmp(&b.name));
        cells.sort_by(|a, b| a.key().cmp(&b.key()));
        let mut tally = Tally::default();
        programs.iter().for_each(|program| tally.add_program(program));
        cells.iter().for_each(|cell| tally.add_cell(cell));
        Results { run, plan, summary: tally.summary(), programs, cells, growth: Vec::new() }
    }

    pub fn program(&self, name: &str) -> Option<&ProgramRecord> {
        let position = self.programs.binary_search_by(|program| program.name.as_str().cmp(name));
        position.ok().map(|position| &self.programs[position])
    }

    /// The cells of one program.
    pub fn cells_of(&self, name: &str) -> &[Cell] {
        let start = self.cells.partition_point(|cell| cell.program.as_str() < name);
        let count = self.cells[start..].partition_point(|cell| cell.program == name);
        &self.cells[start..start + count]
    }

    /// Every finding, with its program's name and, unless the runs alone show it, its cell.
    pub fn findings(&self) -> impl Iterator<Item = (&str, Option<&Cell>, &Finding)> {
        let of_runs = self.programs.iter().flat_map(|program| {
            program.findings.iter().map(|finding| (program.name.as_str(), None, finding))
        });
        let of_cells = self
            .cells
            .iter()
            .filter_map(|cell| Some((cell.program.as_str(), Some(cell), cell.finding.as_deref()?)));
        of_runs.chain(of_cells)
    }
}

impl std::str::FromStr for Shard {
    type Err = String;

    fn from_str(text: &str) -> Result<Shard, String> {
        let parts = text.split_once('/').and_then(|(i, n)| i.parse().ok().zip(n.parse().ok()));
        match parts {
            Some((index, count)) if (1..=count).contains(&index) => Ok(Shard { index, count }),
            _ => Err("a shard is I/N, with I from 1 to N".to_owned()),
        }
    }
}
