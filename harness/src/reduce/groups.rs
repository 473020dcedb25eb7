//! Reduces a suite's findings, one for each group of duplicates.

use std::collections::btree_map::{BTreeMap, Entry};
use std::path::Path;

use super::{reduce, symptom};
use crate::MakeRegistry;
use crate::error::{Error, note};
use crate::input::Source;
use crate::results::Cell;
use crate::runner::{Limits, Worker};

/// A broken solver or front end shows under every domain, and reducing each would tell no more.
const MOST_GROUPS: usize = 12;

/// Findings of one domain with one symptom are a group. The cheapest is reduced and saved in
/// `folder`, and all point to that file. Groups that reduce to one program share a file.
pub(crate) fn reduce_findings(
    registry: MakeRegistry<'_>,
    sources: &[&Source],
    cells: &mut [Cell],
    limits: &Limits,
    folder: &Path,
) -> Result<(), Error> {
    let mut groups: BTreeMap<_, Vec<usize>> = BTreeMap::new();
    for (position, cell) in cells.iter().enumerate() {
        if let Some(finding) = &cell.finding {
            let key = (symptom(finding), cell.configuration.domain.clone());
            groups.entry(key).or_default().push(position);
        }
    }
    if groups.is_empty() {
        return Ok(());
    }
    let (findings, count) = (groups.values().map(Vec::len).sum::<usize>(), groups.len());
    let reduced_count = count.min(MOST_GROUPS);
    note(format_args!("reducing {reduced_count} of {findings} findings (groups: {count})"));

    let registry = registry();
    let mut worker = Worker::new(&registry);
    worker.quiet = true;
    let mut files: BTreeMap<u32, String> = BTreeMap::new();
    for group in groups.into_values().take(MOST_GROUPS) {
        let cheapest = group.iter().copied().min_by_key(|&at| cells[at].counters.evaluations);
        let cheapest = cheapest.expect("a group is not empty");
        let cell = &cells[cheapest];
        let source = sources.iter().find(|source| source.name == cell.program);
        let Some(reduced) = source.and_then(|source| reduce(&mut worker, source, cell, limits))
        else {
            continue;
        };
        let digest = reduced.digest;
        if let Entry::Vacant(unsaved) = files.entry(digest) {
            // The results matter more than this file, and will hold its text.
            match reduced.save_in(folder) {
                Ok(path) => _ = unsaved.insert(path.display().to_string()),
                Err(error) => note(format_args!("warning: {error}")),
            }
        }
        for position in group {
            let Some(finding) = &mut cells[position].finding else { continue };
            finding.saved_as = files.get(&digest).cloned();
            finding.reduced = (position == cheapest).then(|| reduced.text.clone());
        }
    }
    Ok(())
}
