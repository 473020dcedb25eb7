//! Work on several runs: what got wrong or slower between two, and one run out of its shards.

mod differences;
mod interval;
mod shards;
#[cfg(test)]
mod tests;
mod timing;

pub(crate) use differences::Differences;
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
    [("profiles", &old.profile, &new.profile), ("machines", &old.machine, &new.machine)]
        .into_iter()
        .find(|(_, old, new)| old != new)
        .map(|(what, old, new)| format!("the {what} differ ({old}; {new})"))
}
