//! The `solvers` property.
