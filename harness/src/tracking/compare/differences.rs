//! Compares two results files, cell by cell.

use std::collections::BTreeMap;

use domains::analysis::Verdict;

use super::{common_cells, counterpart, why_allocations_differ, why_times_differ};
use crate::results::{Cell, Counters, Finding, Growth, Outcome, ProgramRecord, Results};

/// Runs made at different moments differ by tens of percent on a shared machine, so only a domain
/// that takes this many times as long, and this many seconds more, is a slowdown.
const GROSS_RATIO: f64 = 2.0;
const GROSS_SECONDS: f64 = 0.25;

/// By how much an exponent may grow. From linear to quadratic is 1, and times are noisy.
const STEEPER: f64 = 0.4;
const STEEPER_TIME: f64 = 0.8;

/// Each regression as a line of text.
#[derive(Default)]
pub(crate) struct Differences {
    pub lost_proofs: Vec<String>,
    pub new_findings: Vec<String>,
    pub changed_outcomes: Vec<String>,
    pub slowdowns: Vec<String>,
    steeper: Vec<String>,
    /// How many cells the runs have in common.
    pub compared: usize,
    /// The cells of both runs that have no counterpart.
    uncompared: usize,
    gained_proofs: usize,
    cheaper_cells: usize,
    /// What was not compared, and why.
    notes: Vec<String>,
}

impl Differences {
    /// A counter may grow by `tolerance`, which is a fraction.
    pub fn between(old: &Results, new: &Results, tolerance: f64) -> Differences {
        let mut differences = Differences::default();
        let runs = old.run.as_ref().zip(new.run.as_ref());
        let same_build = runs.is_some_and(|(old, new)| why_allocations_differ(old, new).is_none());
        for [before, after] in common_cells(old, new) {
            let program = [new, old].into_iter().filter_map(|it| it.program(&after.program));
            let program = program.max_by_key(|it| it.checks.len());
            differences.compare_cells([before, after], program, same_build, tolerance);
        }
        differences.compare_growth(old, new);
        if let Some(limits) = old.plan.other_limits(&new.plan) {
            differences.note(format!("the runs have {limits}, which can change outcomes"));
        }
        differences.compare_findings(old, new);
        differences.compare_programs(old, new);
        match runs.map(|(old, new)| why_times_differ(old, new)) {
            Some(None) => differences.compare_times(old, new),
            Some(Some(why)) if same_build => {
                differences.note(format!("times are not compared: {why}"))
            }
            Some(Some(why)) => {
                differences.note(format!("times and allocations are not compared: {why}"))
            }
            None => differences.note("times and allocations are not compared: a baseline has none"),
        }
        differences
    }

    /// Of one cell, in two builds of one kind.
    pub(super) fn of_cells(before: &Cell, after: &Cell, tolerance: f64) -> Differences {
        let mut differences = Differences::default();
        differences.compare_cells([before, after], None, true, tolerance);
        if let Some(finding) = &after.finding {
            differences.compare_finding(
                name(after),
                finding,
                before.finding.as_deref().map_or(&[], std::slice::from_ref),
            );
        }
        differences
    }

    fn compare_cells(
        &mut self,
        [before, after]: [&Cell; 2],
        program: Option<&ProgramRecord>,
        with_memory: bool,
        tolerance: f64,
    ) {
        self.compared += 1;
        if before.outcome != after.outcome {
            let change = format!("{} -> {}", before.outcome, after.outcome);
            self.changed_outcomes.push(format!("{}: {change}", name(after)));
        } else if after.outcome == Outcome::Ok {
            self.compare_verdicts(before, after, program);
            self.compare_counters(before, after, with_memory, tolerance);
        }
    }

    /// An exponent is a ratio within one run, so it compares across builds and machines.
    fn compare_growth(&mut self, old: &Results, new: &Results) {
        for after in &new.growth {
            let is_same = |it: &&Growth| {
                it.configuration == after.configuration && it.dimension == after.dimension
            };
            let Some(before) = old
                .growth
                .iter()
                .find(is_same)
                .filter(|it| old.plan.seed == new.plan.seed && it.sizes == after.sizes)
            else {
                continue;
            };
            for ((counter, old), (_, new)) in
                before.exponents.named().into_iter().zip(after.exponents.named())
            {
                let allowed = if counter == "time" { STEEPER_TIME } else { STEEPER };
                if let Some((old, new)) = old.zip(new).filter(|(old, new)| new - old > allowed) {
                    let (of, dimension) = (&after.configuration, &after.dimension);
                    self.steeper.push(format!("{of}: the exponent of {counter} in {dimension} went from {old:.2} to {new:.2}"));
                }
            }
        }
    }

    /// Whether so few cells have a counterpart that no regression among them means little.
    pub fn is_mostly_uncompared(&self) -> bool {
        self.uncompared > 2 * self.compared
    }

    fn note(&mut self, note: impl Into<String>) {
        self.notes.push(note.into());
    }

    fn compare_verdicts(&mut self, before: &Cell, after: &Cell, program: Option<&ProgramRecord>) {
        let (old, new) = (&before.verdicts.0, &after.verdicts.0);
        if old.len() != new.len() {
            let change = format!("{} checks -> {}", old.len(), new.len());
            return self.changed_outcomes.push(format!("{}: {change}", name(after)));
        }
        for (position, verdicts) in old.iter().zip(new).enumerate() {
            match (*verdicts.0 != Verdict::Unknown, *verdicts.1 != Verdict::Unknown) {
                (true, false) => {
                    let check = match program.and_then(|program| program.checks.get(position)) {
                        Some(check) => format!("{} at {}:{}", check.kind, check.line, check.column),
                        None => format!("check {}", position + 1),
                    };
                    self.lost_proofs.push(format!("{}: {check}", name(after)));
                }
                (false, true) => self.gained_proofs += 1,
                _ => {}
            }
        }
    }

    fn compare_counters(&mut self, before: &Cell, after: &Cell, with_memory: bool, tolerance: f64) {
        let named = |&Counters { evaluations, joins, widenings, allocations, peak_bytes }| {
            let work = [("evaluations", evaluations), ("joins", joins), ("widenings", widenings)];
            let memory = [("allocations", allocations), ("peak bytes", peak_bytes)];
            work.into_iter().chain(memory.into_iter().filter(move |_| with_memory))
        };
        let exceeds = |more: u64, less: u64| more as f64 > less as f64 * (1.0 + tolerance);
        let (mut grown, mut shrunk) = (Vec::new(), false);
        for ((counter, old), (_, new)) in named(&before.counters).zip(named(&after.counters)) {
            grown.extend(exceeds(new, old).then(|| format!("{counter} {old} -> {new}")));
            shrunk |= exceeds(old, new);
        }
        if grown.is_empty() {
            self.cheaper_cells += usize::from(shrunk);
        } else {
            self.slowdowns.push(format!("{}: {}", name(after), grown.join(", ")));
        }
    }

    /// A finding is new unless the same oracle objected to the same cell before.
    fn compare_findings(&mut self, old: &Results, new: &Results) {
        for (program, cell, finding) in new.findings() {
            let known = match cell {
                Some(cell) => counterpart(old, new, cell)
                    .and_then(|it| it.finding.as_deref())
                    .map(std::slice::from_ref),
                None => old.program(program).map(|it| &it.findings[..]),
            };
            self.compare_finding(
                cell.map_or_else(|| program.to_owned(), name),
                finding,
                known.unwrap_or_default(),
            );
        }
    }

    fn compare_finding(&mut self, place: String, finding: &Finding, known: &[Finding]) {
        if !known.iter().any(|known| known.oracle == finding.oracle) {
            let message = finding.message.lines().next().unwrap_or_default();
            self.new_findings.push(format!("{place}: {}: {message}", finding.oracle));
        }
    }

    fn compare_programs(&mut self, old: &Results, new: &Results) {
        let mut edited = 0;
        for after in &new.programs {
            let Some(before) = old.program(&after.name).filter(|it| it.error.is_none()) else {
                continue;
            };
            if after.error.is_some() {
                self.changed_outcomes.push(format!("{}: read -> unreadable", after.name));
            } else if before.digest != after.digest {
                edited += 1;
            }
        }
        self.uncompared = old.cells.len() + new.cells.len() - 2 * self.compared;
        let uncompared = [
            (edited, "programs whose text has changed"),
            (old.cells.len().saturating_sub(self.compared), "cells of the old run"),
            (new.cells.len() - self.compared, "cells of the new run"),
        ];
        for (count, what) in uncompared.into_iter().filter(|(count, _)| *count > 0) {
            self.note(format!("{what} without a counterpart: {count}"));
        }
    }

    fn compare_times(&mut self, old: &Results, new: &Results) {
        let mut domains: BTreeMap<&str, [f64; 2]> = BTreeMap::new();
        let mut total = [0.0; 2];
        for pair in common_cells(old, new).filter(|pair| pair[0].outcome == pair[1].outcome) {
            let sums = domains.entry(&pair[0].configuration.domain).or_default();
            for (side, cell) in pair.into_iter().enumerate() {
                sums[side] += cell.cpu_seconds;
                total[side] += cell.cpu_seconds;
            }
        }
        let change = |[old, new]: [f64; 2]| format!("{old:.2} s -> {new:.2} s");
        for (domain, [old, new]) in domains.into_iter().chain([("all domains", total)]) {
            if new > old * GROSS_RATIO && new > old + GROSS_SECONDS {
                self.slowdowns.push(format!("{domain}: {}", change([old, new])));
            }
        }
        self.note(format!(
            "processor time: {}; `compare --time` measures it closely",
            change(total)
        ));
    }

    fn regressions(&self) -> [(&'static str, &[String]); 5] {
        [
            ("lost proofs", &self.lost_proofs),
            ("new findings", &self.new_findings),
            ("changed outcomes", &self.changed_outcomes),
            ("steeper growth", &self.steeper),
            ("slowdowns", &self.slowdowns),
        ]
    }

    pub fn has_regressions(&self) -> bool {
        self.regressions().iter().any(|(_, lines)| !lines.is_empty())
    }

    /// With at most `shown` lines of each kind.
    pub fn text(&self, shown: usize) -> String {
        let mut text = String::new();
        for (kind, lines) in self.regressions().into_iter().filter(|(_, it)| !it.is_empty()) {
            text += &format!("{kind} ({}):\n", lines.len());
            text.extend(lines.iter().take(shown).map(|line| format!("  {line}\n")));
            if lines.len() > shown {
                text += &format!("  and {} more; --all lists them\n", lines.len() - shown);
            }
            text += "\n";
        }
        text.extend(self.notes.iter().map(|note| format!("{note}\n")));
        if self.gained_proofs + self.cheaper_cells > 0 {
            let (proofs, cells) = (self.gained_proofs, self.cheaper_cells);
            text += &format!("proofs gained: {proofs}; cells that do less work: {cells}\n");
        }
        let count: usize = self.regressions().iter().map(|(_, lines)| lines.len()).sum();
        text + &format!("cells compared: {}; regressions: {count}\n", self.compared)
    }
}

fn name(cell: &Cell) -> String {
    format!("{} under {}", cell.program, cell.configuration)
}
