//! Holds an outside analyzer's answers against runs. Nothing is a finding until a native run has
//! confirmed it.
//!
//! The three kinds of program differ in where the runs come from:
//!
//! | module | program | runs |
//! | --- | --- | --- |
//! | `queries` | of the `machine` family | each query has its inputs |
//! | `emitted` | in our language, written as C | our interpreter's |
//! | `written` | a user's C | those that its comments list, and random ones |

pub(crate) mod emitted;
pub(crate) mod queries;
pub(crate) mod referee;
#[cfg(test)]
mod tests;
pub(crate) mod written;

use c::Property;
use c::emit::marked::{Marked, Prepared};
use domains::analysis::Verdict;
use domains::lang::CheckKind;
use system::hash::stable_hash;

use super::Specimen;
use crate::program::{InputError, Source};
use crate::results::{
    Cell, CheckRecord, Configuration, Finding, Mistake, Oracle, Outcome, ProgramRecord, Proved,
    Verdicts,
};
use crate::subject::Limits;
use crate::subject::tool::{Answer, Failure, Reply, Tool};
use written::Written;

/// A tool's reply, and for each marker, query or check whether that proves it.
#[derive(Default)]
pub(crate) struct Asked {
    pub reply: Reply,
    pub proved: Vec<bool>,
}

/// What the runs make of it.
struct Judged {
    asked: Asked,
    /// Each was confirmed natively.
    mistakes: Vec<Mistake>,
    /// For each check, whether a run is known to fail it.
    fails: Vec<bool>,
    /// How many of the others were not put to the tool.
    left_out: usize,
}

/// Runs an outside analyzer as one cell, with a verdict for each check of our reading of the program.
pub(crate) fn examine(
    specimen: &Specimen,
    of: &Configuration,
    limits: &Limits,
) -> Result<Cell, String> {
    let mut cell = match specimen.source.is_c() {
        true => match CSpecimen::load(&specimen.source) {
            Ok(as_c) => as_c.aligned(as_c.examine(of, limits)?, specimen),
            // Our reader takes it, so the program is fine, but cannot be put to a tool.
            Err(error) => {
                let cell = Cell::new(&specimen.name, of, Outcome::Inapplicable);
                cell.stopped(Outcome::Inapplicable, error.message, false)
            }
        },
        false => {
            let tool = Tool::load(of.adapter().unwrap_or_default())?;
            let judged = emitted::judge(&tool, specimen, limits);
            conclude(&tool, Cell::new(&specimen.name, of, Outcome::Ok), judged, limits)
        }
    };
    cell.proved = super::proved(specimen, &cell.verdicts.0);
    Ok(cell)
}

/// A C program as tools take it. Its checks are its markers, and our own reader never sees it.
pub(crate) struct CSpecimen {
    source: Source,
    kind: Kind,
}

enum Kind {
    Machine(Vec<machine::Query>, machine::File),
    Written(Written),
}

impl CSpecimen {
    pub fn load(source: &Source) -> Result<CSpecimen, InputError> {
        let kind = match source.queries()? {
            Some(queries) => {
                let file = machine::File::new(&queries);
                Kind::Machine(queries, file)
            }
            None => Kind::Written(Written::new(source.with_file(Prepared::read)?)),
        };
        Ok(CSpecimen { source: source.clone(), kind })
    }

    pub fn text(&self) -> &str {
        match &self.kind {
            Kind::Machine(_, file) => &file.text,
            Kind::Written(written) => &written.file.marked.text,
        }
    }

    fn marker_lines(&self) -> Vec<u32> {
        match &self.kind {
            Kind::Machine(_, file) => file.queries.iter().map(|query| query.marker).collect(),
            Kind::Written(Written { file, .. }) => {
                file.marked.markers.iter().map(|marker| file.origin(marker.line)).collect()
            }
        }
    }

    pub fn record(&self) -> ProgramRecord {
        let kind = CheckKind::Assert.to_string();
        let check = |line| CheckRecord {
            file: None,
            kind: kind.clone(),
            line,
            column: 1,
            failing_seed: None,
            ignored: false,
        };
        let checks: Vec<_> = self.marker_lines().into_iter().map(check).collect();
        let points = if matches!(self.kind, Kind::Machine(..)) { checks.len() as u64 } else { 0 };
        ProgramRecord {
            name: self.source.name.clone(),
            family: self.source.family().map(str::to_owned),
            // Not the digest of our own reading, which has other checks.
            digest: format!("{:016x}", stable_hash(["markers", self.text()])),
            lines: self.text().lines().count() as u64,
            points,
            points_reached: points,
            checks,
            ..ProgramRecord::default()
        }
    }

    pub fn examine(&self, of: &Configuration, limits: &Limits) -> Result<Cell, String> {
        let tool = Tool::load(of.adapter().unwrap_or_default())?;
        let judged = match &self.kind {
            Kind::Machine(queries, file) => queries::judge(&tool, queries, file, limits),
            Kind::Written(written) => written.judge(&tool, limits),
        };
        Ok(conclude(&tool, Cell::new(&self.source.name, of, Outcome::Ok), judged, limits))
    }

    /// The cell with verdicts for our own reading, in which an assertion is proved if all markers on
    /// its line are.
    fn aligned(&self, mut cell: Cell, Specimen { loaded, .. }: &Specimen) -> Cell {
        let is_planted = matches!(&self.kind, Kind::Written(written) if written.file.is_planted);
        let are_markers = !is_planted && !loaded.is_relevant(CheckKind::NullDereference);
        let markers: Vec<_> = self.marker_lines().into_iter().zip(cell.verdicts.0).collect();
        let verdicts = loaded.program.checks().map(|(_, check)| {
            let own: Vec<_> = markers.iter().filter(|(line, _)| *line == check.span.line).collect();
            let is_proved = !own.is_empty() && own.iter().all(|(_, it)| *it == Verdict::Proved);
            verdict(is_proved && are_markers && check.kind == CheckKind::Assert)
        });
        cell.verdicts = Verdicts(verdicts.filter(|_| !markers.is_empty()).collect());
        cell
    }
}

fn verdict(is_proved: bool) -> Verdict {
    if is_proved { Verdict::Proved } else { Verdict::Unknown }
}

/// For each marker, whether the answer rules it out. `about` gives the one marker that an alarm on a
/// line can concern, if there is one.
fn proved_markers(
    answer: &Answer,
    file: &Marked,
    about: impl Fn(u32) -> Option<usize>,
) -> Vec<bool> {
    let mut proved = vec![matches!(answer, Answer::Safe | Answer::Alarms(_)); file.markers.len()];
    match answer {
        Answer::Alarms(alarms) => {
            match alarms.iter().map(|&line| about(line)).collect::<Option<Vec<_>>>() {
                Some(doubted) => doubted.into_iter().for_each(|at| proved[at] = false),
                None => proved.fill(false),
            }
        }
        Answer::Proofs { claims, alarms } => {
            for claim in claims {
                let meant: Vec<usize> = match &claim.condition {
                    Some(condition) => file.behind(claim.line, condition).collect(),
                    None => file
                        .marker_on(claim.line)
                        .filter(|_| file.has_lone_marker(claim.line))
                        .into_iter()
                        .collect(),
                };
                meant.into_iter().for_each(|at| proved[at] = true);
            }
            alarms.iter().filter_map(|&line| about(line)).for_each(|at| proved[at] = false);
        }
        Answer::Safe | Answer::Undecided | Answer::Unsupported(_) => {}
    }
    proved
}

/// `judged` is an error if nothing could be tested. A wrong answer outweighs whatever else happened.
fn conclude(tool: &Tool, mut cell: Cell, judged: Result<Judged, String>, limits: &Limits) -> Cell {
    let Judged { asked: Asked { reply, proved }, mistakes, fails, left_out } = match judged {
        Ok(judged) => judged,
        Err(why) => return cell.stopped(Outcome::Inapplicable, why, false),
    };
    cell.cpu_seconds = reply.cpu_seconds;
    let stop = match (reply.failure, reply.answer) {
        (Some(Failure::Timeout), _) => {
            Some((Outcome::Timeout, format!("no result after {}s", limits.timeout)))
        }
        (Some(Failure::OutOfMemory), _) => {
            Some((Outcome::OutOfMemory, "over the memory limit".to_owned()))
        }
        (Some(Failure::Crashed(why)), _) => Some((Outcome::Crashed, why)),
        (None, Answer::Unsupported(why)) => Some((Outcome::Inapplicable, why)),
        (None, _) => None,
    };
    if stop.is_none() || proved.contains(&true) {
        cell.verdicts = Verdicts(proved.iter().map(|&it| verdict(it)).collect());
        cell.states_checked = fails.iter().filter(|&&fails| fails).count() as u64;
        let open = proved.iter().zip(&fails).filter(|(_, fails)| !**fails);
        let (held, of) = (
            open.clone().filter(|(proved, _)| **proved).count() as u64,
            (open.count() - left_out) as u64,
        );
        cell.proved = Proved { assertions: held, of_assertions: of, checks: held, of_checks: of };
    }
    if let Some((outcome, reason)) = stop {
        // Nothing says that an outside analyzer ends.
        cell = cell.stopped(outcome, reason, false);
    }
    let crash = (cell.outcome == Outcome::Crashed).then(Mistake::default);
    if !mistakes.is_empty() {
        cell.outcome = Outcome::Unsound;
        cell.finding = Some(Box::new(finding(tool, &mistakes, cell.reason.as_deref())));
    }
    cell.mistakes = mistakes.into_iter().chain(crash).collect();
    cell
}

fn finding(tool: &Tool, mistakes: &[Mistake], failure: Option<&str>) -> Finding {
    let what = if tool.property == Property::UnreachCall { "a check" } else { "memory safety" };
    let mut message = format!("{what} is proved by {}, but a run fails it", tool.name);
    message
        .extend((mistakes.len() > 1).then(|| format!(" ({} such checks in all)", mistakes.len())));
    message.extend(failure.map(|failure| format!("; then {failure}")));
    let mut finding = Finding::new(Oracle::Verdicts, message);
    mistakes[0].tell_in(&mut finding);
    finding
}
