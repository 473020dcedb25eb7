//! Sums over cells.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::{Cell, Configuration, Outcome, ProgramRecord, Proved};

/// The head of a results file.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Summary {
    pub programs: usize,
    pub configurations: usize,
    pub cells: usize,
    pub findings: usize,
    pub states_checked: u64,
    pub outcomes: BTreeMap<Outcome, u64>,
    pub gave_up: u64,
    /// Files that could not be read, which are not among the programs.
    pub unreadable: usize,
}

/// Counts programs and cells for a [`Summary`].
#[derive(Default)]
pub(crate) struct Tally {
    programs: usize,
    unreadable: usize,
    configurations: BTreeSet<Configuration>,
    totals: Totals,
    findings: usize,
    states_checked: u64,
    gave_up: u64,
}

impl Tally {
    pub fn add_program(&mut self, program: &ProgramRecord) {
        self.programs += usize::from(program.error.is_none());
        self.unreadable += usize::from(program.error.is_some());
        self.findings += program.findings.len();
    }

    pub fn add_cell(&mut self, cell: &Cell) {
        if !self.configurations.contains(&cell.configuration) {
            self.configurations.insert(cell.configuration.clone());
        }
        self.totals.add(cell);
        self.findings += usize::from(cell.finding.is_some());
        self.states_checked += cell.states_checked;
        self.gave_up += cell.gave_up;
    }

    pub fn summary(&self) -> Summary {
        Summary {
            programs: self.programs,
            configurations: self.configurations.len(),
            cells: self.totals.cells as usize,
            findings: self.findings,
            states_checked: self.states_checked,
            outcomes: Outcome::ALL.map(|outcome| (outcome, self.totals.count(outcome))).into(),
            gave_up: self.gave_up,
            unreadable: self.unreadable,
        }
    }
}

/// The sums for a row of a table. Collect cells into it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Totals {
    pub cells: u64,
    outcomes: [u64; Outcome::ALL.len()],
    /// Over the cells that are `ok`.
    pub proved: Proved,
    pub hit_limit: u64,
    pub evaluations: u64,
    pub cpu_seconds: f64,
}

impl Totals {
    pub fn count(&self, outcome: Outcome) -> u64 {
        self.outcomes[outcome as usize]
    }

    pub fn add(&mut self, cell: &Cell) {
        self.cells += 1;
        self.outcomes[cell.outcome as usize] += 1;
        self.hit_limit += u64::from(cell.hit_limit);
        self.evaluations += cell.counters.evaluations;
        self.cpu_seconds += cell.cpu_seconds;
        if cell.outcome == Outcome::Ok {
            self.proved.assertions += cell.proved.assertions;
            self.proved.of_assertions += cell.proved.of_assertions;
            self.proved.checks += cell.proved.checks;
            self.proved.of_checks += cell.proved.of_checks;
        }
    }

    /// The totals for each value of `key`.
    pub fn by<'a, K: Ord>(cells: &'a [Cell], key: impl Fn(&'a Cell) -> K) -> BTreeMap<K, Totals> {
        let mut rows: BTreeMap<K, Totals> = BTreeMap::new();
        cells.iter().for_each(|cell| rows.entry(key(cell)).or_default().add(cell));
        rows
    }
}

impl<'a> FromIterator<&'a Cell> for Totals {
    fn from_iter<T: IntoIterator<Item = &'a Cell>>(cells: T) -> Totals {
        let mut totals = Totals::default();
        cells.into_iter().for_each(|cell| totals.add(cell));
        totals
    }
}
