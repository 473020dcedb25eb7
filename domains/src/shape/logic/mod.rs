//! Three-valued logic over bit matrices: the engine of the shape domains.
//!
//! It knows predicates and formulas, and nothing of programs. Declare the predicates in a
//! [`Vocabulary`], compile that into a [`Logic`], and work on [`Structure`]s with it.
//!
//! | operation | where |
//! | --- | --- |
//! | evaluation | [`Query`], and [`naive`] as its oracle |
//! | finite differencing | [`Transition`], [`Logic::propagate`], [`Formula::change`] |
//! | sharpening | [`Logic::sharpen`] |
//! | focus | [`Structure::focus`], [`Structure::divide`] |
//! | blur, join, embedding | [`Names`], [`Structure::regrouped`], [`Structure::join_with`], [`Structure::embeds_in`] |

mod closure;
mod compiled;
mod difference;
mod embedding;
mod execute;
mod formula;
mod grouping;
pub mod naive;
mod plan;
mod rules;
mod sharpen;
mod structure;
#[cfg(test)]
mod tests;
mod transfer;
mod truth;
mod vocabulary;

pub use compiled::Logic;
pub use difference::Transition;
pub use execute::{Query, View};
pub use formula::{Direction, Formula, Term, Var};
pub use grouping::{ClassMap, Names};
pub use sharpen::Infeasible;
pub use structure::{Full, Structure};
pub use truth::{Class, Classes, Row, Truth};
pub use vocabulary::{Declaration, Meaning, Predicate, Sort, Vocabulary};
