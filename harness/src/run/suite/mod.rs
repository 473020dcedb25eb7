//! A suite: which cells to run, running them, and telling what came of it.

mod execute;
mod overview;
mod plan;
mod selection;
mod tasks;
#[cfg(test)]
mod tests;

pub(crate) use execute::execute;
pub(crate) use overview::Overview;
pub(crate) use plan::Plan;
pub(crate) use selection::{DEFAULT_GENERATED, Selection, generated_programs};
