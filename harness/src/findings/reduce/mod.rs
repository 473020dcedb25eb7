//! Shrinks a program that has a finding, keeping it well typed and the finding the same.
//!
//! [`shrink`] knows syntax trees and nothing of findings. This file asks a worker about each
//! candidate, so a hang or a crash is reduced like anything else.

mod edits;
mod groups;
mod procedures;
mod saved;
mod shrink;
#[cfg(test)]
mod tests;
mod unused;
mod visit;

use std::time::{Duration, Instant};

use domains::lang::syntax::Module;
pub(crate) use groups::Groups;
pub(crate) use saved::Reduced;
pub(crate) use shrink::shrink;
pub(crate) use visit::without_comments;

use crate::program::Source;
use crate::results::{Cell, Finding, Oracle};
use crate::run::worker::Worker;
use crate::subject::Limits;

/// After this long, the smallest program so far is the result.
const PATIENCE: Duration = Duration::from_secs(120);

/// What two findings must share to count as the same: the oracle, and the message without its
/// numbers and the values that it quotes.
type Symptom = (Oracle, String);

fn symptom(finding: &Finding) -> Symptom {
    let message = &*finding.message;
    let general = match finding.oracle {
        // The place of a panic.
        Oracle::Crash => return (Oracle::Crash, message.split(": ").next().unwrap_or("").into()),
        Oracle::Membership | Oracle::Verdicts | Oracle::Laws => message,
        _ => "",
    };
    (finding.oracle, general.replace(|c: char| c.is_ascii_digit(), ""))
}

/// The smallest program found that has the finding of `cell`. `None` if there is no finding, or it
/// rests on what a comment or a task file promises, which no smaller program inherits.
pub(crate) fn reduce(
    worker: &mut Worker<'_>,
    source: &Source,
    cell: &Cell,
    limits: &Limits,
) -> Option<Reduced> {
    let finding = cell.finding.as_deref()?;
    if finding.oracle == Oracle::Precision && finding.line.is_some() {
        return None;
    }
    let mut original = source.load().ok()?.module;
    original.header.retain(|comment| comment == generator::SMALL_LIMITS);
    let mut judge = Judge { worker, cell, symptom: symptom(finding) };

    // A `fails` comment sends the runs on a long search, which few findings need.
    let quick = quick_limits(finding.oracle, cell, limits);
    let plain = visit::without_comments(original.clone());
    let start = [plain, original].into_iter().find(|it| judge.finding(it, &quick).is_some());
    let start = start.or_else(|| Some(source.load().ok()?.module))?;

    let deadline = Instant::now() + PATIENCE;
    let smallest = shrink::shrink(start.clone(), |candidate| {
        (Instant::now() < deadline).then(|| judge.finding(candidate, &quick).is_some())
    });
    [smallest, start].into_iter().find_map(|it| Reduced::new(&mut judge, it, source, limits))
}

/// Limits that a candidate reaches sooner. The result is confirmed under the real ones.
fn quick_limits(oracle: Oracle, cell: &Cell, limits: &Limits) -> Limits {
    const FUEL: u64 = 20_000;
    const MEGABYTES: u64 = 128;
    const SECONDS: f64 = 1.0;
    match oracle {
        Oracle::Fuel => Limits { fuel: Some(FUEL.min(cell.counters.evaluations)), ..*limits },
        Oracle::Memory => Limits { memory: MEGABYTES.min(limits.memory), ..*limits },
        Oracle::Time => Limits { timeout: SECONDS.min(limits.timeout), ..*limits },
        _ => Limits {
            timeout: limits.timeout.min(5.0 * SECONDS + 10.0 * cell.cpu_seconds),
            ..*limits
        },
    }
}

struct Judge<'a, 'r> {
    worker: &'a mut Worker<'r>,
    cell: &'a Cell,
    symptom: Symptom,
}

impl Judge<'_, '_> {
    /// The candidate's finding, if it is the same.
    fn finding(&mut self, candidate: &Module, limits: &Limits) -> Option<Finding> {
        let text = candidate.to_string();
        let is_marked = text.contains("// fails");
        let source = Source::text("candidate", text);
        // A mark that has stopped being true would make a finding of its own.
        if is_marked && !self.worker.survey(&source).ok()?.findings.is_empty() {
            return None;
        }
        let cell = self.worker.examine(&source, &self.cell.configuration, limits).ok()?;
        cell.finding.map(|finding| *finding).filter(|finding| symptom(finding) == self.symptom)
    }
}
