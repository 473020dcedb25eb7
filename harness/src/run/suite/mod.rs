//! A suite: which cells to run, running them, and telling what came of it.

mod execute;
mod job;
mod overview;
mod plan;
mod programs;
mod selection;
mod shares;
mod tasks;
#[cfg(test)]
mod tests;

pub(crate) use execute::execute;
pub(crate) use overview::Overview;
pub(crate) use plan::Plan;
pub(crate) use programs::{DEFAULT_GENERATED, default_programs};
pub(crate) use selection::Selection;
