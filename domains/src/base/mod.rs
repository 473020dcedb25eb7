//! Base domains: abstract domains that speak of variables and know nothing of programs.
//!
//! The interface is that of Chang and Leino, *Abstract Interpretation with Alien Expressions and
//! Heap Structures*, with assignment and narrowing added. [`Lifted`](crate::domain::Lifted) turns
//! any base domain into a program domain, and the e-graph takes any list of them.

mod expr;
mod thresholds;

pub use expr::{Constraint, Expr, Symbol, Var};
pub use thresholds::Thresholds;

use crate::lang::Int;
use crate::lattice::Lattice;

/// A set of assignments of values to variables.
///
/// There is no declaration: a variable that a value does not mention is unconstrained. Every
/// operation may over-approximate, and must where it meets something that it cannot express. A
/// division by zero has no result, so assignments that would divide by zero may be dropped.
pub trait BaseDomain: Lattice {
    /// How many widenings at a program point are joins instead.
    const WIDENING_DELAY: u32 = 0;

    /// The value that constrains nothing.
    fn top() -> Self;

    /// Keeps the assignments that satisfy `constraint`.
    fn constrain(&mut self, constraint: &Constraint);

    /// `target := value`, where `value` may mention `target`.
    fn assign(&mut self, target: Var, value: &Expr);

    /// Eliminates every variable that `keep` rejects.
    fn retain(&mut self, keep: &dyn Fn(Var) -> bool);

    /// Renames each `(from, to)` at once. Every `to` is distinct, and is unconstrained unless it is
    /// also a `from`.
    fn rename(&mut self, pairs: &[(Var, Var)]);

    /// A conjunction that says all that this value says, and so is false for bottom.
    fn to_predicate(&self) -> Vec<Constraint>;

    /// Forgets a variable, keeping what it implies about the others.
    fn eliminate(&mut self, variable: Var) {
        self.retain(&|other| other != variable);
    }

    /// Keeps the assignments that `other` has too.
    fn meet_with(&mut self, other: &Self) {
        for constraint in other.to_predicate() {
            self.constrain(&constraint);
        }
    }

    /// Whether every assignment is known to satisfy `constraint`.
    fn entails(&self, constraint: &Constraint) -> bool {
        let mut counterexamples = self.clone();
        counterexamples.constrain(&constraint.negated());
        counterexamples.is_bottom()
    }

    /// A widening that tries the thresholds before it gives a bound up.
    fn widen_with_thresholds(&mut self, next: &Self, _thresholds: &Thresholds) {
        self.widen_with(next);
    }

    /// A lower and an upper bound of an integer expression, where they are known.
    fn bounds(&self, _expr: &Expr) -> (Option<Int>, Option<Int>) {
        (None, None)
    }

    /// Pairs of variables that are known to be equal; enough of them to connect each such class.
    fn equalities(&self) -> Vec<(Var, Var)> {
        Vec::new()
    }

    /// Whether the domain gives any meaning to `symbol` on these arguments.
    fn understands(symbol: Symbol, _arguments: &[Expr]) -> bool {
        matches!(symbol, Symbol::Arithmetic(_))
    }

    /// An expression equal to `expr` that does not mention `variable`. `holds` asks all the domains
    /// that run beside this one whether a constraint is known.
    fn equivalent_expr(
        &self,
        _expr: &Expr,
        _variable: Var,
        _holds: &dyn Fn(&Constraint) -> bool,
    ) -> Option<Expr> {
        None
    }

    /// Whether a size limit made this value, or one that it came from, coarser than it could be.
    fn hit_limit(&self) -> bool {
        false
    }
}
