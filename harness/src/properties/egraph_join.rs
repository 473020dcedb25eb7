//! The `egraph_join` property.
