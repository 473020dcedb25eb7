//! Numeric base domains.
