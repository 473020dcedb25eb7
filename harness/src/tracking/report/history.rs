//! The latest of some runs in full, and a few figures for each of them.

use std::fs;
use std::path::{Path, PathBuf};

use system::files::has_extension;

use crate::error::Error;
use crate::output::note;
use crate::results::{Provenance, Results, Totals};

pub(crate) struct History {
    pub(super) latest: Results,
    /// Oldest first. The last is [`History::latest`].
    pub(super) runs: Vec<RunSummary>,
    /// The canonical paths that they were read from.
    pub files: Vec<PathBuf>,
}

pub(super) struct RunSummary {
    pub provenance: Provenance,
    pub totals: Totals,
    pub findings: usize,
}

impl History {
    /// A file that is named must be readable; one that merely lies in a folder is passed over.
    pub fn load(paths: &[PathBuf]) -> Result<History, Error> {
        let (mut latest, mut runs, mut files) = (None::<Results>, Vec::new(), Vec::new());
        for path in paths {
            for file in results_files(path)? {
                let canonical = file.canonicalize().unwrap_or_else(|_| file.clone());
                if files.contains(&canonical) {
                    continue;
                }
                files.push(canonical);
                match load_run(&file) {
                    Ok((results, run)) => {
                        let started =
                            |results: &Results| results.run.as_ref().map(|run| run.started);
                        if latest.as_ref().is_none_or(|latest| started(latest) <= started(&results))
                        {
                            latest = Some(results);
                        }
                        runs.push(run);
                    }
                    Err(error) if file != *path => note(format_args!("warning: {error}")),
                    Err(error) => return Err(error),
                }
            }
        }
        runs.sort_by_key(|run| run.provenance.started);
        let none = || "there is no run to report on; `harness suite` saves one".to_owned();
        Ok(History { latest: latest.ok_or_else(none)?, runs, files })
    }

    /// A run that is in no file.
    pub fn of(latest: Results) -> History {
        let run = latest.run.clone().map(|provenance| RunSummary::of(provenance, &latest));
        History { latest, runs: Vec::from_iter(run), files: Vec::new() }
    }

    pub(super) fn latest_run(&self) -> &RunSummary {
        self.runs.last().expect("the latest run is among them")
    }
}

fn results_files(path: &Path) -> Result<Vec<PathBuf>, Error> {
    if !path.is_dir() {
        return Ok(vec![path.to_owned()]);
    }
    let entries = fs::read_dir(path).map_err(Error::cannot("read", path))?;
    let mut files: Vec<PathBuf> = entries.flatten().map(|entry| entry.path()).collect();
    files.retain(|file| has_extension(file, "json"));
    files.sort();
    Ok(files)
}

fn load_run(file: &Path) -> Result<(Results, RunSummary), Error> {
    let results = Results::load(file)?;
    let bare = || format!("{} is a baseline, which holds too little for a report", file.display());
    let provenance = results.run.clone().ok_or_else(bare)?;
    let run = RunSummary::of(provenance, &results);
    Ok((results, run))
}

impl RunSummary {
    fn of(provenance: Provenance, results: &Results) -> RunSummary {
        RunSummary {
            provenance,
            totals: results.cells.iter().collect(),
            findings: results.summary.findings,
        }
    }

    /// When it started, as `2026-01-31 23:59` in UTC.
    pub fn date(&self) -> String {
        const DAYS_IN_400_YEARS: u64 = 146_097;
        let (days, seconds) = (self.provenance.started / 86_400, self.provenance.started % 86_400);
        let (mut year, mut month, mut day) =
            (1970 + days / DAYS_IN_400_YEARS * 400, 1, days % DAYS_IN_400_YEARS);
        loop {
            let is_leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
            let length = match month {
                2 => 28 + u64::from(is_leap),
                4 | 6 | 9 | 11 => 30,
                _ => 31,
            };
            if day < length {
                let (day, hour, minute) = (day + 1, seconds / 3600, seconds / 60 % 60);
                return format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}");
            }
            (year, month, day) = (year + month / 12, month % 12 + 1, day - length);
        }
    }
}
