//! Runs someone else's analyzer on a C text, and reads its answer. Whether that is right is for
//! `oracle::tool` to say.
//!
//! | module | job |
//! | --- | --- |
//! | `adapter` | reads the file that describes a tool |
//! | `matrix` | the variants of its options |
//! | `answers` | the patterns for what it prints |

mod adapter;
mod answers;
mod matrix;
#[cfg(test)]
pub(crate) mod tests;

use std::ffi::OsString;
use std::io;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus};
use std::time::Duration;

use c::Property;
use c::emit::marked::{Marked, Marker, prepended};
use system::tree::{self, Ending, Finished};

use adapter::{Bounds, Known};
pub(crate) use adapter::{file_of, variants};
pub(crate) use answers::Answer;
use answers::Patterns;

use crate::subject::Limits;

/// The name of the file that a tool is given.
pub(crate) const PROGRAM: &str = "program.c";

/// A command-line analyzer of C, with one choice of its options.
pub(crate) struct Tool {
    /// The same for all variants of an adapter.
    pub name: String,
    /// Where its adapter lies.
    pub folder: PathBuf,
    /// With `{program}` and `{folder}` still in it.
    pub command: Vec<String>,
    version: Vec<String>,
    pub property: Property,
    /// What takes the place of each marker, and what that needs at the top of the file.
    marker: Option<String>,
    prelude: String,
    /// Whether it starts in `main`, and not in every function.
    pub needs_main: bool,
    pub bounds: Bounds,
    pub known: Vec<Known>,
    answers: Patterns,
}

/// One run of a tool.
#[derive(Clone, Debug, Default)]
pub(crate) struct Reply {
    /// The text that it was given, and how many lines lower than in the original the markers are.
    pub program: String,
    pub shift: u32,
    pub output: String,
    /// In the lines of the original. A tool that fails may have answered before.
    pub answer: Answer,
    pub failure: Option<Failure>,
    pub cpu_seconds: f64,
    /// What it has used of its time limit.
    pub charged_seconds: f64,
}

/// Why a tool did not end well.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Failure {
    Timeout,
    OutOfMemory,
    Crashed(String),
}

impl Tool {
    /// Whether it answers for each line, and not only for a whole program.
    pub fn names_lines(&self) -> bool {
        self.answers.name_lines()
    }

    pub fn has_own_marker(&self) -> bool {
        self.marker.is_some()
    }

    /// Runs the tool on the file, in which its own marker takes the place of ours.
    pub fn ask(&self, file: &Marked, limits: &Limits) -> Reply {
        let shift = prepended(&self.prelude, &file.text).1;
        let rewritten = self.marker.as_ref().map(|template| {
            file.rewritten(|Marker { line, condition, .. }| {
                template
                    .replace("{line}", &(line + shift).to_string())
                    .replace("{condition}", condition)
            })
        });
        let (program, _) = prepended(&self.prelude, rewritten.as_ref().unwrap_or(&file.text));
        let (Finished { ending, output, cpu_time, idle_time }, folder) =
            match self.run(&self.command, &program, limits) {
                Ok(finished) => finished,
                Err(error) => {
                    let failure =
                        Some(Failure::Crashed(format!("cannot run {}: {error}", self.name)));
                    return Reply { program, shift, failure, ..Reply::default() };
                }
            };
        let answer = self.answers.read(&output, ending, shift).or_else(|| not_run(ending, &output));
        // The folder has gone, and would make each run's output differ.
        let output = output.replace(&format!("{}/", folder.display()), "");
        let failure = match ending {
            Ending::Timeout => Some(Failure::Timeout),
            Ending::OutOfMemory => Some(Failure::OutOfMemory),
            Ending::TooMuchOutput => Some(Failure::Crashed(format!(
                "it printed more than {} MB",
                tree::OUTPUT_BYTES >> 20
            ))),
            Ending::Exited(status) if answer.is_none() => {
                Some(crash(format!("no pattern matches the output ({status})"), &output))
            }
            Ending::Exited(_) if matches!(answer, Some(Answer::Unsupported(_))) => None,
            Ending::Exited(status) if is_fault(status) || self.answers.rejects(status.code()) => {
                Some(crash(format!("it failed ({status}) after an answer in the output"), &output))
            }
            Ending::Exited(_) => None,
        };
        let (answer, cpu_seconds) = (answer.unwrap_or_default(), cpu_time.as_secs_f64());
        let charged_seconds = (cpu_time + idle_time).as_secs_f64();
        Reply { program, shift, output, answer, failure, cpu_seconds, charged_seconds }
    }

    /// The first line that it prints when it is asked for its version.
    pub fn version(&self) -> Option<String> {
        let (finished, _) =
            self.run(&self.version, "", &Limits { timeout: 10.0, ..Limits::DEFAULT }).ok()?;
        let succeeded = matches!(finished.ending, Ending::Exited(status) if status.success());
        finished.output.lines().find(|line| succeeded && !line.trim().is_empty()).map(printable)
    }

    /// Also gives the folder that it ran in.
    fn run(
        &self,
        words: &[String],
        program: &str,
        limits: &Limits,
    ) -> io::Result<(Finished, PathBuf)> {
        let scratch = tempfile::tempdir()?;
        let folder = std::path::absolute(&scratch)?;
        let source = folder.join(PROGRAM);
        std::fs::write(&source, program)?;
        let mut command = Command::new(self.expand(&words[0], &source));
        command.args(words[1..].iter().map(|word| self.expand(word, &source)));
        let limits = tree::Limits {
            time: Duration::from_secs_f64(limits.timeout),
            memory: limits.memory.saturating_mul(1 << 20),
        };
        Ok((tree::run(command, &scratch, limits)?, folder))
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

/// Whether it died of a signal, or is a shell whose child did: that exits with the signal plus 128.
fn is_fault(status: ExitStatus) -> bool {
    let faults = [libc::SIGSEGV, libc::SIGABRT, libc::SIGBUS, libc::SIGILL, libc::SIGFPE];
    status.code().is_none_or(|code| faults.contains(&(code - 128)))
}

/// A shell or `timeout` exits so if it cannot start its command, which is no fault of the tool's.
fn not_run(ending: Ending, output: &str) -> Option<Answer> {
    let is_missing = matches!(ending, Ending::Exited(it) if matches!(it.code(), Some(126 | 127)));
    is_missing
        .then(|| Answer::Unsupported(format!("a command cannot be run: {}", last_line(output))))
}

fn crash(how: String, output: &str) -> Failure {
    Failure::Crashed(format!("{how}, which ends: {}", last_line(output)))
}

fn last_line(output: &str) -> String {
    printable(output.lines().rfind(|line| !line.trim().is_empty()).unwrap_or_default())
}

/// The start of what another program has printed, in a form that cannot steer a terminal.
pub(crate) fn printable(text: &str) -> String {
    let escaped =
        |c: char| if c.is_control() { c.escape_default().collect() } else { String::from(c) };
    text.chars().take(200).map(escaped).collect()
}
