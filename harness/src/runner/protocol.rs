//! What a parent and its worker say to each other, a line of JSON each way.

use serde::{Deserialize, Serialize};

use crate::input::{InputError, Listing, Source};
use crate::results::{Cell, Configuration, ProgramRecord};

/// What one cell may use.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, clap::Args)]
pub(crate) struct Limits {
    /// Seconds of processor time for each cell
    #[arg(long, value_name = "SECS", default_value_t = Limits::DEFAULT.timeout, value_parser = positive_seconds)]
    pub timeout: f64,
    /// Megabytes of memory for each cell
    #[arg(long, value_name = "MB", default_value_t = Limits::DEFAULT.memory, value_parser = clap::value_parser!(u64).range(1..))]
    pub memory: u64,
    /// Evaluations for each cell [default: in proportion to the program's size]
    #[arg(long, value_name = "N")]
    pub fuel: Option<u64>,
}

impl Limits {
    pub const DEFAULT: Limits = Limits { timeout: 60.0, memory: 2048, fuel: None };

    /// The flags that set those that are not the default.
    pub fn flags(&self) -> Vec<String> {
        let changed = [
            (self.timeout != Limits::DEFAULT.timeout)
                .then(|| format!("--timeout={}", self.timeout)),
            (self.memory != Limits::DEFAULT.memory).then(|| format!("--memory={}", self.memory)),
            self.fuel.map(|fuel| format!("--fuel={fuel}")),
        ];
        changed.into_iter().flatten().collect()
    }
}

fn positive_seconds(text: &str) -> Result<f64, String> {
    let seconds = text.parse().ok().filter(|seconds| *seconds > 0.0 && *seconds <= 1e9);
    seconds.ok_or_else(|| "expected a number of seconds above 0".to_owned())
}

/// What an analysis should report beside its verdicts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Detail {
    pub invariants: bool,
    pub pictures: bool,
}

#[derive(Serialize, Deserialize)]
pub(super) enum Request {
    /// Makes this the program of the requests that follow.
    Load(Source, Detail),
    List,
    Survey,
    Examine(Configuration, Limits),
    Analyze(Configuration, Limits, Detail),
}

#[derive(Serialize, Deserialize)]
pub(super) enum Reply {
    Loaded { is_recursive: bool },
    Unreadable(InputError),
    Listed(Listing),
    Surveyed(ProgramRecord),
    Analyzed(Analyzed),
    Panicked(String),
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Analyzed {
    pub cell: Cell,
    pub invariants: Vec<PointInvariant>,
}

/// What holds at a loop head, an exit or a check, in one context.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct PointInvariant {
    pub procedure: String,
    pub line: u32,
    pub column: u32,
    /// `entry`, `loop`, `assertion`, `unproved` or `exit`.
    pub point: String,
    pub context: u32,
    pub disjuncts: usize,
    pub invariant: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub picture: Option<String>,
}
