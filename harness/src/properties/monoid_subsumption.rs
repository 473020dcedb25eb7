//! The `monoid_subsumption` property.
