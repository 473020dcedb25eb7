//! Shrinks findings.
