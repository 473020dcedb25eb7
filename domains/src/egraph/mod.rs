//! The congruence-closure and heap-succession domains of Chang and Leino, *Abstract Interpretation
//! with Alien Expressions and Heap Structures*.
//!
//! An [`EGraph`] gives each class of equal terms a *symbolic value*, and shows those to its
//! [`Bases`] as variables. A numeric domain can so bound `f(x)` or `count[p]` without knowing of
//! either. [`EGraphDomain`] runs programs on it.
//!
//! The trade-offs: a join keeps only the terms that both sides have met, no fact is quantified, and
//! a write forgets the whole heap unless [`Succession`] is among the bases.
//!
//! ```
//! use domains::base::{Expr, Symbol, Var};
//! use domains::egraph::{Bases, EGraph};
//! use domains::lang::Relation::Eq;
//!
//! let f = |argument: Var| Expr::Apply(Symbol::Uninterpreted(0), vec![argument.into()]);
//! let (x, y) = (Var(0), Var(1));
//! let mut known = EGraph::new(Bases::default());
//! known.constrain(&Expr::from(x).compared(Eq, y));
//! assert!(known.entails(&f(x).compared(Eq, f(y))));
//! ```

mod bases;
mod closure;
mod collect;
mod disequalities;
mod element;
mod embed;
mod find;
mod graph;
mod join;
mod offsets;
mod predicate;
mod product;
mod program;
mod rescue;
mod state;
mod succession;
#[cfg(test)]
mod tests;

pub use bases::Bases;
pub use element::EGraph;
pub use program::EGraphDomain;
pub use succession::Succession;
