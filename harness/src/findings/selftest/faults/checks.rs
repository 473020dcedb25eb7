//! Faults in deciding checks. Most leave every invariant true, so only verdicts show them.

use domains::domain::ProgramDomain;
use domains::lang::{Action, Comparison, Condition, Expr, Relation};

use super::{Fault, Hooks, in_intervals, in_zones};

/// The condition with the relation `to` in place of `from`.
fn misread(condition: &Condition, from: Relation, to: Relation) -> Condition {
    match condition {
        Condition::Holds(comparison) if comparison.relation == from => {
            Condition::Holds(Comparison { relation: to, ..comparison.clone() })
        }
        other => other.clone(),
    }
}

pub(super) fn faults() -> Vec<Fault> {
    vec![
        in_zones(
            "less-as-at-most",
            "a check `a < b` is decided as `a <= b`",
            Hooks {
                may_fail: |real, state, condition, at| {
                    real.domain.may_fail(state, &misread(condition, Relation::Lt, Relation::Le), at)
                },
                ..Hooks::faithful()
            },
        ),
        in_intervals(
            "passed-bound-tightened",
            "after a check `a <= b`, `a < b` is assumed",
            Hooks {
                assume_passed: |real, state, condition, at| {
                    let tightened = misread(condition, Relation::Le, Relation::Lt);
                    real.domain.assume_passed(state, &tightened, at);
                },
                ..Hooks::faithful()
            },
        ),
        in_intervals(
            "fields-never-null",
            "a reference read from a field is taken not to be `null`",
            Hooks {
                may_fail: |real, state, condition, at| match condition {
                    Condition::Holds(Comparison {
                        left: Expr::Read(..),
                        relation: Relation::Ne,
                        right: Expr::Null(_),
                    }) => false,
                    _ => real.domain.may_fail(state, condition, at),
                },
                ..Hooks::faithful()
            },
        ),
        in_intervals(
            "entries-always-defined",
            "an entry of a map that is written anywhere is taken to be defined",
            Hooks {
                may_fail: |real, state, condition, at| match condition {
                    Condition::Defined(Expr::Read(map, _)) => !real.program.edges().any(
                        |(_, edge)| matches!(edge.action, Action::Store(to, ..) if to == *map),
                    ),
                    _ => real.domain.may_fail(state, condition, at),
                },
                ..Hooks::faithful()
            },
        ),
    ]
}
