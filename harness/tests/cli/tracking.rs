//! Command-line tests: tracking.
