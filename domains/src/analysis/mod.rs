//! Program + domain + solver + context policy → invariants and verdicts.

mod contexts;
mod equations;
mod forward;
mod interface;
mod laws;
pub(crate) mod meter;
mod policy;
mod table;
#[cfg(test)]
pub(crate) mod testing;
#[cfg(test)]
mod tests;
mod value;

pub use forward::Forward;
pub use interface::{Analysis, Analyzer, Context, Counters, Settings, Stop, Verdict};
pub use policy::ContextPolicy;

pub use crate::herbrand::weakest_preconditions;
