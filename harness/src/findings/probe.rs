//! What a probe prints and saves.

use std::collections::BTreeMap;
use std::path::Path;
use std::time::Duration;

use probe::judge::Oracle;
use probe::operation::Kind;
use probe::search::{Finding, Search};
use probe::subject::Profile;
use probe::tally::Count;
use serde::Serialize;
use system::files::write_atomically;

use crate::output::note;
use crate::output::table::{Table, percent};
use crate::results::FORMAT;

/// The file that `--out` writes.
#[derive(Serialize)]
pub(crate) struct Report {
    format: u32,
    /// `--domain` or `--library`.
    #[serde(skip)]
    flag: &'static str,
    subject: String,
    title: String,
    seed: u64,
    scripts: u64,
    seconds: f64,
    checked: u64,
    /// Every pair of machine integers up to this width was tried.
    width_enumerated: Option<usize>,
    findings: Vec<Entry>,
    operations: BTreeMap<Kind, Count>,
}

#[derive(Serialize)]
struct Entry {
    operation: Kind,
    oracle: Oracle,
    message: String,
    steps: usize,
    script: String,
    saved_as: Option<String>,
}

impl Report {
    pub fn new(flag: &'static str, subject: &str, profile: &Profile, seed: u64) -> Report {
        Report {
            format: FORMAT,
            flag,
            subject: subject.to_owned(),
            title: profile.title.clone(),
            seed,
            scripts: 0,
            seconds: 0.0,
            checked: 0,
            width_enumerated: None,
            findings: Vec::new(),
            operations: BTreeMap::new(),
        }
    }

    pub fn has_findings(&self) -> bool {
        !self.findings.is_empty()
    }

    /// Saves a finding in `folder`, and returns what to print of it.
    pub fn add(&mut self, Finding { script, fault }: &Finding, folder: Option<&Path>) -> String {
        let (operation, oracle) = fault.symptom();
        let verdict = match oracle {
            Oracle::Soundness => "is unsound",
            Oracle::Laws => "breaks a lattice law",
            Oracle::Stabilisation => "does not stabilise",
            Oracle::Operands => "changes an operand",
            Oracle::Crash => "crashes",
            Oracle::Hang => "hangs",
        };
        let (headline, body) =
            (format!("{}: `{operation}` {verdict}", self.title), fault.annotate(script));
        let text = format!("# {headline}\n{body}");
        let stem = Path::new(&self.subject).file_stem().unwrap_or_default().to_string_lossy();
        let saved_as = folder.and_then(|folder| {
            let path = folder.join(format!("{stem}-{operation}-{oracle}.probe"));
            // The terminal and the report have the text too, so the search goes on.
            let written = write_atomically(&path, |file| file.write_all(text.as_bytes()));
            written.map_err(|why| note(format_args!("warning: {why}"))).ok()?;
            Some(path.display().to_string())
        });
        let mut shown = format!("FINDING {headline}\n");
        shown.extend(body.lines().map(|line| format!("  {line}\n")));
        shown.extend(saved_as.iter().map(|path| {
            format!("  reproduce: harness probe {} {} --replay {path}\n", self.flag, self.subject)
        }));
        let (message, steps) = (fault.message.clone(), script.steps.len());
        self.findings.push(Entry { operation, oracle, message, steps, script: text, saved_as });
        shown
    }

    /// Takes the figures of a search, and returns what to print of them.
    pub fn conclude(&mut self, search: &Search, profile: &Profile, time: Duration) -> String {
        (self.scripts, self.seconds) = (search.scripts, time.as_secs_f64());
        (self.checked, self.operations) = (search.tally.checked(), search.tally.0.clone());
        self.width_enumerated = search.width_enumerated(profile);
        let mut table =
            Table::new(1, ["operation", "checked", "failed", "best possible", "µs a call"]);
        for (kind, count) in &self.operations {
            let mean =
                (count.timed > 0).then(|| count.nanoseconds as f64 / count.timed as f64 / 1e3);
            table.row([
                kind.to_string(),
                count.checked.to_string(),
                count.failed.to_string(),
                percent(count.best, count.rated),
                mean.map_or("-".to_owned(), |mean| format!("{mean:.2}")),
            ]);
        }
        let enumerated = self
            .width_enumerated
            .map_or_else(String::new, |width| format!(", with all operands up to width {width}"));
        let Report { checked, scripts, seconds, seed, .. } = self;
        let (count, plural) =
            (self.findings.len(), if self.findings.len() == 1 { "" } else { "s" });
        format!(
            "{table}\n{checked} operations checked in {scripts} scripts and {seconds:.1} s (seed {seed}){enumerated}; \
             {count} finding{plural}\n"
        )
    }

    pub fn save(&self, path: &Path) -> Result<(), String> {
        write_atomically(path, |file| {
            serde_json::to_writer_pretty(&mut *file, self)?;
            writeln!(file)
        })
    }
}
