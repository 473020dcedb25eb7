//! Reduces a suite's findings, one for each group of duplicates.

use std::collections::btree_map::{BTreeMap, Entry};
use std::path::Path;

use super::{Symptom, reduce, symptom};
use crate::MakeRegistry;
use crate::error::Error;
use crate::output::note;
use crate::program::Source;
use crate::results::{ByProgram, Cell, ProgramResults};
use crate::run::worker::Worker;
use crate::subject::Limits;

/// A broken solver or front end shows under every domain, and reducing each would tell no more.
const MOST_GROUPS: usize = 12;

/// Findings of one domain with one symptom are a group. Only the cheapest is reduced.
#[derive(Default)]
pub(crate) struct Groups(BTreeMap<(Symptom, String), Group>);

struct Group {
    size: usize,
    cheapest: Cell,
    reduced: Option<String>,
    saved_as: Option<String>,
}

/// The mistakes of outside tools are for `findings::tool`.
fn group_of(cell: &Cell) -> Option<(Symptom, String)> {
    let finding = cell.finding.as_ref().filter(|_| cell.mistakes.is_empty())?;
    Some((symptom(finding), cell.configuration.domain.clone()))
}

impl Groups {
    pub fn of(programs: impl ByProgram) -> Result<Groups, Error> {
        let mut groups = BTreeMap::new();
        for results in programs {
            for cell in results?.cells {
                let Some(key) = group_of(&cell) else { continue };
                let first =
                    || Group { size: 0, cheapest: cell.clone(), reduced: None, saved_as: None };
                let group = groups.entry(key).or_insert_with(first);
                group.size += 1;
                if cell.counters.evaluations < group.cheapest.counters.evaluations {
                    group.cheapest = cell;
                }
            }
        }
        Ok(Groups(groups))
    }

    /// Saves a program for each group in `folder`. Groups that reduce to one program share a file.
    pub fn reduce<'a>(
        &mut self,
        registry: MakeRegistry<'_>,
        source_named: impl Fn(&str) -> Option<&'a Source>,
        limits: &Limits,
        folder: &Path,
    ) {
        if self.0.is_empty() {
            return;
        }
        let (findings, count) = (self.0.values().map(|it| it.size).sum::<usize>(), self.0.len());
        let reduced_count = count.min(MOST_GROUPS);
        note(format_args!("reducing {reduced_count} of {findings} findings (groups: {count})"));

        let registry = registry();
        let mut worker = Worker::quiet(&registry);
        let mut files: BTreeMap<u32, String> = BTreeMap::new();
        for group in self.0.values_mut().take(MOST_GROUPS) {
            let (cell, source) = (&group.cheapest, source_named(&group.cheapest.program));
            let Some(reduced) = source.and_then(|source| reduce(&mut worker, source, cell, limits))
            else {
                continue;
            };
            if let Entry::Vacant(unsaved) = files.entry(reduced.digest) {
                // The results matter more than this file, and will hold its text.
                match reduced.save_in(folder) {
                    Ok(path) => _ = unsaved.insert(path.display().to_string()),
                    Err(error) => note(format_args!("warning: {error}")),
                }
            }
            group.saved_as = files.get(&reduced.digest).cloned();
            group.reduced = Some(reduced.text);
        }
    }

    /// Points each finding to its group's file, and gives the cheapest the text as well.
    pub fn annotate(&self, mut results: ProgramResults) -> ProgramResults {
        for cell in &mut results.cells {
            let Some(group) = group_of(cell).and_then(|key| self.0.get(&key)) else { continue };
            let is_cheapest = cell.key() == group.cheapest.key();
            if let Some(finding) = &mut cell.finding {
                finding.saved_as = group.saved_as.clone();
                finding.reduced = group.reduced.clone().filter(|_| is_cheapest);
            }
        }
        results
    }
}
