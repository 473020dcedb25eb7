//! What is under test, and what it may use.

mod catalog;
pub(crate) mod library;
mod limits;
pub(crate) mod registry;
pub(crate) mod tool;

pub(crate) use limits::{Limits, positive_seconds};
