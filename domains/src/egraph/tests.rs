//! The paper's worked examples, on the lattice itself.

use super::{Bases, EGraph, Succession};
use crate::base::{BaseDomain, Constraint, Expr, Symbol, Var};
use crate::lang::Relation::{Eq, Ge, Le, Lt, Ne};
use crate::lattice::{Lattice, laws};
use crate::numeric::{Intervals, Polyhedra, Zones};

const W: Var = Var(0);
const X: Var = Var(1);
const Y: Var = Var(2);
const Z: Var = Var(3);
const HEAP: Var = Var(4);

fn f(argument: impl Into<Expr>) -> Expr {
    Expr::Apply(Symbol::Uninterpreted(0), vec![argument.into()])
}

fn h(argument: impl Into<Expr>) -> Expr {
    Expr::Apply(Symbol::Uninterpreted(1), vec![argument.into()])
}

fn g(first: impl Into<Expr>, second: impl Into<Expr>) -> Expr {
    Expr::Apply(Symbol::Uninterpreted(2), vec![first.into(), second.into()])
}

fn f_times(count: usize, argument: Var) -> Expr {
    (0..count).fold(argument.into(), |term, _| f(term))
}

fn read(field: i64, object: impl Into<Expr>) -> Expr {
    Expr::Apply(Symbol::Select, vec![HEAP.into(), field.into(), object.into()])
}

fn write(graph: &mut EGraph, field: i64, object: impl Into<Expr>, value: impl Into<Expr>) {
    let arguments = vec![HEAP.into(), field.into(), object.into(), value.into()];
    graph.assign(HEAP, &Expr::Apply(Symbol::Store, arguments));
}

fn eq(left: impl Into<Expr>, right: impl Into<Expr>) -> Constraint {
    left.into().compared(Eq, right)
}

fn over<B: BaseDomain>() -> Bases {
    Bases::default().with::<B>()
}

fn knowing(bases: Bases, facts: &[Constraint]) -> EGraph {
    let mut graph = EGraph::new(bases);
    facts.iter().for_each(|fact| graph.constrain(fact));
    graph
}

fn plain(facts: &[Constraint]) -> EGraph {
    knowing(Bases::default(), facts)
}

fn joined(left: &EGraph, right: &EGraph) -> EGraph {
    let mut join = left.clone();
    join.join_with(right);
    join
}

#[test]
fn unification_cascades_as_after_example_1() {
    let mut graph = plain(&[eq(W, f(X)), eq(g(X, Y), f(Y)), eq(W, h(W))]);
    assert_eq!(graph.term_count(), 4);
    assert!(!graph.entails(&eq(W, g(X, Y))));
    graph.constrain(&eq(X, Y));
    assert_eq!(graph.term_count(), 3);
    assert!(graph.entails(&eq(W, h(g(Y, X)))));
}

#[test]
fn the_predicate_is_in_the_clients_terms() {
    let mut graph = knowing(over::<Zones>(), &[eq(Z, f(X)), Expr::from(Z).compared(Le, h(Y))]);
    graph.eliminate(Z);
    graph.rename(&[(X, W)]);
    assert!(knowing(over::<Zones>(), &graph.to_predicate()).entails(&f(W).compared(Le, h(Y))));
    assert_eq!(graph.to_predicate().len(), 1);
    assert_eq!(EGraph::bottom().to_predicate(), [Constraint::unsatisfiable()]);
}

#[test]
fn the_join_of_example_2_ends_with_the_terms_that_both_sides_have() {
    let cyclic = plain(&[eq(h(X), h(Y)), eq(X, f(X)), eq(Y, f(Y))]);
    let conjunct = |depth| eq(h(f_times(depth, X)), h(f_times(depth, Y)));
    let mut equal = plain(&[eq(X, Y)]);
    for depth in 0..5 {
        assert!(!joined(&equal, &cyclic).entails(&conjunct(depth)));
        equal.introduce(&h(f_times(depth, X)));
        assert!(joined(&equal, &cyclic).entails(&conjunct(depth)));
    }
}

#[test]
fn equivalent_graphs_join_differently_as_in_example_3() {
    let (bare, other) = (plain(&[eq(X, Y)]), plain(&[eq(f(X), f(Y))]));
    let mut with_term = bare.clone();
    with_term.introduce(&f(X));
    assert!(bare.equivalent(&with_term) && bare.leq(&other) && !other.leq(&bare));
    assert_eq!(joined(&bare, &other).to_predicate(), []);
    assert!(joined(&with_term, &other).equivalent(&other));
}

#[test]
fn gulwanis_challenge_yields_both_sums() {
    let [straight, crossed] = [[eq(W, Y), eq(X, Z)], [eq(W, Z), eq(X, Y)]].map(|facts| {
        let mut graph = knowing(over::<Polyhedra>(), &facts);
        [W, X].into_iter().for_each(|variable| graph.introduce(&f(variable)));
        graph
    });
    let sums = [eq(Expr::from(W) + X, Expr::from(Y) + Z), eq(f(W) + f(X), f(Y) + f(Z))];
    assert!(joined(&straight, &crossed).equivalent(&knowing(over::<Polyhedra>(), &sums)));
}

#[test]
fn doubling_cycles_stabilise_under_widening_and_not_under_join() {
    let changes = |operator: fn(&mut EGraph, &EGraph)| {
        let mut value = plain(&[eq(X, f(X))]);
        let chain = (1..=9).map(|power| plain(&[eq(X, f_times(1 << power, X))]));
        let changed = chain.map(|next| {
            let before = value.clone();
            operator(&mut value, &next);
            assert!(next.leq(&value));
            !value.leq(&before)
        });
        changed.collect::<Vec<_>>()
    };
    assert_eq!(changes(EGraph::join_with), [true; 9]);
    assert_eq!(changes(EGraph::widen_with)[3..], [false; 6]);
}

#[test]
fn a_write_to_another_field_is_survived_only_with_succession() {
    for (bases, survives) in [(over::<Succession>(), true), (Bases::default(), false)] {
        let mut graph = knowing(bases, &[eq(read(0, Y), 8)]);
        write(&mut graph, 1, X, Z);
        assert!(graph.entails(&eq(read(1, X), Z)));
        assert_eq!(graph.entails(&eq(read(0, Y), 8)), survives);
    }
}

#[test]
fn succession_asks_the_other_domains_whether_keys_differ() {
    let bases = over::<Succession>().with::<Zones>();
    for (relation, value, survives) in [(Lt, 0, true), (Le, 0, false), (Le, 8, true)] {
        let facts = [eq(read(0, X), 8), Expr::from(X).compared(relation, Y)];
        let mut graph = knowing(bases.clone(), &facts);
        // No collection comes between the writes, so the heap between them is garbage as well.
        write(&mut graph, 0, Y, value);
        write(&mut graph, 0, Expr::from(Y) + 1, 3);
        assert_eq!(graph.entails(&eq(read(0, X), 8)), survives);
    }
}

#[test]
fn succession_steps_across_an_eliminated_map() {
    let store =
        |map: Var, key: i64| Expr::Apply(Symbol::Store, vec![map.into(), key.into(), 0.into()]);
    let select = |map: Var, key: i64| Expr::Apply(Symbol::Select, vec![map.into(), key.into()]);
    let mut steps = Succession::top();
    steps.assign(X, &store(W, 1));
    let first = steps.clone();
    steps.assign(Y, &store(X, 2));
    let both = steps.clone();
    steps.eliminate(X);
    let holds = |fact: &Constraint| fact.relation == Ne && fact.left != fact.right;
    let moved = [1, 2, 3].map(|key| steps.equivalent_expr(&select(W, key), W, &holds));
    assert_eq!(moved, [None, None, Some(select(Y, 3))]);
    laws::check(&[first, both, steps]).unwrap();
}

#[test]
fn equalities_of_a_base_domain_flow_back() {
    let mut graph = knowing(over::<Zones>(), &[f(X).compared(Ge, 1), f(Y).compared(Le, 0)]);
    graph.constrain(&Expr::from(X).compared(Le, Y));
    assert!(!graph.is_bottom() && graph.entails(&Expr::from(X).compared(Lt, Y)));
    graph.constrain(&Expr::from(X).compared(Ge, Y));
    assert!(graph.is_bottom());

    let bounds = [Expr::from(X).compared(Ge, 4), Expr::from(X).compared(Le, 4)];
    assert!(knowing(over::<Intervals>(), &bounds).entails(&eq(f(X), f(4))));
}

#[test]
fn garbage_is_rewritten_before_it_is_swept() {
    let mut graph = plain(&[eq(f(X), Y), eq(h(Z), Y)]);
    graph.assign(X, &(Expr::from(X) + 1));
    graph.eliminate(Z);
    assert_eq!(graph.term_count(), 3);
    graph.collect_garbage();
    assert!(graph.entails(&eq(f(Expr::from(X) - 1), Y)) && !graph.entails(&eq(h(Z), Y)));

    let next = Expr::from(X) + 2;
    let facts = [eq(f(X), Y), next.clone().compared(Le, Z), next.compared(Ge, Z)];
    let mut graph = knowing(over::<Zones>(), &facts);
    graph.eliminate(X);
    assert!(graph.entails(&eq(f(Expr::from(Z) - 2), Y)));
}

#[test]
fn the_order_does_not_assume_that_a_divisor_is_not_zero() {
    let mut dividing = EGraph::new(over::<Intervals>());
    dividing.constrain(&Expr::from(Y).compared(Ge, 0));
    let before = dividing.clone();
    dividing.introduce(&(Expr::from(X) / Y));
    assert!(dividing.leq(&before) && !before.leq(&dividing));
}

#[test]
fn deep_and_wide_terms_need_no_deep_stack() {
    let work = || {
        let mut apart = EGraph::new(Bases::default());
        apart.assign(Y, &W.into());
        apart.assign(Z, &X.into());
        for _ in 0..10_000 {
            apart.assign(Y, &g(Y, Y));
            apart.assign(Z, &g(Z, Z));
        }
        let mut equal = apart.clone();
        equal.constrain(&eq(W, X));
        assert!(equal.entails(&eq(Y, Z)) && !apart.entails(&eq(Y, Z)));
        assert!(joined(&equal, &apart).equivalent(&apart));
        assert_eq!(equal.to_predicate().len(), 2);
        equal.eliminate(W);
        equal.eliminate(X);
        equal.collect_garbage();
        assert_eq!(equal.term_count(), 0);

        let mut deep = (0..10_000).fold(Expr::from(X), |term, _| f(term) + 1 + 1);
        equal.assign(Y, &deep);
        assert_eq!(equal.term_count(), 30_000);
        // Dropping an expression recurses, so it is taken apart from the top.
        while let Expr::Apply(_, mut arguments) = deep {
            deep = arguments.swap_remove(0);
        }
    };
    std::thread::Builder::new().stack_size(256 << 10).spawn(work).unwrap().join().unwrap();
}
