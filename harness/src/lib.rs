//! Soundings: finds out whether abstract domains and fixpoint solvers are sound, whether they
//! terminate, and what they cost.
//!
//! As a library it gives your own domains and solvers every command of the `harness` binary: add
//! them to a [`Registry`], and hand that to [`main`]. It installs a global allocator, which counts
//! and caps each cell's memory.

mod answers;
mod auto;
pub mod c;
mod catalog;
mod cli;
mod compare;
pub mod emit;
mod error;
pub mod generate;
mod input;
mod invariants;
mod oracle;
pub mod properties;
mod reduce;
mod refute;
mod registry;
mod report;
mod results;
mod runner;
mod selftest;
mod suite;
mod table;
mod tool;

pub use cli::main;
use registry::MakeRegistry;
pub use registry::{Completeness, DomainEntry, Registry, SolverEntry};
pub use runner::{Cost, measure};
