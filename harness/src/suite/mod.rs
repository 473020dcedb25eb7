//! A suite: which cells to run, running them, and telling what came of it.

mod execute;
mod plan;
mod selection;
mod tasks;
mod text;

pub(crate) use execute::execute;
pub(crate) use plan::Plan;
pub(crate) use selection::{DEFAULT_GENERATED, Selection, generated_programs};
pub(crate) use text::{describe_finding, summary};
