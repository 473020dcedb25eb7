//! Outside analyzers.

use crate::oracle::Subject;
use crate::results::{Cell, Configuration};
use crate::runner::Limits;

/// Reads an adapter file before any cell runs, so that a bad one is bad usage.
pub(crate) fn validate(_adapter: &str) -> Result<(), String> {
    Err("--tool is not built yet".to_owned())
}

/// Runs an outside analyzer as one cell.
pub(crate) fn examine(_: &Subject, _: &Configuration, _: &Limits) -> Result<Cell, String> {
    Err("--tool is not built yet".to_owned())
}
