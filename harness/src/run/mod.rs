//! Chooses cells, and runs them in worker processes.

pub(crate) mod bench;
pub(crate) mod invariants;
pub(crate) mod probe;
pub(crate) mod suite;
pub(crate) mod worker;
