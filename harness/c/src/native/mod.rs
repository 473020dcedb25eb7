//! Compiles C with the system's compiler and runs it, and holds a translation against that.

mod agreement;
mod executable;
mod instrument;
mod trace;

pub use agreement::{Agreement, Disagreement, Effort, compare};
pub use executable::{BuildError, Executable, Execution, Exit};
pub(crate) use trace::{OBSERVED_INPUT, OBSERVED_SITE, OBSERVED_VALUE};
