//! Worked examples. The harness's `numeric` property checks each operation against brute force.

use super::*;
use crate::base::{BaseDomain, Constraint, Expr, Thresholds, Var};
use crate::lang::Int;
use crate::lang::Relation::{Eq, Ge, Gt, Le, Lt, Ne};
use crate::lattice::Lattice;

fn v(number: u32) -> Expr {
    Var(number).into()
}

fn given<D: BaseDomain>(constraints: impl IntoIterator<Item = Constraint>) -> D {
    let mut state = D::top();
    constraints.into_iter().for_each(|constraint| state.constrain(&constraint));
    state
}

fn between(expr: Expr, low: impl Into<Expr>, high: impl Into<Expr>) -> [Constraint; 2] {
    [expr.clone().compared(Ge, low), expr.compared(Le, high)]
}

fn range(low: i64, high: i64) -> (Option<Int>, Option<Int>) {
    (Some(low.into()), Some(high.into()))
}

macro_rules! for_domains {
    ($test:ident: $($domain:ty),*) => { $($test::<$domain>();)* };
}

#[test]
fn nonlinear_arithmetic_is_bounded_both_ways() {
    fn test<D: BaseDomain>() {
        let mut state: D = given([between(v(0), -7, 20), between(v(1), -3, 5)].concat());
        assert_eq!(state.bounds(&(v(0) * v(1))), range(-60, 100));
        assert_eq!(state.bounds(&(v(1) * v(1))), range(0, 25));
        assert_eq!(state.bounds(&(v(0) / -2)), range(-10, 3));
        assert_eq!(state.bounds(&(v(0) / v(1))), range(-20, 20));
        assert_eq!(state.bounds(&(v(0) % v(1))), range(-4, 4));
        state.constrain(&(v(0) / 4).compared(Eq, 2));
        assert_eq!(state.bounds(&v(0)), range(8, 11));
        state.constrain(&(v(0) % 8).compared(Ne, 0));
        assert_eq!(state.bounds(&v(0)), range(9, 11));
        state.constrain(&(v(1) * v(1)).compared(Lt, 9));
        assert_eq!(state.bounds(&v(1)), range(-2, 2));
        state.assign(Var(2), &(v(0) / 0));
        assert!(state.is_bottom());
    }
    for_domains!(test: Intervals, Congruences, Zones, Octagons, Polyhedra, WithCongruences<Polyhedra>);
}

#[test]
fn relational_domains_relate_a_result_to_its_operands() {
    fn test<D: BaseDomain>() {
        let mut state: D = given([v(0).compared(Gt, 0), v(1).compared(Gt, 0)]);
        for claim in [
            (v(0) % v(1)).compared(Ge, 0),
            (v(0) % v(1)).compared(Lt, v(1)),
            (v(0) % v(1)).compared(Le, v(0)),
            (v(0) / v(1)).compared(Le, v(0)),
            (v(0) / 2).compared(Lt, v(0)),
            (v(0) * v(1)).compared(Ge, v(1)),
            (v(0) / 3 * 3 + v(0) % 3).compared(Eq, v(0)),
        ] {
            assert!(state.entails(&claim), "{claim}");
        }
        assert!(!state.entails(&(v(0) % v(1)).compared(Lt, v(0))));

        let modulus: Int = Int::ONE << 64;
        state.constrain(&v(0).compared(Le, v(1)));
        state.constrain(&v(0).compared(Ne, v(1)));
        state.constrain(&v(1).compared(Lt, modulus.clone()));
        state.assign(Var(0), &((v(0) + 1) % modulus));
        assert!(state.entails(&v(0).compared(Le, v(1))) && state.entails(&v(0).compared(Gt, 1)));
    }
    for_domains!(test: Zones, Octagons, Polyhedra, WithCongruences<Octagons>);
}

#[test]
fn bounds_and_classes_reduce_each_other() {
    let mut state: Congruences = given(between(v(0), 1, 20));
    state.constrain(&(v(0) % 4).compared(Eq, 3));
    assert_eq!(state.to_string(), "v0 >= 3 && v0 <= 19 && (v0 - 3) % 4 = 0");
    state.constrain(&(v(0) % 3).compared(Eq, 2));
    assert_eq!(state.to_string(), "v0 = 11");
    let odd: Congruences = given([(v(0) % 2).compared(Ne, 0)]);
    assert!(odd.entails(&(v(0) * v(0)).compared(Ne, v(1) * 2)));
}

#[test]
fn predicates_read_well() {
    let facts = || [v(0).compared(Lt, v(1)), v(1).compared(Le, v(2)), v(3).compared(Eq, v(0) + 2)];
    assert_eq!(given::<Zones>(facts()).to_string(), "v0 <= v1 - 1 && v1 <= v2 && v0 = v3 - 2");
    assert_eq!(given::<Octagons>(facts()).to_string(), given::<Zones>(facts()).to_string());
    let slanted: Polyhedra = given([(v(0) * 4 + v(1) * 6 - v(2) * 2).compared(Le, 7)]);
    assert_eq!(slanted.to_string(), "2 * v0 + 3 * v1 <= v2 + 3");
    assert_eq!(Polyhedra::bottom().to_string(), "false");
}

#[test]
fn octagons_are_tightly_closed() {
    let half = [(v(0) + v(1)).compared(Le, 3), v(0).compared(Le, v(1))];
    assert_eq!(given::<Octagons>(half).bounds(&v(0)).1, Some(Int::ONE));
    assert!(
        given::<Octagons>([(v(0) + v(1)).compared(Eq, 3), v(0).compared(Eq, v(1))]).is_bottom()
    );
}

/// Two variables stay within 1 of each other and take turns to grow. Closure restores each bound
/// that a widening drops.
#[test]
fn closure_does_not_undo_widening() {
    fn test<D: BaseDomain>() {
        let step = |round: i64| -> D {
            let (x, y) = (round + round % 2, round + (round + 1) % 2);
            given([between(v(0), 0, x), between(v(1), 0, y), between(v(0) - v(1), -1, 1)].concat())
        };
        for thresholds in [Thresholds::NONE, [Int::ZERO].into_iter().collect()] {
            let mut state = step(2);
            for round in 3..20 {
                state.widen_with_thresholds(&step(round), &thresholds);
                state.rename(&[(Var(0), Var(1)), (Var(1), Var(0))]);
                state.rename(&[(Var(0), Var(1)), (Var(1), Var(0))]);
            }
            assert!(step(1_000_000).leq(&state), "{state:?}");
            assert_eq!(state.bounds(&(v(0) - v(1))), range(-1, 1));
        }
    }
    for_domains!(test: Zones, Octagons, Polyhedra);
}

#[test]
fn widening_stops_at_a_threshold_and_narrowing_takes_it_back_but_ends() {
    fn test<D: BaseDomain>() {
        let within = |bound: i64| -> D { given(between(v(0), -bound, bound)) };
        let mut state = within(1);
        state
            .widen_with_thresholds(&within(2), &[-50, 1, 100].map(Int::from).into_iter().collect());
        assert_eq!(state.bounds(&v(0)), range(-50, 100));
        (0..=40).rev().for_each(|bound| state.narrow_with(&within(bound)));
        assert_eq!(state.bounds(&v(0)), range(-35, 35));
    }
    for_domains!(test: Intervals, Congruences, Zones, Octagons, Polyhedra);
}

#[test]
fn two_boxes_in_six_dimensions_join_exactly_at_any_offset() {
    for offset in [Int::ZERO, Int::from(i64::MAX), Int::from(i64::MIN)] {
        let cube = |sides: [(i64, i64); 6]| -> Polyhedra {
            let walls = |(at, (low, high))| between(v(at) - offset.clone(), low, high);
            given((0..).zip(sides).flat_map(walls))
        };
        let a = cube([(2, 91), (13, 58), (1, 43), (5, 79), (31, 37), (3, 71)]);
        let b = cube([(19, 59), (7, 83), (11, 73), (17, 41), (0, 61), (29, 97)]);
        let mut hull = a.clone();
        hull.join_with(&b);
        let probe = v(0) * 3 - v(1) * 2 + v(2) - v(3) * 5 + v(4) * 7 - v(5) * 4;
        let [(a_low, a_high), (b_low, b_high)] = [a.bounds(&probe), b.bounds(&probe)];
        assert!(a.leq(&hull) && b.leq(&hull));
        assert_eq!(hull.hit_limit(), !offset.is_zero());
        if offset.is_zero() {
            assert_eq!(hull.bounds(&probe), (a_low.min(b_low), a_high.max(b_high)));
        }
        assert_eq!(hull.bounds(&(v(5) - offset)), range(3, 97));
    }
}

#[test]
fn past_its_limit_a_join_is_sound_and_says_so() {
    fn test<D: BaseDomain>(variables: u32) -> D {
        let cube = |low: i64| -> D {
            let walls = (2..variables).flat_map(|at| between(v(at), low, low + 3));
            given(walls.chain([v(0).compared(Eq, low), v(1).compared(Eq, -low)]))
        };
        let mut hull = cube(0);
        hull.join_with(&cube(10));
        assert!(hull.hit_limit() && !cube(0).hit_limit());
        assert!(cube(0).leq(&hull) && cube(10).leq(&hull));
        assert_eq!(hull.bounds(&v(variables - 1)), range(0, 13));
        hull
    }
    test::<Zones>(300);
    assert_eq!(test::<Polyhedra>(20).bounds(&(v(0) + v(1))), range(0, 0));
}

#[test]
fn repeated_squaring_stays_small() {
    fn test<D: BaseDomain>() {
        for high in [3, 4] {
            let mut state: D = given(between(v(0), 3, high));
            (0..200).for_each(|_| state.assign(Var(0), &(v(0) * v(0))));
            assert!(state.entails(&v(0).compared(Gt, Int::ONE << 1000)));
        }
    }
    for_domains!(test: Intervals, Congruences, Octagons, Polyhedra);
}

#[test]
fn a_quotient_is_no_larger_than_its_dividend_whatever_the_sign_of_the_divisor() {
    fn test<D: BaseDomain>() {
        for divisor in [v(1).compared(Le, 1), v(1).compared(Ge, -1)] {
            let mut state: D = given([v(0).compared(Ge, 0), divisor]);
            state.assign(Var(2), &(v(0) / v(1)));
            assert_eq!(state.bounds(&(v(0) - v(2))).0, Some(Int::ZERO), "{state:?}");
            assert_eq!(state.bounds(&(v(0) + v(2))).0, Some(Int::ZERO), "{state:?}");
        }
    }
    for_domains!(test: Octagons, Polyhedra);
}

/// The rational polyhedron has the vertex `n = 1, n / 2 = 1/2`. Rounding a bound hides one such
/// half, but not two.
#[test]
fn a_quotient_of_polyhedra_is_cut_to_the_integers() {
    for sign in [1, -1] {
        let mut state: Polyhedra = given([v(0).compared(Gt, 0), v(1).compared(Gt, 0)]);
        state.assign(Var(2), &(v(0) / (2 * sign)));
        state.assign(Var(3), &(v(1) / (2 * sign)));
        let rest = v(0) + v(1) - (v(2) + v(3)) * sign;
        assert_eq!(state.bounds(&rest), (Some(2.into()), None), "{state}");
    }
}

#[test]
fn a_meet_carries_a_class_across_an_equality() {
    fn test<D: BaseDomain>() {
        let even: D = given([(v(0) % 2).compared(Eq, 0)]);
        let summary: D = given([v(1).compared(Eq, v(0) + 2)]);
        for (mut state, other) in [(even.clone(), &summary), (summary.clone(), &even)] {
            state.meet_with(other);
            state.eliminate(Var(0));
            assert!(state.entails(&(v(1) % 2).compared(Eq, 0)), "{state:?}");
            assert!(!state.entails(&(v(1) % 4).compared(Eq, 0)), "{state:?}");
        }
    }
    for_domains!(test: WithCongruences<Octagons>, WithCongruences<Polyhedra>);
}
