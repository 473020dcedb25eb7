//! A reduced program as a file that says what it shows, and that a suite can take as it is.

use std::fs;
use std::path::{Path, PathBuf};

use domains::lang::syntax::Module;
use system::files::write_atomically;
use system::hash::stable_hash;

use super::{Judge, shrink};
use crate::error::Error;
use crate::program::Source;
use crate::results::{Configuration, Finding};
use crate::subject::Limits;

const LONGEST_COMMENT: usize = 2_000;

pub(crate) struct Reduced {
    /// The program, under comments that give its finding.
    pub text: String,
    /// The program's lines, not counting blank ones and those comments.
    pub lines: usize,
    /// The same for one program and one oracle, whatever the program was reduced from.
    pub digest: u32,
    file_name: String,
}

impl Reduced {
    /// `None` if `module` does not have the finding under `limits`.
    pub(super) fn new(
        judge: &mut Judge<'_, '_>,
        mut module: Module,
        origin: &Source,
        limits: &Limits,
    ) -> Option<Reduced> {
        module.header.retain(|comment| comment == generator::SMALL_LIMITS);
        let kept = module.header.clone();
        let (configuration, oracle) = (&judge.cell.configuration, judge.symptom.0);
        let (bare, lines) = (module.to_string(), shrink::size(&module).0);
        let domain = configuration.file_stem();
        let digest = stable_hash([bare, oracle.to_string()]) as u32;
        let file_name = format!("{domain}-{oracle}-{digest:08x}.pbj");

        // The header moves the lines that it speaks of, but its length stays the same.
        let mut finding = judge.finding(&module, limits)?;
        module.header = [header(origin, configuration, &finding, limits), kept.clone()].concat();
        if finding.line.is_some() || finding.message.contains("line") {
            finding = judge.finding(&module, limits)?;
            module.header = [header(origin, configuration, &finding, limits), kept].concat();
        }
        let text = module.to_string();
        let record = judge.worker.survey(&Source::text(&file_name, text.clone())).ok()?;
        let fails =
            |line| record.checks.iter().any(|it| it.line == line && it.failing_seed.is_some());
        let marked = (1..).zip(text.lines()).map(|(number, line)| {
            let mark = if fails(number) && !line.contains("//") { " // fails" } else { "" };
            format!("{line}{mark}\n")
        });
        Some(Reduced { text: marked.collect(), lines, digest, file_name })
    }

    pub fn save_in(&self, folder: &Path) -> Result<PathBuf, Error> {
        fs::create_dir_all(folder).map_err(Error::cannot("create", folder))?;
        let path = folder.join(&self.file_name);
        self.save_as(&path).map(|()| path)
    }

    pub fn save_as(&self, path: &Path) -> Result<(), Error> {
        Ok(write_atomically(path, |file| file.write_all(self.text.as_bytes()))?)
    }
}

fn header(
    origin: &Source,
    under: &Configuration,
    finding: &Finding,
    limits: &Limits,
) -> Vec<String> {
    let flags = under.flags().into_iter().map(str::to_owned).chain(limits.flags());
    let fields = [
        ("reduced from", Some(origin.name.clone())),
        ("configuration", Some(flags.collect::<Vec<_>>().join(" "))),
        ("finding", Some(format!("{} ({})", finding.message, finding.oracle))),
        ("line", finding.line.map(|line| line.to_string())),
        ("seed", finding.seed.map(|seed| seed.to_string())),
        ("concrete state", finding.state.clone()),
        ("abstract fact", finding.fact.clone()),
    ];
    let comment = |(label, value): (&str, Option<String>)| {
        let on_one_line = value?.replace(char::is_control, " ");
        Some(format!("{label}: {}", on_one_line.chars().take(LONGEST_COMMENT).collect::<String>()))
    };
    fields.into_iter().filter_map(comment).collect()
}
