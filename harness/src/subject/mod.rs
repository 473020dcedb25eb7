//! What is under test, and what it may use.

mod catalog;
mod digest;
pub(crate) mod library;
mod limits;
pub(crate) mod registry;
pub(crate) mod tool;

pub(crate) use digest::adapter_digest;
pub(crate) use limits::{Limits, positive_seconds};
