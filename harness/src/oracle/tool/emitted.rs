//! A tool on a program of our language, which it is given as C.

use c::Property;
use c::emit::marked::Marked;
use c::emit::{CProgram, Line, Violation, Witness};
use domains::lang::concrete::{Ending, RunOptions, run};
use domains::lang::{CheckId, CheckKind, Program};
use generator::STEPS;
use rustc_hash::FxHashSet;

use super::referee::{Duties, Referee};
use super::{Asked, Judged, proved_markers};
use crate::oracle::Specimen;
use crate::results::Mistake;
use crate::subject::Limits;
use crate::subject::tool::{Answer, Tool};

/// How many runs are made that end at a failing query of their seed's choice.
const QUERY_RUNS: u64 = 64;

/// A specimen with its C text.
pub(crate) struct Emitted<'s> {
    specimen: &'s Specimen,
    lines: Vec<Line>,
    pub file: Marked,
}

/// A run that fails a check in the C program too.
pub(crate) struct FailingRun {
    pub check: CheckId,
    pub inputs: Vec<i128>,
    pub is_leak: bool,
}

impl<'s> Emitted<'s> {
    pub fn new(specimen: &'s Specimen) -> Self {
        let emitted = CProgram::new(&specimen.loaded.module, &specimen.loaded.program);
        Emitted { specimen, file: Marked::new(emitted.text()), lines: emitted.lines }
    }

    fn program(&self) -> &Program {
        &self.specimen.loaded.program
    }

    /// `None` for a line that the file does not have.
    fn line(&self, number: u32) -> Option<&Line> {
        self.lines.get((number as usize).checked_sub(1)?)
    }

    /// The result is about the program's checks.
    pub fn ask(&self, tool: &Tool, limits: &Limits) -> Asked {
        let (reply, program) = (tool.ask(&self.file, limits), self.program());
        let doubted = match &reply.answer {
            Answer::Safe => vec![false; program.checks().len()],
            // For a tool with a marker of its own, any other alarm says that it has given up.
            Answer::Alarms(lines) if !tool.has_own_marker() => {
                doubted_checks(program, lines.iter().map(|&it| self.line(it)).collect())
            }
            answer => {
                let proved = proved_markers(answer, &self.file, |line| self.file.marker_on(line));
                let checks = self.file.markers.iter().map(|it| self.line(it.line)?.check);
                let markers: Vec<_> = checks.zip(proved).collect();
                let is_proved =
                    |check| markers.contains(&(check, true)) && !markers.contains(&(check, false));
                program.checks().map(|(_, &check)| !is_proved(Some(check))).collect()
            }
        };
        let asked = program.checks().map(|(_, check)| decides(tool.property, check.kind));
        Asked {
            reply,
            proved: asked.zip(doubted).map(|(asked, doubted)| asked && !doubted).collect(),
        }
    }

    /// The runs that the C program has too, and that violate the property there.
    pub fn failing_runs(&self, property: Property) -> Vec<FailingRun> {
        // The specimen's runs go past a failing query, where the C program can only end.
        let has_queries = self.specimen.runs().iter().any(|run| !run.failed_queries.is_empty());
        let ending_there =
            |seed| run(self.program(), &RunOptions { steps: STEPS, ..RunOptions::new(seed) });
        let more: Vec<_> = (0..QUERY_RUNS).filter(|_| has_queries).map(ending_there).collect();
        let runs = self.specimen.runs().iter().chain(&more).filter_map(|run| {
            let Ending::Failed(check) = run.ending else { return None };
            let Witness { inputs, violation } = Witness::of(self.program(), run)?;
            let inputs = inputs.into_iter().map(i128::from).collect();
            let is_leak = violation? == Violation::Leak;
            (violation?.property() == property).then_some(FailingRun { check, inputs, is_leak })
        });
        runs.collect()
    }

    /// Those of the runs that fail natively as well, within the tool's bounds, each with the line of
    /// the marker at which it does. There is one for each check at most.
    pub fn confirm(
        &self,
        tool: &Tool,
        runs: Vec<FailingRun>,
    ) -> Result<Vec<(FailingRun, Option<u32>)>, String> {
        if runs.is_empty() {
            return Ok(Vec::new());
        }
        let duties =
            Duties { checks_leaks: runs.iter().any(|run| run.is_leak), ..Duties::against(tool) };
        let scripts: Vec<_> = runs.iter().map(|run| run.inputs.clone()).collect();
        let native = Referee::new(&self.file, duties)?.run(&scripts)?;
        let mut seen = FxHashSet::default();
        let confirmed = runs.into_iter().zip(native).filter_map(|(run, native)| {
            let violation = native.violation.filter(|it| tool.bounds.admit(it.depth))?;
            let failed = violation.line.and_then(|line| self.line(line)?.check);
            let agrees =
                tool.property != Property::UnreachCall || failed == Some(self.program()[run.check]);
            (agrees && seen.insert(run.check)).then_some((run, violation.line))
        });
        Ok(confirmed.collect())
    }
}

pub(super) fn judge(tool: &Tool, specimen: &Specimen, limits: &Limits) -> Result<Judged, String> {
    let emitted = Emitted::new(specimen);
    let (asked, mut runs) = (emitted.ask(tool, limits), emitted.failing_runs(tool.property));
    let mut fails = vec![false; asked.proved.len()];
    runs.iter().for_each(|run| fails[run.check.index()] = true);
    runs.retain(|run| asked.proved[run.check.index()]);
    let mistake =
        |(run, _): (FailingRun, _)| Mistake::new(Some(specimen.line_of(run.check)), &run.inputs);
    Ok(Judged {
        asked,
        mistakes: emitted.confirm(tool, runs)?.into_iter().map(mistake).collect(),
        fails,
        left_out: 0,
    })
}

fn decides(property: Property, kind: CheckKind) -> bool {
    use CheckKind::*;
    let calls_error = matches!(kind, Assert | DivisionByZero | UndefinedRead);
    calls_error == (property == Property::UnreachCall)
}

/// For each check, whether an alarm may be about it. `None` is a line that the file does not have.
fn doubted_checks(program: &Program, alarms: Vec<Option<&Line>>) -> Vec<bool> {
    let placed = |line: &Option<&Line>| line.is_some_and(|line| line.statement.is_some());
    if !alarms.iter().all(placed) {
        return vec![true; program.checks().len()];
    }
    let named: Vec<_> = alarms.iter().flatten().filter_map(|line| line.check).collect();
    let statements: FxHashSet<_> = alarms.iter().flatten().filter_map(|it| it.statement).collect();
    // A leak has no line, so a list of lines never rules one out.
    let mut doubted: Vec<bool> = program
        .checks()
        .map(|(_, check)| check.kind == CheckKind::Leak || named.contains(check))
        .collect();
    for (_, node) in program.nodes().filter(|(_, node)| statements.contains(&node.span)) {
        for obligation in &node.obligations {
            use CheckKind::*;
            let kind = program[obligation.check].kind;
            doubted[obligation.check.index()] |=
                matches!(kind, NullDereference | UseAfterFree | InvalidDelete);
        }
    }
    doubted
}
