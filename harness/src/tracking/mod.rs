//! What is made of saved results: comparisons, reports, and the commit behind a regression.

pub(crate) mod bisect;
pub(crate) mod compare;
pub(crate) mod report;
