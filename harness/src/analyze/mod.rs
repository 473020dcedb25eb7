//! What `analyze` does with one program: several analyses, then runs, then an answer for each check.

pub(crate) mod answers;
pub(crate) mod auto;
pub(crate) mod native;
pub(crate) mod report;
pub(crate) mod runs;
