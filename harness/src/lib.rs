//! Soundings: finds out whether abstract domains and fixpoint solvers are sound, whether they
//! terminate, and what they cost.
//!
//! As a library it gives your own domains and solvers every command of the `harness` binary: add
//! them to a [`Registry`], and hand that to [`main`]. It installs a global allocator, which counts
//! and caps each cell's memory.
//!
//! What is documented here is the whole of the promised API. The items that are public but hidden
//! (`generate`, `in_process`, `measure` and `Cost`) serve this project's own fuzz targets,
//! benchmarks and examples, and may change in any release.

mod analyze;
mod cli;
mod error;
mod findings;
#[doc(hidden)]
pub mod in_process;
mod oracle;
mod output;
mod program;
mod results;
mod run;
mod subject;
mod tracking;

pub use cli::main;
#[doc(hidden)]
pub use generator as generate;
use subject::registry::MakeRegistry;
pub use subject::registry::{Completeness, DomainEntry, Registry, SolverEntry};
#[doc(hidden)]
pub use system::resources::{Cost, measure};
