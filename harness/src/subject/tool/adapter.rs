//! The TOML file that says how to run a tool and how to read its answers.

use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use c::Property;
use domains::lang::limits::SOURCE_BYTES;
use regex_lite::{Regex, RegexBuilder};
use serde::Deserialize;

use super::Tool;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Adapter {
    name: Option<String>,
    command: Vec<String>,
    #[serde(default)]
    property: Property,
    answers: Patterns,
}

/// Patterns for what the tool prints.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Patterns {
    safe: Option<Pattern>,
    r#unsafe: Option<Pattern>,
    unknown: Option<Pattern>,
    unsupported: Option<Pattern>,
    finished: Option<Pattern>,
    alarm: Option<Pattern>,
}

#[derive(Deserialize)]
#[serde(try_from = "String")]
struct Pattern(Regex);

impl TryFrom<String> for Pattern {
    type Error = regex_lite::Error;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        RegexBuilder::new(&text).multi_line(true).crlf(true).build().map(Pattern)
    }
}

/// What a tool says of a program.
pub(super) enum Answer {
    Safe,
    /// Nothing is proved.
    Undecided,
    /// Everything is proved but what lies on these lines. 0 is an alarm without a line.
    Alarms(Vec<usize>),
    Unsupported(String),
}

impl Patterns {
    /// Where several patterns match, the answer that claims the least wins.
    pub fn read(&self, output: &str) -> Option<Answer> {
        let find = |pattern: &Option<Pattern>| pattern.as_ref()?.0.find(output);
        if let Some(found) = find(&self.unsupported) {
            return Some(Answer::Unsupported(found.as_str().to_owned()));
        }
        if find(&self.r#unsafe).or(find(&self.unknown)).is_some() {
            return Some(Answer::Undecided);
        }
        if let (Some(_), Some(alarm)) = (find(&self.finished), &self.alarm) {
            let lines =
                alarm.0.captures_iter(output).map(|alarm| alarm.get(1)?.as_str().parse().ok());
            return Some(Answer::Alarms(lines.map(Option::unwrap_or_default).collect()));
        }
        find(&self.safe).map(|_| Answer::Safe)
    }

    fn check(&self) -> Result<(), &'static str> {
        match (&self.finished, &self.alarm) {
            (None, None) if self.safe.is_none() => {
                Err("[answers] needs `safe`, or else `finished` and `alarm`")
            }
            (Some(_), None) | (None, Some(_)) => Err("`finished` and `alarm` go together"),
            (_, Some(alarm)) if alarm.0.captures_len() < 2 => {
                Err(r"`alarm` needs a group, such as `(\d+)`, that captures the line")
            }
            _ => Ok(()),
        }
    }
}

impl Tool {
    /// Reads an adapter, and makes sure that its command is there.
    pub fn load(path: &Path) -> Result<Tool, String> {
        Tool::read(path).map_err(|why| format!("{}: {}", path.display(), why.trim_end()))
    }

    fn read(path: &Path) -> Result<Tool, String> {
        let text = system::files::read_text(path, SOURCE_BYTES)?;
        let Adapter { name, command, property, answers } =
            toml::from_str(&text).map_err(|error| {
                // The error's own text quotes the line, which can be of any length.
                let before =
                    text.get(..error.span().map_or(0, |span| span.start)).unwrap_or_default();
                format!("line {}: {}", before.split('\n').count(), error.message())
            })?;
        answers.check()?;
        if !command.iter().skip(1).any(|argument| argument.contains("{program}")) {
            return Err("`command` must pass the C file to the tool as `{program}`".to_owned());
        }
        let stem = || path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        let mut folder = std::path::absolute(path).map_err(|error| error.to_string())?;
        folder.pop();
        let tool = Tool { name: name.unwrap_or_else(stem), folder, command, property, answers };
        tool.find_executable()?;
        Ok(tool)
    }

    fn find_executable(&self) -> Result<(), String> {
        let executable = self.expand(&self.command[0], Path::new(""));
        let executable = Path::new(&executable);
        let runs = |path: &Path| {
            path.metadata().is_ok_and(|it| it.is_file() && it.permissions().mode() & 0o111 != 0)
        };
        let found = if executable.is_absolute() {
            runs(executable)
        } else if self.command[0].contains('/') {
            let name = executable.display();
            return Err(format!("the tool runs in a folder of its own; write `{{folder}}/{name}`"));
        } else {
            let path = std::env::var_os("PATH").unwrap_or_default();
            std::env::split_paths(&path).any(|folder| runs(&folder.join(executable)))
        };
        let missing = || format!("the command `{}` is not installed", executable.display());
        found.then_some(()).ok_or_else(missing)
    }
}
