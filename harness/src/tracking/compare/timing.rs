//! Times two binaries in alternation, so that whatever else the machine does falls on both.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use indicatif::ProgressBar;
use system::resources::children_cpu_time;

use super::interval::Interval;
use super::{common_cells, difference};
use crate::error::Error;
use crate::output::table::Table;
use crate::results::{Outcome, Results};

/// The chance that any one of the table's intervals misses.
const RISK: f64 = 0.01;

/// Short rounds follow the machine's moods closely. Every domain is still in them.
const DEFAULT_SUITE: &str = "--no-builtin --generate 6 --size 40 --solver tsmp --context bounded:3";

const ANALYSES: &str = "all analyses";
const PROCESS: &str = "whole process";

/// Two binaries, and the suite that they run.
pub(crate) struct Race<'a> {
    pub binaries: [&'a Path; 2],
    /// Flags of `suite`; none for the default.
    pub suite: &'a [OsString],
    /// The fraction by which a time may grow.
    pub tolerance: f64,
    /// Spent in full only if the intervals stay wide.
    pub budget: Duration,
}

/// For each domain and each total, the old and the new seconds of every round.
pub(crate) struct Timing {
    rows: BTreeMap<Row, Vec<[f64; 2]>>,
    tolerance: f64,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Row {
    Domain(String),
    Total(&'static str),
}

impl Race<'_> {
    pub fn run(&self) -> Result<Timing, Error> {
        let scratch =
            tempfile::tempdir().map_err(Error::cannot("write in", &std::env::temp_dir()))?;
        let out = scratch.path().join("results.json");
        let (mut timing, started) = (Timing::new(self.tolerance), Instant::now());
        let spinner = ProgressBar::new_spinner();
        for round in 0.. {
            // Going second may help or hurt, so the binaries take turns at it.
            let first = self.suite_of(self.binaries[round % 2], &out)?;
            let mut runs = [first, self.suite_of(self.binaries[1 - round % 2], &out)?];
            runs.rotate_left(round % 2);
            timing.add_round(&runs)?;
            spinner.set_message(format!("round {}", round + 1));
            if timing.is_settled() || timing.has_intervals() && started.elapsed() > self.budget {
                break;
            }
        }
        spinner.finish_and_clear();
        Ok(timing)
    }

    /// The results of one run, and the processor time of the binary with its workers.
    fn suite_of(&self, binary: &Path, out: &Path) -> Result<(Results, f64), Error> {
        // A bare name is the file that the user sees, if there is one, and not a command.
        let local = Path::new(".").join(binary);
        let mut command = Command::new(if local.exists() { &local } else { binary });
        command.args(["suite", "--jobs", "1", "--no-reduce", "--out"]).arg(out);
        match self.suite {
            [] => command.args(DEFAULT_SUITE.split(' ')),
            flags => command.args(flags),
        };
        let before = children_cpu_time();
        let output =
            command.stdout(Stdio::null()).output().map_err(Error::cannot("run", binary))?;
        let seconds = (children_cpu_time() - before).as_secs_f64();
        if !matches!(output.status.code(), Some(0 | 1)) || !out.exists() {
            let said = String::from_utf8_lossy(&output.stderr);
            let (binary, status) = (binary.display(), output.status);
            return Err(format!(
                "`{binary} suite` gave no results ({status})\n{}",
                said.trim_end()
            )
            .into());
        }
        let results = Results::load(out)?;
        std::fs::remove_file(out).map_err(Error::cannot("remove", out))?;
        Ok((results, seconds))
    }
}

impl Timing {
    pub(super) fn new(tolerance: f64) -> Timing {
        Timing { rows: BTreeMap::new(), tolerance }
    }

    pub(super) fn add_round(&mut self, runs: &[(Results, f64); 2]) -> Result<(), String> {
        let [(old, old_seconds), (new, new_seconds)] = runs;
        // Two compilers may well be what is being timed.
        let provenances = old.run.as_ref().zip(new.run.as_ref());
        if let Some(why) =
            provenances.and_then(|(old, new)| difference("profiles", &old.profile, &new.profile))
        {
            return Err(format!("times are not compared: {why}"));
        }
        let mut round: BTreeMap<Row, [f64; 2]> = BTreeMap::new();
        for pair in
            common_cells(old, new).filter(|it| it.iter().all(|it| it.outcome == Outcome::Ok))
        {
            for row in [Row::Domain(pair[0].configuration.domain.clone()), Row::Total(ANALYSES)] {
                let sums = round.entry(row).or_default();
                *sums = [sums[0] + pair[0].cpu_seconds, sums[1] + pair[1].cpu_seconds];
            }
        }
        round.retain(|_, sums| sums[0] > 0.0);
        if round.is_empty() {
            return Err("the two binaries finish no cell in common".to_owned());
        }
        if old.plan.digest == new.plan.digest && common_cells(old, new).count() == new.cells.len() {
            round.insert(Row::Total(PROCESS), [*old_seconds, *new_seconds]);
        }
        round.into_iter().for_each(|(row, sums)| self.rows.entry(row).or_default().push(sums));
        Ok(())
    }

    fn interval(&self, rounds: &[[f64; 2]]) -> Option<Interval> {
        let ratios: Vec<f64> = rounds.iter().map(|[old, new]| new / old).collect();
        Interval::of(&ratios, RISK / self.rows.len() as f64)
    }

    fn intervals(&self) -> impl Iterator<Item = (&Row, Interval)> {
        self.rows.iter().filter_map(|(row, rounds)| Some((row, self.interval(rounds)?)))
    }

    fn has_intervals(&self) -> bool {
        self.intervals().next().is_some()
    }

    /// Whether there is a slowdown, or else the totals are known to grow by less than twice the
    /// tolerance and no domain looks as if it grows by more.
    pub(super) fn is_settled(&self) -> bool {
        let is_clear = |(row, interval): (&Row, Interval)| match row {
            Row::Total(_) => interval.high < 1.0 + 2.0 * self.tolerance,
            Row::Domain(_) => interval.median < 1.0 + 2.0 * self.tolerance,
        };
        self.has_slowdown() || self.has_intervals() && self.intervals().all(is_clear)
    }

    fn is_slower(&self, interval: Interval) -> bool {
        interval.low > 1.0 + self.tolerance
    }

    pub fn has_slowdown(&self) -> bool {
        self.intervals().any(|(_, interval)| self.is_slower(interval))
    }

    pub fn text(&self) -> String {
        let mut table = Table::new(1, ["", "old ms", "new ms", "ratio", "99% interval", ""]);
        for (row, rounds) in &self.rows {
            let Some(interval @ Interval { low, median, high }) = self.interval(rounds) else {
                continue;
            };
            let mean = |side: usize| {
                1e3 * rounds.iter().map(|it| it[side]).sum::<f64>() / rounds.len() as f64
            };
            table.row([
                match row {
                    Row::Domain(name) => name.clone(),
                    Row::Total(name) => (*name).to_owned(),
                },
                format!("{:.1}", mean(0)),
                format!("{:.1}", mean(1)),
                format!("{median:.3}"),
                format!("{low:.3} to {high:.3}"),
                if self.is_slower(interval) { "SLOWER" } else { "" }.to_owned(),
            ]);
        }
        let verdict = match (self.has_slowdown(), self.is_settled()) {
            (true, _) => "a slowdown",
            (false, true) => "no slowdown",
            (false, false) => "no slowdown shown, but the intervals are wide; raise --seconds",
        };
        let rounds = self.rows.values().map(Vec::len).max().unwrap_or(0);
        format!("{table}\n{rounds} rounds: {verdict}\n")
    }
}
