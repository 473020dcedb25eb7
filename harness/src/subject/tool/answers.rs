//! Reads what a tool prints.

use regex_lite::{Captures, Regex, RegexBuilder};
use serde::Deserialize;
use system::tree::Ending;

use super::printable;

/// The `[answers]` of an adapter.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Patterns {
    safe: Option<Pattern>,
    r#unsafe: Option<Pattern>,
    unknown: Option<Pattern>,
    unsupported: Option<Pattern>,
    finished: Option<Pattern>,
    /// The exit statuses of a tool that has finished.
    status: Option<Vec<i32>>,
    alarm: Option<Pattern>,
    proved: Option<Pattern>,
}

#[derive(Deserialize)]
#[serde(try_from = "String")]
pub(super) struct Pattern(pub Regex);

impl TryFrom<String> for Pattern {
    type Error = regex_lite::Error;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        RegexBuilder::new(&text).multi_line(true).crlf(true).build().map(Pattern)
    }
}

/// The group of `proved` that holds a condition, and never the line.
const CONDITION: &str = "condition";

/// What a tool says of a program. Line 0 stands for one that the file does not have.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) enum Answer {
    /// Nothing is proved.
    #[default]
    Undecided,
    Safe,
    /// Everything is proved but what lies on these lines.
    Alarms(Vec<u32>),
    /// Only this is proved, and of that not what lies on the lines of the alarms.
    Proofs {
        claims: Vec<Claim>,
        alarms: Vec<u32>,
    },
    Unsupported(String),
}

/// The marker on this line cannot be reached, or this condition on it is never true.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Claim {
    pub line: u32,
    pub condition: Option<String>,
}

impl Patterns {
    pub fn name_lines(&self) -> bool {
        self.alarm.is_some() || self.proved.is_some()
    }

    pub fn has_proofs(&self) -> bool {
        self.proved.is_some()
    }

    /// Where several patterns match, the answer that claims the least wins. The tool's lines are
    /// `shift` more than ours.
    pub fn read(&self, output: &str, ending: Ending, shift: u32) -> Option<Answer> {
        let find = |pattern: &Option<Pattern>| pattern.as_ref()?.0.find(output);
        if let Some(found) = find(&self.unsupported) {
            return Some(Answer::Unsupported(printable(found.as_str())));
        }
        if find(&self.r#unsafe).or(find(&self.unknown)).is_some() {
            return Some(Answer::Undecided);
        }
        let code = if let Ending::Exited(status) = ending { status.code() } else { None };
        let has_finished = match (&self.finished, &self.status) {
            (None, None) => code == Some(0),
            _ if self.rejects(code) => false,
            (pattern, _) => pattern.is_none() || find(pattern).is_some(),
        };
        let alarms = || {
            let found = self.alarm.iter().flat_map(|it| it.0.captures_iter(output));
            found.map(|alarm| line_in(&alarm, shift)).collect()
        };
        let Some(Pattern(proved)) = &self.proved else {
            let listed = (has_finished && self.alarm.is_some()).then(|| Answer::Alarms(alarms()));
            return listed.or_else(|| find(&self.safe).map(|_| Answer::Safe));
        };
        // A tool that was killed may have printed half of a number.
        let whole =
            if code.is_some() { output } else { output.rsplit_once('\n').unwrap_or_default().0 };
        let claim = |found: Captures<'_>| Claim {
            line: line_in(&found, shift),
            condition: found.name(CONDITION).map(|it| it.as_str().to_owned()),
        };
        let claims: Vec<Claim> = proved.captures_iter(whole).map(claim).collect();
        if claims.is_empty() && find(&self.safe).is_some() {
            return Some(Answer::Safe);
        }
        (has_finished || !claims.is_empty()).then(|| Answer::Proofs { claims, alarms: alarms() })
    }

    /// Whether a tool that ends with this status has failed, whatever it has printed.
    pub fn rejects(&self, code: Option<i32>) -> bool {
        self.status.as_ref().is_some_and(|statuses| code.is_none_or(|it| !statuses.contains(&it)))
    }

    pub fn check(&self) -> Result<(), String> {
        for (key, pattern) in [("alarm", &self.alarm), ("proved", &self.proved)] {
            let groups = pattern.iter().flat_map(|it| it.0.capture_names().skip(1));
            if pattern.is_some() && groups.into_iter().all(|name| name == Some(CONDITION)) {
                return Err(format!(
                    r"`{key}` needs a group, such as `(\d+)`, that captures the line"
                ));
            }
        }
        let has_end = self.finished.is_some() || self.status.is_some();
        match (has_end, self.alarm.is_some()) {
            _ if self.proved.is_some() => Ok(()),
            (false, false) if self.safe.is_none() => {
                Err("[answers] needs `safe`, or `proved`, or else `finished` and `alarm`"
                    .to_owned())
            }
            (true, false) | (false, true) => {
                Err("`finished` or `status`, and `alarm`, go together".to_owned())
            }
            _ => Ok(()),
        }
    }
}

/// The line is in the first group that took part in the match.
fn line_in(found: &Captures<'_>, shift: u32) -> u32 {
    let condition = found.name(CONDITION).map(|it| it.range());
    let group = found.iter().skip(1).flatten().find(|it| Some(it.range()) != condition);
    group.and_then(|it| it.as_str().parse::<u32>().ok()).unwrap_or(0).saturating_sub(shift)
}
