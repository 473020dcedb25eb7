//! The program language: PBJ, from McCloskey's thesis, with uninterpreted operators.
//!
//! A text is parsed to a [`syntax::Module`], which is checked and lowered to a [`Program`]. Domains
//! and the [`concrete`] interpreter both work on the latter.
//!
//! ```
//! use domains::lang::{CheckKind, Program};
//!
//! let program = Program::parse("procedure main(x: int) { assert(1 / x <= 1); }")?;
//! let kinds: Vec<CheckKind> = program.checks().map(|(_, check)| check.kind).collect();
//! assert_eq!(kinds, [CheckKind::Assert, CheckKind::DivisionByZero]);
//! # Ok::<(), domains::lang::Error>(())
//! ```

pub mod concrete;
mod flow;
pub mod limits;
mod lower;
mod operators;
mod program;
mod source;
pub mod syntax;
#[cfg(test)]
mod tests;

pub use operators::{Arithmetic, Int, Relation};
pub use program::*;
pub use source::{Error, Span, suggestion};
