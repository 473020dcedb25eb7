//! Faults in congruences, octagons and polyhedra.

use domains::base::{BaseDomain, Constraint, Expr};
use domains::domain::{Lifted, ProgramDomain};
use domains::lang::{Arithmetic, Relation};
use domains::lattice::Lattice;
use domains::numeric::compiled::{Congruences, Octagons, Polyhedra};

use super::{Fault, Hooks, variables_of};

pub(super) fn faults() -> Vec<Fault> {
    vec![
        fault::<Congruences>(
            "congruences",
            "join-keeps-left-class",
            "a join keeps the residue classes of its left operand",
            Hooks { join: |a, b| keeping(a, is_class, |a| a.join_with(b)), ..Hooks::faithful() },
        ),
        fault::<Congruences>(
            "congruences",
            "class-survives-assignment",
            "an assignment leaves the old residue class of its target in place",
            Hooks {
                execute: |real, state, edge| {
                    keeping(state, is_class, |state| real.domain.execute(state, edge))
                },
                ..Hooks::faithful()
            },
        ),
        fault::<Octagons>(
            "octagons",
            "sums-too-tight",
            "closure after a join takes `x + y <= c` for `x + y < c`",
            Hooks {
                join: |a, b| {
                    a.join_with(b);
                    for fact in a.to_predicate().into_iter().filter(is_sum) {
                        if fact.relation == Relation::Le {
                            a.constrain(&Constraint { relation: Relation::Lt, ..fact });
                        }
                    }
                },
                ..Hooks::faithful()
            },
        ),
        fault::<Octagons>(
            "octagons",
            "assignment-keeps-sums",
            "an assignment updates the differences of its target, but not its sums",
            Hooks {
                execute: |real, state, edge| {
                    keeping(state, is_sum, |state| real.domain.execute(state, edge))
                },
                ..Hooks::faithful()
            },
        ),
        fault::<Polyhedra>(
            "polyhedra",
            "hull-keeps-equalities",
            "a convex hull stays in the affine space of its left operand",
            Hooks {
                join: |a, b| {
                    keeping(
                        a,
                        |fact| fact.relation == Relation::Eq && is_relation(fact),
                        |a| a.join_with(b),
                    )
                },
                ..Hooks::faithful()
            },
        ),
        fault::<Polyhedra>(
            "polyhedra",
            "widening-keeps-slanted-facets",
            "a widening keeps each constraint on several variables, stable or not",
            Hooks {
                widen: |real, state, next, at| {
                    keeping(state, is_relation, |state| real.domain.widen(state, next, at))
                },
                ..Hooks::faithful()
            },
        ),
    ]
}

fn fault<B: BaseDomain>(
    real: &'static str,
    name: &str,
    summary: &str,
    hooks: Hooks<Lifted<B>>,
) -> Fault {
    Fault::domain(real, hooks.around(name, summary, Lifted::<B>::new))
}

/// Applies an operation, and then puts back some of the facts that held before it.
fn keeping<B: BaseDomain>(
    state: &mut B,
    stale: fn(&Constraint) -> bool,
    operation: impl FnOnce(&mut B),
) {
    let before = state.to_predicate();
    operation(state);
    before.iter().filter(|fact| stale(fact)).for_each(|fact| state.constrain(fact));
}

fn has_operation(expr: &Expr, wanted: Arithmetic) -> bool {
    expr.as_arithmetic().is_some_and(|(operation, ..)| operation == wanted)
}

fn is_class(fact: &Constraint) -> bool {
    has_operation(&fact.left, Arithmetic::Remainder)
}

fn is_sum(fact: &Constraint) -> bool {
    has_operation(&fact.left, Arithmetic::Add)
}

fn is_relation(fact: &Constraint) -> bool {
    variables_of(fact).len() > 1
}
