//! The properties that the fuzz targets, and briefly `cargo test`, check.
//!
//! Each module has `check(&mut Unstructured) -> arbitrary::Result<Traits>`, which panics on a finding.

pub mod egraph_join;
pub mod end_to_end;
pub mod monoid_subsumption;
pub mod numeric;
pub mod parser;
pub mod sharpening;
pub mod solvers;
pub mod translation;

/// What made an input worth running, such as `"cyclic join"`. Their shares show whether a property
/// reaches the code that it is meant to test.
pub type Traits = Vec<&'static str>;
