//! The `numeric` property.
