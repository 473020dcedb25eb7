//! Work on several runs: what got wrong or slower between two, and one run out of its shards.

mod differences;
mod interval;
mod regression;
mod shards;
#[cfg(test)]
mod tests;
mod timing;

pub(crate) use differences::Differences;
pub(crate) use regression::{Regression, first_regression};
pub(crate) use shards::merge;
pub(crate) use timing::Race;

use crate::results::{Cell, Provenance, Results};

/// The cells that both runs have, on programs whose text is the same in both.
fn common_cells<'a>(old: &'a Results, new: &'a Results) -> impl Iterator<Item = [&'a Cell; 2]> {
    new.cells.iter().filter_map(|cell| Some([counterpart(old, new, cell)?, cell]))
}

fn counterpart<'a>(old: &'a Results, new: &Results, cell: &Cell) -> Option<&'a Cell> {
    if old.program(&cell.program)?.digest != new.program(&cell.program)?.digest {
        return None;
    }
    let cells = old.cells_of(&cell.program);
    let position = cells.binary_search_by(|other| other.configuration.cmp(&cell.configuration));
    position.ok().map(|position| &cells[position])
}

/// Why the times of two runs say nothing about each other, if that is so.
pub(crate) fn why_times_differ(old: &Provenance, new: &Provenance) -> Option<String> {
    why_allocations_differ(old, new).or_else(|| difference("machines", &old.machine, &new.machine))
}

/// The standard library, and what is optimised away, decide how often a build allocates.
fn why_allocations_differ(old: &Provenance, new: &Provenance) -> Option<String> {
    let [before, after] = [old, new].map(|run| run.compiler.as_deref().unwrap_or("not recorded"));
    difference("profiles", &old.profile, &new.profile)
        .or_else(|| difference("compilers", before, after))
}

fn difference(what: &str, old: &str, new: &str) -> Option<String> {
    (old != new).then(|| format!("the {what} differ ({old}; {new})"))
}
