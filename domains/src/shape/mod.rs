//! The shape domain.
