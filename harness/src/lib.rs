//! Soundings: finds out whether abstract domains and fixpoint solvers are sound, whether they
//! terminate, and what they cost.
//!
//! As a library it gives your own domains and solvers every command of the `harness` binary: add
//! them to a [`Registry`], and hand that to [`main`]. It installs a global allocator, which counts
//! and caps each cell's memory.
//!
//! What is documented here is the whole of the promised API. The items that are public but hidden
//! (`generate`, `properties`, `measure` and `Cost`) serve this project's own fuzz targets, benchmarks
//! and examples, and may change in any release.

mod answers;
mod auto;
mod c;
mod catalog;
mod cli;
mod compare;
mod emit;
mod error;
mod files;
#[doc(hidden)]
pub mod generate;
mod hash;
mod input;
mod invariants;
mod oracle;
mod output;
#[doc(hidden)]
pub mod properties;
mod reduce;
mod refute;
mod registry;
mod report;
mod resources;
mod results;
mod runner;
mod selftest;
mod stack;
mod suite;
mod table;
mod tool;

pub use cli::main;
use registry::MakeRegistry;
pub use registry::{Completeness, DomainEntry, Registry, SolverEntry};
#[doc(hidden)]
pub use resources::{Cost, measure};
