//! Wrappers that make any program domain more precise.
