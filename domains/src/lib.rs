//! Abstract domains and fixpoint solvers, with a small language to run them on.
//!
//! This crate does no I/O, starts no thread and reads no clock: the same input always gives the
//! same result after the same work. Imports run one way, down this table.
//!
//! | module | holds |
//! | --- | --- |
//! | [`lang`] | syntax, types, control-flow graphs and the concrete interpreter |
//! | [`size_limit`] | bounds on the size of states, which a test can shrink |
//! | [`lattice`] | the [`Lattice`](lattice::Lattice) trait and its laws |
//! | [`solver`] | equation systems and their solvers, which know nothing of programs |
//! | [`base`] | the [`BaseDomain`](base::BaseDomain) trait: domains that speak of variables |
//! | [`domain`] | the [`ProgramDomain`](domain::ProgramDomain) trait: domains that speak of programs |
//! | [`numeric`], [`egraph`], [`herbrand`], [`shape`], [`combined`], [`segments`], [`refine`] | the domains |
//! | [`analysis`] | program + domain + solver + context policy → invariants and verdicts |
//!
//! What is documented here is the whole of the promised API. The items that are public but hidden
//! serve this project's own harness, fuzz targets and benchmarks, and may change in any release.

pub mod analysis;
pub mod base;
pub mod combined;
pub mod domain;
pub mod egraph;
pub mod herbrand;
pub mod lang;
pub mod lattice;
pub mod numeric;
pub mod refine;
pub mod segments;
pub mod shape;
pub mod size_limit;
pub mod solver;
mod stack;
mod text;
