//! Each operation of each numeric domain, on values whose variables are related in clusters.

use std::hint::black_box;

use criterion::Criterion;
use domains::base::{BaseDomain, Expr, Var};
use domains::lang::Relation;
use domains::numeric::{Congruences, Intervals, Octagons, Polyhedra, WithCongruences, Zones};

fn v(number: u32) -> Expr {
    Var(number).into()
}

/// Bounded variables, each tied to the next in its cluster.
fn value<D: BaseDomain>(variables: u32, cluster: u32) -> D {
    let (mut state, mut random) = (D::top(), fastrand::Rng::with_seed(1));
    for at in 0..variables {
        state.constrain(&v(at).compared(Relation::Ge, random.i64(-20..-10)));
        state.constrain(&v(at).compared(Relation::Le, random.i64(10..20)));
        if at % cluster != 0 {
            state.constrain(&(v(at) - v(at - 1)).compared(Relation::Le, random.i64(0..4)));
        }
    }
    state
}

fn operations<D: BaseDomain>(criterion: &mut Criterion, name: &str, shapes: &[(u32, u32)]) {
    for &(variables, cluster) in shapes {
        let a: D = value(variables, cluster);
        let (guard, shift) = ((v(0) - v(2)).compared(Relation::Le, -3), v(1) + 2);
        let (sum, remainder) = (v(0) + v(1), v(0) % v(1));
        let mut b = a.clone();
        b.constrain(&guard);
        b.assign(Var(1), &shift);
        let mut both = a.clone();
        both.join_with(&b);

        let mut group = criterion.benchmark_group(format!("{name}/{variables}-by-{cluster}"));
        let mut on_copy = |name: &str, operation: &dyn Fn(&mut D)| {
            group.bench_function(name, |bencher| {
                bencher.iter(|| {
                    let mut copy = a.clone();
                    operation(&mut copy);
                    copy
                });
            });
        };
        on_copy("clone", &|_| {});
        on_copy("constrain", &|state| state.constrain(&guard));
        on_copy("assign-shift", &|state| state.assign(Var(1), &shift));
        on_copy("assign-sum", &|state| state.assign(Var(2), &sum));
        on_copy("assign-remainder", &|state| state.assign(Var(2), &remainder));
        on_copy("eliminate", &|state| state.eliminate(Var(1)));
        on_copy("rename", &|state| state.rename(&[(Var(0), Var(variables))]));
        on_copy("join", &|state| state.join_with(&b));
        on_copy("meet", &|state| state.meet_with(&b));
        on_copy("widen", &|state| state.widen_with(&b));
        on_copy("narrow", &|state| state.narrow_with(&b));
        group.bench_function("leq", |bencher| bencher.iter(|| a.leq(black_box(&both))));
        group.bench_function("entails", |bencher| bencher.iter(|| a.entails(black_box(&guard))));
        group.bench_function("bounds", |bencher| bencher.iter(|| a.bounds(black_box(&sum))));
        group.bench_function("equalities", |bencher| bencher.iter(|| a.equalities()));
        group.bench_function("to-predicate", |bencher| bencher.iter(|| a.to_predicate()));
        group.finish();
    }
}

fn all(criterion: &mut Criterion) {
    let matrices = [(16, 16), (64, 64), (1024, 8)];
    operations::<Intervals>(criterion, "intervals", &[(16, 16), (1024, 8)]);
    operations::<Congruences>(criterion, "congruences", &[(16, 16)]);
    operations::<Zones>(criterion, "zones", &matrices);
    operations::<Octagons>(criterion, "octagons", &matrices);
    operations::<WithCongruences<Octagons>>(criterion, "octagons+congruences", &[(16, 16)]);
    operations::<Polyhedra>(criterion, "polyhedra", &[(5, 5), (1024, 4)]);
}

fn main() {
    let tenths = |count: u64| std::time::Duration::from_millis(100 * count);
    let brief = Criterion::default().warm_up_time(tenths(1)).measurement_time(tenths(4));
    let mut criterion = brief.nresamples(2000).configure_from_args();
    all(&mut criterion);
    criterion.final_summary();
}
