//! The ways in which one cell can get worse, for following it from commit to commit.

use serde::{Deserialize, Serialize};

use super::{Differences, common_cells};
use crate::results::{Cell, Outcome, Results};

/// The gravest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum Regression {
    NewFinding,
    NoResult,
    LostProof,
    Slowdown,
}

impl Regression {
    pub fn name(self) -> &'static str {
        match self {
            Regression::NewFinding => "new finding",
            Regression::NoResult => "no result",
            Regression::LostProof => "lost proof",
            Regression::Slowdown => "slowdown",
        }
    }

    /// Each with a line that describes it. Both cells come from builds of one kind.
    pub fn between(before: &Cell, after: &Cell, tolerance: f64) -> Vec<(Regression, String)> {
        let mut found = Differences::of_cells(before, after, tolerance);
        found.changed_outcomes.retain(|_| before.outcome == Outcome::Ok);
        let lines = [
            (Regression::NewFinding, found.new_findings),
            (Regression::NoResult, found.changed_outcomes),
            (Regression::LostProof, found.lost_proofs),
            (Regression::Slowdown, found.slowdowns),
        ];
        let described = |(kind, lines): (Regression, Vec<String>)| {
            Some((kind, format!("{}: {}", kind.name(), lines.first()?)))
        };
        lines.into_iter().filter_map(described).collect()
    }
}

/// A regression, its description, and the cell before and after.
type Found<'a> = (Regression, String, [&'a Cell; 2]);

/// The gravest regression, in the cell that is quickest to follow.
pub(crate) fn first_regression<'a>(
    old: &'a Results,
    new: &'a Results,
    tolerance: f64,
) -> Result<Option<Found<'a>>, String> {
    if common_cells(old, new).next().is_none() {
        return Err("the two commits have no cell in common".to_owned());
    }
    let worst = common_cells(old, new).filter_map(|cells| {
        let (kind, description) =
            Regression::between(cells[0], cells[1], tolerance).into_iter().next()?;
        Some((kind, description, cells))
    });
    // Of slowdowns, the steepest is the least likely to be a sum of small steps.
    let growth =
        |[old, new]: [&Cell; 2]| 100 * new.counters.allocations / old.counters.allocations.max(1);
    Ok(worst.min_by_key(|&(kind, _, cells)| {
        let steepness = if kind == Regression::Slowdown { growth(cells) } else { 0 };
        (kind, std::cmp::Reverse(steepness), cells[1].counters.evaluations)
    }))
}
