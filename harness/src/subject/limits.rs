//! The limits of a cell, and the flags that set them.

use serde::{Deserialize, Serialize};

use crate::results::LimitsRecord;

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

    pub fn record(&self) -> LimitsRecord {
        LimitsRecord { timeout: self.timeout, memory: self.memory, fuel: self.fuel }
    }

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

pub(crate) fn positive_seconds(text: &str) -> Result<f64, String> {
    let seconds = text.parse().ok().filter(|seconds| *seconds > 0.0 && *seconds <= 1e9);
    seconds.ok_or_else(|| "expected a number of seconds above 0 and up to 1e9".to_owned())
}
