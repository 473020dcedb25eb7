//! Command-line tests: selftest.
