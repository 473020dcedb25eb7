//! Compiles C with the system's compiler, and runs it.

mod executable;

pub use executable::{BuildError, Executable, Execution, Exit};
