//! What is made of saved results: comparisons and reports.

pub(crate) mod compare;
pub(crate) mod report;
