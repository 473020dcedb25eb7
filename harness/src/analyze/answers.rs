//! What is known about each check of one program, gathered from analyses and runs.

use domains::analysis::Verdict;
use domains::lang::CheckId;

use crate::program::Listing;
use crate::results::{Cell, Outcome};
use crate::run::invariants::PointInvariant;
use crate::run::worker::Analyzed;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Answer {
    Verdict(Verdict),
    /// The run with this seed fails the check.
    Violated(u64),
}

pub(crate) struct Answers {
    pub listing: Listing,
    /// One for each check of the listing.
    pub checks: Vec<(CheckId, Answer)>,
    /// Every analysis that was tried.
    pub attempts: Vec<Cell>,
    /// Those of the last analysis that settled a check, or else of the first that ended.
    pub invariants: Vec<PointInvariant>,
}

impl Answers {
    /// Nothing is known yet.
    pub fn new(listing: Listing) -> Answers {
        let ids = listing.checks.iter().map(|check| CheckId::new(check.index));
        let checks = ids.map(|id| (id, Answer::Verdict(Verdict::Unknown))).collect();
        Answers { listing, checks, attempts: Vec::new(), invariants: Vec::new() }
    }

    /// Each analysis is sound alone, so a check keeps the best verdict that any gives it.
    pub fn add_analysis(&mut self, analyzed: Analyzed) {
        if analyzed.cell.outcome == Outcome::Ok {
            let open_before = self.open().count();
            for (check, answer) in &mut self.checks {
                if let Answer::Verdict(verdict) = answer {
                    *verdict = analyzed.cell.verdicts.0[check.index()].min(*verdict);
                }
            }
            if self.invariants.is_empty() || self.open().count() < open_before {
                self.invariants = analyzed.invariants;
            }
        }
        self.attempts.push(analyzed.cell);
    }

    /// A run is the ground truth, so it overrules any verdict.
    pub fn add_failure(&mut self, failed: CheckId, seed: u64) {
        for (check, answer) in &mut self.checks {
            if *check == failed && !matches!(answer, Answer::Violated(_)) {
                *answer = Answer::Violated(seed);
            }
        }
    }

    /// The checks that are neither proved nor violated.
    pub fn open(&self) -> impl Iterator<Item = CheckId> {
        let unknown =
            self.checks.iter().filter(|(_, answer)| *answer == Answer::Verdict(Verdict::Unknown));
        unknown.map(|&(check, _)| check)
    }

    pub fn is_violated(&self) -> bool {
        self.checks.iter().any(|(_, answer)| matches!(answer, Answer::Violated(_)))
    }

    /// `ok` if any analysis ended, or none was needed; else how the last one stopped.
    pub fn outcome(&self) -> (Outcome, Option<&str>) {
        match self.attempts.last() {
            Some(last) if self.attempts.iter().all(|cell| cell.outcome != Outcome::Ok) => {
                (last.outcome, last.reason.as_deref())
            }
            _ => (Outcome::Ok, None),
        }
    }
}
