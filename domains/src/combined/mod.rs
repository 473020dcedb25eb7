//! The combined heap-and-integer domain.
