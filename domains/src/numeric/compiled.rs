//! The numeric domains as types that are not generic.
//!
//! A generic type is compiled again by each crate that names it, at that crate's optimisation
//! level. These are compiled once, here.

use std::fmt::{self, Debug};

use crate::base::{BaseDomain, Constraint, Expr, Thresholds, Var};
use crate::lang::Int;
use crate::lattice::Lattice;
use crate::numeric::{self, WithCongruences};

macro_rules! compiled {
    ($($name:ident = $generic:ty;)*) => {$(
        #[derive(Clone)]
        pub struct $name($generic);

        impl Debug for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                self.0.fmt(f)
            }
        }

        impl Lattice for $name {
            fn bottom() -> Self {
                $name(Lattice::bottom())
            }
            fn is_bottom(&self) -> bool {
                self.0.is_bottom()
            }
            fn leq(&self, other: &Self) -> bool {
                self.0.leq(&other.0)
            }
            fn join_with(&mut self, other: &Self) {
                self.0.join_with(&other.0);
            }
            fn widen_with(&mut self, next: &Self) {
                self.0.widen_with(&next.0);
            }
            fn narrow_with(&mut self, next: &Self) {
                self.0.narrow_with(&next.0);
            }
        }

        impl BaseDomain for $name {
            const WIDENING_DELAY: u32 = <$generic>::WIDENING_DELAY;

            fn top() -> Self {
                $name(BaseDomain::top())
            }
            fn constrain(&mut self, constraint: &Constraint) {
                self.0.constrain(constraint);
            }
            fn assign(&mut self, target: Var, value: &Expr) {
                self.0.assign(target, value);
            }
            fn retain(&mut self, keep: &dyn Fn(Var) -> bool) {
                self.0.retain(keep);
            }
            fn rename(&mut self, pairs: &[(Var, Var)]) {
                self.0.rename(pairs);
            }
            fn to_predicate(&self) -> Vec<Constraint> {
                self.0.to_predicate()
            }
            fn eliminate(&mut self, variable: Var) {
                self.0.eliminate(variable);
            }
            fn meet_with(&mut self, other: &Self) {
                self.0.meet_with(&other.0);
            }
            fn entails(&self, constraint: &Constraint) -> bool {
                self.0.entails(constraint)
            }
            fn widen_with_thresholds(&mut self, next: &Self, thresholds: &Thresholds) {
                self.0.widen_with_thresholds(&next.0, thresholds);
            }
            fn bounds(&self, expr: &Expr) -> (Option<Int>, Option<Int>) {
                self.0.bounds(expr)
            }
            fn equalities(&self) -> Vec<(Var, Var)> {
                self.0.equalities()
            }
            fn hit_limit(&self) -> bool {
                self.0.hit_limit()
            }
        }
    )*};
}

compiled! {
    Intervals = numeric::Intervals;
    Congruences = numeric::Congruences;
    Zones = numeric::Zones;
    Octagons = numeric::Octagons;
    OctagonsWithCongruences = WithCongruences<numeric::Octagons>;
    Polyhedra = numeric::Polyhedra;
    PolyhedraWithCongruences = WithCongruences<numeric::Polyhedra>;
}
