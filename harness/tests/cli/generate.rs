//! Command-line tests: generate.
