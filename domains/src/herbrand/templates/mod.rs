//! The algebra of `herbrand-wp`: Schulze Frielinghaus, *Interprocedural Two-Variable Herbrand
//! Equalities* (thesis, ch. 2).
//!
//! A *template* is a term with holes, such as `f(•, g(•))`. Under substitution templates form a
//! free monoid, so a term is a word of irreducible templates around a small core. Each layer below
//! builds on the one before.
//!
//! | type | is |
//! | --- | --- |
//! | [`Words`] | compressed words of the free monoid and the free group (§2.11) |
//! | [`Conjugacy`] | equalities `A u A⁻¹ = B v B⁻¹` and their Euclid-like reduction (§2.4) |
//! | [`Terms`] | small and large terms, and their factorization (§2.3, §2.6) |
//! | [`Solutions`] | the templates that solve ground equalities `A s = B t` (§2.3) |
//! | [`Conjunction`] | equalities with variables, kept few by approximate subsumption (§2.5, §2.6) |
//!
//! ```
//! use domains::herbrand::templates::{Letter, Words};
//!
//! let mut words = Words::default();
//! let [f, g] = [0, 1].map(|generator| words.letter(Letter::new(generator)));
//! let (fg, gf) = (words.concat(f, g), words.concat(g, f));
//! let times = (1u128 << 100).into();
//! let (left, right) = (words.power(fg, &times), words.power(gf, &times));
//! assert_eq!(words.concat(left, f), words.concat(f, right));
//! ```

mod common;
mod conjugacy;
mod conjunction;
mod group;
mod parse;
mod solutions;
mod subsumption;
mod terms;
#[cfg(test)]
mod tests;
mod words;

pub use common::TooLarge;
pub use conjugacy::Conjugacy;
pub use conjunction::{Conjunction, Equality};
pub use solutions::{Ratio, Solutions};
pub(crate) use terms::Core;
pub use terms::{Term, Terms, Variable};
pub(crate) use words::Shape;
pub use words::{Length, Letter, Word, Words};
