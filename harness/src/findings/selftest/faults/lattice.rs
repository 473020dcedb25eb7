//! Faults in order, join, widening and narrowing.

use domains::base::{BaseDomain, Expr};
use domains::domain::ProgramDomain;
use domains::lang::Relation;
use domains::lattice::Lattice;

use super::{Fault, Hooks, copy_bounds, in_intervals, in_zones, mentioned, variables_of};

pub(super) fn faults() -> Vec<Fault> {
    vec![
        in_zones(
            "join-drops-right",
            "a join skips a right side that has three facts more than the left",
            Hooks {
                join: |left, right| {
                    if right.to_predicate().len() < left.to_predicate().len() + 3 {
                        left.join_with(right);
                    }
                },
                ..Hooks::faithful()
            },
        ),
        in_intervals(
            "join-keeps-lone-bounds",
            "a join keeps the bounds of a variable that the right side leaves free",
            Hooks {
                join: |left, right| {
                    let (before, known) = (left.clone(), mentioned(right));
                    left.join_with(right);
                    for lone in mentioned(&before).into_iter().filter(|v| !known.contains(v)) {
                        copy_bounds(left, lone, &before);
                    }
                },
                ..Hooks::faithful()
            },
        ),
        in_zones(
            "order-ignores-relations",
            "the order test compares only the bounds of single variables",
            Hooks {
                leq: |left, right| {
                    let facts = right.to_predicate();
                    let mut bounds = facts.iter().filter(|fact| variables_of(fact).len() <= 1);
                    bounds.all(|bound| left.entails(bound))
                },
                ..Hooks::faithful()
            },
        ),
        in_intervals(
            "order-not-reflexive",
            "the order test fails on a variable that has only an upper bound",
            Hooks {
                leq: |left, right| {
                    let only_upper = |v| matches!(right.bounds(&Expr::Var(v)), (None, Some(_)));
                    left.leq(right) && !mentioned(right).into_iter().any(only_upper)
                },
                ..Hooks::faithful()
            },
        ),
        in_intervals(
            "narrowing-overshoots",
            "narrowing takes an infinite upper bound to one below the next",
            Hooks {
                narrow: |state, next| {
                    let before = state.clone();
                    state.narrow_with(next);
                    for variable in mentioned(state).into_iter().map(Expr::Var) {
                        let uppers = (before.bounds(&variable).1, state.bounds(&variable).1);
                        if let (None, Some(upper)) = uppers {
                            state.constrain(&variable.compared(Relation::Lt, upper));
                        }
                    }
                },
                ..Hooks::faithful()
            },
        ),
        in_intervals(
            "widening-is-join",
            "widening only joins, and so may never stabilise",
            Hooks { widen: |_, state, next, _| state.join_with(next), ..Hooks::faithful() },
        ),
        in_intervals(
            "widening-only-upward",
            "widening keeps a negative lower bound that is still falling",
            Hooks {
                widen: |real, state, next, at| {
                    let before = state.clone();
                    real.domain.widen(state, next, at);
                    for variable in mentioned(&before).into_iter().map(Expr::Var) {
                        if let Some(lower) = before.bounds(&variable).0.filter(|it| *it < 0.into())
                        {
                            state.constrain(&variable.compared(Relation::Ge, lower));
                        }
                    }
                },
                ..Hooks::faithful()
            },
        ),
    ]
}
