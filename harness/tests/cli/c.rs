//! Command-line tests: c.
