//! The `parser` property.
