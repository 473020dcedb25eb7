//! Numeric base domains over the unbounded integers.
//!
//! ```
//! use domains::base::{BaseDomain, Expr, Var};
//! use domains::lang::Relation;
//! use domains::numeric::Zones;
//!
//! let (index, length, slot) = (Var(0), Var(1), Var(2));
//! let mut state = Zones::top();
//! state.constrain(&Expr::from(index).compared(Relation::Ge, 0));
//! state.constrain(&Expr::from(length).compared(Relation::Gt, 0));
//! state.assign(slot, &(Expr::from(index) % length));
//! assert!(state.entails(&Expr::from(slot).compared(Relation::Lt, length)));
//! ```
//!
//! Each domain is a [`Numeric`] around a *store*, which knows only linear constraints. Products,
//! quotients, remainders and `!=` are reduced to those once, for all stores.

mod boxes;
#[doc(hidden)]
pub mod compiled;
mod congruences;
mod dbm;
mod dim_map;
mod domain;
mod evaluation;
mod interval;
mod linear;
mod nonlinear;
mod partition;
mod polyhedra;
mod residue;
mod store;
#[cfg(test)]
mod tests;

pub use domain::Numeric;
pub(crate) use interval::Interval;

/// A lower and an upper bound for each variable (Cousot and Cousot, 1977).
///
/// The cheapest domain. It knows no relation between variables.
pub type Intervals = Numeric<boxes::Boxes>;

/// Bounds on variables and on their differences, `x - y <= c` (Miné, 2001).
///
/// Quadratic in the size of each block of related variables.
pub type Zones = Numeric<dbm::Blocks<false>>;

/// Bounds on variables and on their sums and differences, `±x ± y <= c` (Miné, 2006).
///
/// Its matrices are four times the size of those of [`Zones`].
pub type Octagons = Numeric<dbm::Blocks<true>>;

/// Any linear inequalities, `a·x + b·y + … <= c` (Cousot and Halbwachs, 1978).
///
/// Exponential in the size of each factor of related variables, up to a limit at which it
/// over-approximates and reports [`hit_limit`](crate::base::BaseDomain::hit_limit).
pub type Polyhedra = Numeric<polyhedra::Factors>;

/// `x ≡ a (mod m)` for each variable (Granger, 1989), reduced with [`Intervals`].
pub type Congruences = WithCongruences<Intervals>;

/// The reduced product of a numeric domain with congruences, as in `WithCongruences<Octagons>`.
pub type WithCongruences<D> = Numeric<congruences::Reduced<<D as domain::HasStore>::Store>>;
