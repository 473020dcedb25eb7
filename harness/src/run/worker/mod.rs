//! Runs cells in long-lived worker processes, so that a hang, a stack overflow or a runaway
//! allocation costs one cell and is named for what it was.
//!
//! A worker is this same binary, started with the hidden command `worker`, so it knows every domain
//! that its parent does.

mod child;
mod handle;
mod process;
mod protocol;

pub(crate) use child::serve;
pub(crate) use handle::Worker;
pub(crate) use process::Lost;
pub(crate) use protocol::Analyzed;
