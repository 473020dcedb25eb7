//! What is known about each check of one program, gathered from analyses and runs.

use c::Subproperty;
use c::native::Agreement;
use domains::analysis::Verdict;
use domains::lang::CheckId;

use crate::program::{ListedCheck, Listing, subproperty_mismatch};
use crate::results::{Cell, Outcome};
use crate::run::invariants::PointInvariant;
use crate::run::worker::Analyzed;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Answer {
    Verdict(Verdict),
    /// The run with this seed fails the check.
    Violated {
        seed: u64,
        has_overflowed: bool,
    },
}

const OPEN: Answer = Answer::Verdict(Verdict::Unknown);

pub(crate) struct Answers {
    pub listing: Listing,
    /// One for each check of the listing.
    pub checks: Vec<Answer>,
    /// Every analysis that was tried.
    pub attempts: Vec<Cell>,
    /// Those of the last analysis that settled a check, or else of the first that ended.
    pub invariants: Vec<PointInvariant>,
    /// How many runs the program has, if checks were proved by making them all.
    pub all_runs: Option<usize>,
    /// Why no proof counts, if something that proofs assume is known to be false.
    pub caveat: Option<String>,
    /// Whether that is so because no run ends.
    pub is_endless: bool,
    /// What the comparison with native code has found, if it was asked for.
    pub native: Option<Result<Agreement, String>>,
    /// The hints that were found by the analyses that settled a check.
    pub hints: Vec<String>,
}

impl Answers {
    /// Nothing is known yet.
    pub fn new(listing: Listing) -> Answers {
        let checks = vec![OPEN; listing.checks.len()];
        Answers {
            listing,
            checks,
            attempts: Vec::new(),
            invariants: Vec::new(),
            all_runs: None,
            caveat: None,
            is_endless: false,
            native: None,
            hints: Vec::new(),
        }
    }

    pub fn each(&self) -> impl Iterator<Item = (&ListedCheck, Answer)> {
        self.listing.checks.iter().zip(self.checks.iter().copied())
    }

    /// Each analysis is sound alone, so a check keeps the best verdict that any gives it.
    pub fn add_analysis(&mut self, analyzed: Analyzed) {
        if analyzed.cell.outcome == Outcome::Ok {
            let open_before = self.open().count();
            for (listed, answer) in self.listing.checks.iter().zip(&mut self.checks) {
                if let (Answer::Verdict(verdict), Some(index)) = (answer, listed.index) {
                    *verdict = analyzed.cell.verdicts.0[index].min(*verdict);
                }
            }
            self.note_endlessness(&analyzed.cell);
            if self.open().count() < open_before {
                self.hints.retain(|known| !analyzed.hints.contains(known));
                self.hints.extend(analyzed.hints);
            }
            if self.invariants.is_empty() || self.open().count() < open_before {
                self.invariants = analyzed.invariants;
            }
        }
        self.attempts.push(analyzed.cell);
    }

    /// Leaks are looked for at a program's end, so to prove that it has none proves nothing.
    fn note_endlessness(&mut self, cell: &Cell) {
        let mut leaks =
            self.listing.checks.iter().filter(|it| it.subproperty == Some(Subproperty::Memtrack));
        if leaks
            .any(|it| it.index.is_some_and(|index| cell.verdicts.0[index] == Verdict::Unreachable))
        {
            self.is_endless = true;
            self.caveat = Some("no run comes to an end, where a leak would show".to_owned());
        }
    }

    /// Takes back the proofs that rest on what the caveat denies.
    pub fn apply_caveat(&mut self) {
        let has_parts = self.listing.checks.iter().any(|it| it.subproperty.is_some());
        for (listed, answer) in self.listing.checks.iter().zip(&mut self.checks) {
            let is_affected = !has_parts || listed.subproperty == Some(Subproperty::Memtrack);
            if self.caveat.is_some() && is_affected && matches!(answer, Answer::Verdict(_)) {
                *answer = OPEN;
            }
        }
    }

    /// The position of the check at the place, and of the kind, of one that a run has failed. The
    /// run may be of another translation, which may have a check more.
    fn position_of(&self, failed: &ListedCheck) -> Option<usize> {
        let is_alike =
            |it: &ListedCheck| ListedCheck { index: failed.index, ..it.clone() } == *failed;
        let exact = self.listing.checks.iter().position(|it| it == failed);
        exact.or_else(|| {
            self.listing.checks.iter().position(is_alike).filter(|_| failed.index.is_none())
        })
    }

    /// Whether another run that fails this check would tell nothing new.
    pub fn is_refuted(&self, failed: &ListedCheck) -> bool {
        let known = self.position_of(failed).map(|position| self.checks[position]);
        matches!(known, Some(Answer::Violated { has_overflowed: false, .. }))
    }

    /// A run is the ground truth, so it overrules any verdict. One without overflow is the better.
    pub fn add_failure(&mut self, failed: ListedCheck, seed: u64, has_overflowed: bool) {
        let position = self.position_of(&failed).unwrap_or_else(|| {
            self.listing.checks.push(failed);
            self.checks.push(OPEN);
            self.checks.len() - 1
        });
        match self.checks[position] {
            Answer::Violated { has_overflowed: earlier, .. } if earlier <= has_overflowed => {}
            _ => self.checks[position] = Answer::Violated { seed, has_overflowed },
        }
    }

    /// The program has just this many runs, and none fails.
    pub fn add_all_runs(&mut self, runs: usize) {
        self.all_runs = Some(runs);
        self.checks
            .iter_mut()
            .filter(|it| **it == OPEN)
            .for_each(|it| *it = Answer::Verdict(Verdict::Proved));
    }

    /// The checks that are neither proved nor violated.
    pub fn open(&self) -> impl Iterator<Item = CheckId> {
        self.each()
            .filter(|(_, answer)| *answer == OPEN)
            .filter_map(|(it, _)| it.index.map(CheckId::new))
    }

    pub fn is_violated(&self) -> bool {
        self.checks.iter().any(|answer| matches!(answer, Answer::Violated { .. }))
    }

    pub fn rests_on_overflow(&self) -> bool {
        self.checks
            .iter()
            .any(|answer| matches!(answer, Answer::Violated { has_overflowed: true, .. }))
    }

    pub fn mismatch(&self) -> Option<String> {
        let violated = self.each().filter(|(_, answer)| matches!(answer, Answer::Violated { .. }));
        subproperty_mismatch(
            self.listing.expected_subproperty,
            violated.filter_map(|(it, _)| it.subproperty),
        )
    }

    /// `ok` if any analysis ended, or none was needed; else how the last one stopped.
    pub fn outcome(&self) -> (Outcome, Option<&str>) {
        let has_ended =
            self.all_runs.is_some() || self.attempts.iter().any(|cell| cell.outcome == Outcome::Ok);
        match self.attempts.last() {
            Some(last) if !has_ended => (last.outcome, last.reason.as_deref()),
            _ => (Outcome::Ok, None),
        }
    }

    /// Nothing follows from a translation that the compiled program contradicts.
    pub fn verdict(&self) -> &'static str {
        match self.open().next() {
            _ if matches!(self.native, Some(Err(_))) => "unknown",
            _ if self.is_violated() => "unsafe",
            None if self.outcome().0 == Outcome::Ok => "safe",
            _ => "unknown",
        }
    }
}
