//! The concrete semantics: the ground truth that every domain is tested against.
//!
//! [`run`] executes a program on seeded choices and records a [`Run`]. [`Run::replay`] shows each
//! [`State`] that it passed through, as often as needed, without storing them.
//!
//! ```
//! use domains::lang::concrete::{Ending, RunOptions, run};
//! use domains::lang::Program;
//!
//! let program = Program::parse("procedure main(x: int) { assume(x > 3); assert(x > 4); }")?;
//! let fails = |seed| matches!(run(&program, &RunOptions::new(seed)).ending, Ending::Failed(_));
//! assert!((0..20).any(fails));
//! # Ok::<(), domains::lang::Error>(())
//! ```

mod checks;
mod choices;
mod interpreter;
mod leaks;
mod operators;
mod outliers;
mod queries;
mod run;
mod state;
mod steering;
#[cfg(test)]
mod tests;
mod value;

pub use interpreter::{follow, run, run_past_queries, run_with};
pub use operators::{GroundTerm, Operators};
pub use outliers::{Outliers, outliers};
pub use queries::Queries;
pub use run::{Choice, Ending, Run, RunOptions, Wanted};
pub use state::{Entries, Frame, Keys, Object, State};
pub use value::{ObjectId, TermId, Value};
