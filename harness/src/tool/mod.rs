//! Outside analyzers.
