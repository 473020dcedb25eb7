use super::*;
use crate::base::{BaseDomain, Constraint, Expr, Var};
use crate::lang::{Arithmetic, Int, Relation};
use crate::lattice::laws;

const VARS: [Var; 3] = [Var(0), Var(70), Var(u32::MAX)];
fn value(e: &Expr, p: &[Int; 3]) -> Option<Int> {
    match (e, e.as_arithmetic()) {
        (Expr::Constant(c), _) => Some(c.clone()),
        (Expr::Var(v), _) => Some(p[VARS.iter().position(|w| w == v)?].clone()),
        (_, a) => a?.0.apply(&value(a?.1, p)?, &value(a?.2, p)?),
    }
}
fn holds(c: &Constraint, p: &[Int; 3]) -> bool {
    value(&c.left, p).zip(value(&c.right, p)).is_some_and(|(a, b)| c.relation.holds(a.cmp(&b)))
}
fn expr(r: &mut fastrand::Rng, depth: u32) -> Expr {
    use Arithmetic::*;
    match r.u8(..if depth == 0 { 3 } else { 7 }) {
        0 if r.u8(..8) == 0 => Expr::from(Int::from(r.i8(-1..=1)) << r.usize(38..66)),
        0 => r.i64(-4..5).into(),
        1 | 2 => VARS[r.usize(..3)].into(),
        _ => {
            let operation =
                [Add, Add, Subtract, Subtract, Multiply, Divide, Remainder][r.usize(..7)];
            Expr::arithmetic(operation, expr(r, depth - 1), expr(r, depth - 1))
        }
    }
}
fn keeps_every_point<D: BaseDomain>() {
    for seed in 0..1500 {
        let r = &mut fastrand::Rng::with_seed(seed);
        let points: Vec<[Int; 3]> = (0..60).map(|_| [(); 3].map(|()| r.i8(-4..5).into())).collect();
        let mut pool = vec![(D::top(), points)];
        for _ in 0..14 {
            let (mut state, mut points) =
                pool[pool.len() - 1 - r.usize(..pool.len().min(2))].clone();
            let (other, theirs) = &pool[r.usize(..pool.len())];
            let at = r.usize(..3);
            match r.u8(..10) {
                0..4 => {
                    let c = expr(r, 1).compared(Relation::ALL[r.usize(..6)], expr(r, 1));
                    assert!(!state.entails(&c) || !points.iter().any(|p| holds(&c.negated(), p)));
                    state.constrain(&c);
                    points.retain(|p| holds(&c, p));
                }
                4..7 => {
                    let e = expr(r, 2);
                    state.assign(VARS[at], &e);
                    points.retain_mut(|p| value(&e, p).map(|v| p[at] = v).is_some());
                }
                7 => {
                    if r.bool() {
                        state.join_with(other)
                    } else {
                        state.widen_with(other)
                    }
                    points.extend(theirs.clone());
                }
                8 => {
                    state.meet_with(other);
                    points.retain(|p| theirs.contains(p));
                }
                _ => {
                    state.rename(&[(VARS[0], VARS[2]), (VARS[2], VARS[0])]);
                    points.iter_mut().for_each(|p| p.swap(0, 2));
                }
            }
            for fact in state.to_predicate() {
                assert!(points.iter().all(|p| holds(&fact, p)), "seed {seed}: {fact} in {state:?}");
            }
            pool.push((state, points));
        }
        let sample: Vec<D> = pool.into_iter().step_by(3).map(|(state, _)| state).collect();
        laws::check(&sample).and(laws::check_transitivity(&sample)).unwrap();
    }
}

#[test]
fn random_operations_keep_every_point() {
    keeps_every_point::<Intervals>();
    keeps_every_point::<Zones>();
    keeps_every_point::<Octagons>();
    keeps_every_point::<Congruences>();
    keeps_every_point::<Polyhedra>();
    keeps_every_point::<WithCongruences<Polyhedra>>();
    keeps_every_point::<WithCongruences<Octagons>>();
}
