//! Command-line tests: tools.
