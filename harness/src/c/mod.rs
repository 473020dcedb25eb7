//! Reads C.
