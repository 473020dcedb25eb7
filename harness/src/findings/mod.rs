//! What becomes of a finding, and the planted faults that show that findings are made.

pub(crate) mod probe;
pub(crate) mod reduce;
pub(crate) mod selftest;
pub(crate) mod tool;
