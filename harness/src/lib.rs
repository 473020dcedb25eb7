//! Soundings: finds out whether abstract domains and fixpoint solvers are sound, whether they
//! terminate, and what they cost.

pub mod c;
mod catalog;
mod compare;
pub mod emit;
pub mod generate;
pub mod properties;
mod reduce;
mod registry;
mod report;
mod selftest;
mod tool;

pub use registry::{DomainEntry, Registry, SolverEntry};
