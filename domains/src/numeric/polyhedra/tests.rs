//! The invariants of the double description, and the decomposition against one whole factor.

use super::*;

fn check_invariants(factor: &Polyhedron) {
    let Polyhedron { constraints, generators, .. } = factor;
    for (side, dual) in [(constraints, generators), (generators, constraints)] {
        assert!(side.two_way.iter().all(|row| dual.admits(row, true)));
        for (index, row) in side.one_way.iter().enumerate() {
            assert!(dual.admits(row, false) && !dual.admits(row, true));
            for (at, other) in dual.one_way.iter().enumerate() {
                assert_eq!(side.touches.contains(index, at), row.dot(other).sign().is_eq());
            }
            let own = side.touches.row(index);
            let covers = |set: &&[u64]| own.iter().zip(*set).all(|(a, b)| a & !b == 0);
            assert_eq!(side.touches.rows().filter(covers).count(), 1, "a row is redundant");
        }
    }
    let mut fresh = Polyhedron::product(&[], &factor.dims).unwrap();
    if fresh.intersect(&constraints.two_way, &constraints.one_way).is_ok() {
        let counts = |p: &Polyhedron| (p.generators.two_way.len(), p.generators.one_way.len());
        assert_eq!(counts(&fresh), counts(factor), "a generator is missing");
    }
}

/// The hull with no regard to factors.
fn whole_hull(a: &Factors, b: &Factors, dims: &[Dim]) -> Result<Factors, TooLarge> {
    let mut hull = Polyhedron::product(&a.factors.factors(), dims)?;
    let other = Polyhedron::product(&b.factors.factors(), dims)?.generators;
    hull.enclose(&other.two_way, &other.one_way)?;
    let mut result = Factors::default();
    result.factors.replace(&[], [hull]);
    Ok(result)
}

#[test]
fn factors_stay_minimal_and_join_as_one_polyhedron_would() {
    let mut compared = 0;
    for seed in 0..150 {
        let mut random = fastrand::Rng::with_seed(seed);
        let dims: Vec<Dim> = (0..[3, 5, 6, 13][seed as usize % 4]).map(Dim).collect();
        let shift = [0, 0, 28, 59, 70][seed as usize % 5];
        let mut history = vec![Factors::default()];
        for _ in 0..40 {
            let mut form = Linear::from(Int::from(random.i8(0..9)) << (shift * random.usize(..2)));
            for _ in 0..random.u8(1..4) {
                form.add_term(dims[random.usize(..dims.len())], random.i8(-2..=2).into());
            }
            let (mut next, target) =
                (history[history.len() - 1].clone(), dims[random.usize(..dims.len())]);
            let other = &history[history.len().saturating_sub(random.usize(1..6))];
            let outcome = match random.u8(..12) {
                0..6 => next.restrict(&form, &Interval::at_least(0)),
                6..9 => next.assign(target, &form),
                9 => {
                    next.forget(target);
                    Ok(())
                }
                _ => {
                    let whole = whole_hull(&next, other, &dims);
                    next.join(other);
                    if let Some(whole) = whole.ok().filter(|_| !next.hit_limit) {
                        assert!(whole.leq(&next) && next.leq(&whole), "seed {seed}");
                        compared += 1;
                    }
                    Ok(())
                }
            };
            if outcome.is_ok() {
                next.factors.factors().into_iter().for_each(check_invariants);
                history.push(next);
            }
        }
    }
    assert!(compared > 500, "{compared}");
}
