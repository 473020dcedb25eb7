//! Runs cells in long-lived worker processes, so that a hang, a stack overflow or a runaway
//! allocation costs one cell and is named for what it was.
//!
//! A worker is this same binary, started with the hidden command `worker`, so it knows every domain
//! that its parent does.

mod allocator;
mod child;
mod measure;
mod process;
mod protocol;
mod worker;

pub(crate) use child::serve;
pub use measure::{Cost, measure};
pub(crate) use process::children_cpu_time;
pub(crate) use protocol::{Analyzed, Detail, Limits, PointInvariant};
pub(crate) use worker::Worker;
