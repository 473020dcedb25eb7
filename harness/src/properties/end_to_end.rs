//! The `end_to_end` property.
