//! Command-line tests: reduce.
