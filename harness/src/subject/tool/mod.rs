//! Runs someone else's analyzer on the C text of a program, and reads its answer.
//!
//! | module | job |
//! | --- | --- |
//! | `adapter` | reads the file that describes a tool |
//! | `cell` | holds its answer against the program's runs |
//! | `process` | runs a command under limits that bind all that it starts |

mod adapter;
mod cell;
mod process;
#[cfg(test)]
mod tests;

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use domains::lang::concrete::Run;
use domains::lang::syntax::Module;
use domains::lang::{CheckKind, Program};
use rustc_hash::FxHashSet;

use adapter::{Answer, Patterns};
use c::Property;
use c::emit::{CProgram, Line, Violation, Witness};
pub(crate) use cell::{examine, validate};
use process::GroupLimits;

/// A command-line analyzer of C.
struct Tool {
    name: String,
    /// Where its adapter lies.
    folder: PathBuf,
    command: Vec<String>,
    property: Property,
    answers: Patterns,
}

/// Why a tool gave no answer.
#[derive(Debug, PartialEq, Eq)]
enum Failure {
    Timeout,
    OutOfMemory,
    Crashed(String),
    Inapplicable(String),
}

impl Tool {
    /// For each of the program's checks, whether the tool proves it.
    fn ask(
        &self,
        module: &Module,
        program: &Program,
        limits: GroupLimits,
    ) -> Result<Vec<bool>, Failure> {
        let emitted = CProgram::new(module, program);
        let broken = |error| Failure::Crashed(format!("cannot run {}: {error}", self.name));
        let scratch = tempfile::tempdir().map_err(broken)?;
        let source = scratch.path().join("program.c");
        std::fs::write(&source, emitted.text()).map_err(broken)?;
        let command: Vec<OsString> =
            self.command.iter().map(|it| self.expand(it, &source)).collect();
        let (status, output) = process::run(&command, scratch.path(), limits).map_err(broken)??;

        let asked = program.checks().map(|(_, check)| self.decides(check.kind));
        match self.answers.read(&output) {
            Some(Answer::Safe) => Ok(asked.collect()),
            Some(Answer::Undecided) => Ok(asked.map(|_| false).collect()),
            Some(Answer::Alarms(lines)) => {
                let lines = lines.iter().map(|line| emitted.lines.get(line.checked_sub(1)?));
                let doubted = doubted_checks(program, lines.collect());
                Ok(asked.zip(doubted).map(|(asked, doubted)| asked && !doubted).collect())
            }
            Some(Answer::Unsupported(why)) => Err(Failure::Inapplicable(why)),
            None => {
                let last = output.lines().rfind(|line| !line.trim().is_empty()).unwrap_or_default();
                let last: String = last.chars().take(200).collect();
                let message =
                    format!("no pattern matches the output ({status}), which ends: {last}");
                Err(Failure::Crashed(message))
            }
        }
    }

    /// The run as the C program has it, if it does, and if it violates the tool's property there.
    fn witness(&self, program: &Program, run: &Run) -> Option<Witness> {
        Witness::of(program, run)
            .filter(|it| it.violation.map(Violation::property) == Some(self.property))
    }

    fn decides(&self, kind: CheckKind) -> bool {
        use CheckKind::*;
        let calls_error = matches!(kind, Assert | DivisionByZero | UndefinedRead);
        calls_error == (self.property == Property::UnreachCall)
    }

    fn expand(&self, argument: &str, source: &Path) -> OsString {
        let mut expanded = OsString::new();
        let mut rest = argument;
        while let Some(next) = rest.chars().next() {
            let placeholders = [("{program}", source), ("{folder}", &self.folder)];
            let found = placeholders.iter().find(|(name, _)| rest.starts_with(name));
            let length = found.map_or(next.len_utf8(), |(name, _)| name.len());
            expanded.push(found.map_or(rest[..length].as_ref(), |(_, path)| path.as_os_str()));
            rest = &rest[length..];
        }
        expanded
    }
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
