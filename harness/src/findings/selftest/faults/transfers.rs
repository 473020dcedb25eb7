//! Faults in guards and assignments.

use domains::base::{self, BaseDomain};
use domains::domain::{Lifted, ProgramDomain};
use domains::lang::{Action, Arithmetic, Comparison, Edge, Expr, Int, Relation, Type, VarId};

use super::{Fault, Hooks, in_intervals, in_zones, var};
use crate::findings::selftest::hooks::Real;

pub(super) fn faults() -> Vec<Fault> {
    [guards(), arithmetic(), assignments()].into_iter().flatten().collect()
}

/// Executes an edge whose guard, if it compares two variables or a variable and a constant, has
/// the relation `to` in place of `from`.
fn misread_guard<B: BaseDomain>(
    real: &Real<Lifted<B>>,
    state: &mut B,
    edge: &Edge,
    [from, to]: [Relation; 2],
    applies: fn(&Expr) -> bool,
) {
    let action = match &edge.action {
        Action::Assume(guard) if guard.relation == from && applies(&guard.right) => {
            Action::Assume(Comparison { relation: to, ..guard.clone() })
        }
        other => other.clone(),
    };
    real.domain.execute(state, &Edge { action, ..edge.clone() });
}

fn guards() -> Vec<Fault> {
    use Relation::{Gt, Le, Lt, Ne};
    vec![
        in_zones(
            "guard-too-strict",
            "a guard `x <= y` is taken as `x < y`",
            Hooks {
                execute: |real, state, edge| {
                    misread_guard(real, state, edge, [Le, Lt], |it| {
                        matches!(it, Expr::Variable(_))
                    });
                },
                ..Hooks::faithful()
            },
        ),
        in_intervals(
            "nonzero-is-positive",
            "a guard `x != 0` is taken as `x > 0`",
            Hooks {
                execute: |real, state, edge| {
                    misread_guard(real, state, edge, [Ne, Gt], |it| {
                        *it == Expr::Constant(Int::ZERO)
                    });
                },
                ..Hooks::faithful()
            },
        ),
    ]
}

/// Executes an edge and, if it assigns to an `int` variable, lets `spoil` change the result.
fn after_assignment<B: BaseDomain>(
    real: &Real<Lifted<B>>,
    state: &mut B,
    edge: &Edge,
    spoil: impl FnOnce(&mut B, VarId, &Expr),
) {
    real.domain.execute(state, edge);
    if let Action::Assign(target, value) = &edge.action
        && real.program[*target].ty == Type::Int
    {
        spoil(state, *target, value);
    }
}

fn bound(state: &mut impl BaseDomain, target: VarId, relation: Relation, by: i64) {
    state.constrain(&base::Expr::from(var(target)).compared(relation, by));
}

/// Executes an edge with `replacement` for each assignment of `left operation constant`.
fn with_operation<B: BaseDomain>(
    real: &Real<Lifted<B>>,
    state: &mut B,
    edge: &Edge,
    operation: Arithmetic,
    replacement: fn(Expr, Int) -> Expr,
) {
    let mut edge = edge.clone();
    if let Action::Assign(_, value) = &mut edge.action
        && let Expr::Arithmetic(used, operands) = &*value
        && let [left, Expr::Constant(right)] = &**operands
        && *used == operation
    {
        *value = replacement(left.clone(), right.clone());
    }
    real.domain.execute(state, &edge);
}

fn arithmetic() -> Vec<Fault> {
    use Arithmetic::{Add, Divide, Multiply, Remainder};
    fn by(operation: Arithmetic, left: Expr, right: &Int) -> Expr {
        Expr::arithmetic(operation, left, Expr::Constant(right.clone()))
    }
    vec![
        in_intervals(
            "flooring-remainder",
            "a remainder has the sign of the divisor",
            Hooks {
                execute: |real, state, edge| {
                    with_operation(real, state, edge, Remainder, |left, right| {
                        by(Remainder, by(Add, by(Remainder, left, &right), &right), &right)
                    });
                },
                ..Hooks::faithful()
            },
        ),
        in_intervals(
            "divisor-loses-sign",
            "a division by a negative constant is one by its magnitude",
            Hooks {
                execute: |real, state, edge| {
                    with_operation(real, state, edge, Divide, |left, right| {
                        by(Divide, left, &right.clone().max(-right))
                    });
                },
                ..Hooks::faithful()
            },
        ),
        in_intervals(
            "product-not-negative",
            "a product of two unknowns is taken to be at least 0",
            Hooks {
                execute: |real, state, edge| {
                    after_assignment(real, state, edge, |state, target, value| {
                        if let Expr::Arithmetic(Multiply, factors) = value
                            && !factors.iter().any(|it| matches!(it, Expr::Constant(_)))
                        {
                            bound(state, target, Relation::Ge, 0);
                        }
                    });
                },
                ..Hooks::faithful()
            },
        ),
        in_zones(
            "wraps-at-64-bits",
            "a value that is known to pass 2^63 wraps around",
            Hooks {
                execute: |real, state, edge| {
                    after_assignment(real, state, edge, |state, target, _| {
                        let value = base::Expr::from(var(target));
                        let (lower, upper) = state.bounds(&value);
                        let modulus = Int::ONE << 64;
                        if lower.is_some_and(|lower| lower > i64::MAX.into()) {
                            state.assign(var(target), &(value - modulus));
                        } else if upper.is_some_and(|upper| upper < i64::MIN.into()) {
                            state.assign(var(target), &(value + modulus));
                        }
                    });
                },
                ..Hooks::faithful()
            },
        ),
        in_intervals(
            "saturates-at-32-bits",
            "the result of arithmetic is taken to fit 32 bits",
            Hooks {
                execute: |real, state, edge| {
                    after_assignment(real, state, edge, |state, target, value| {
                        if matches!(value, Expr::Arithmetic(..)) {
                            bound(state, target, Relation::Le, i32::MAX.into());
                        }
                    });
                },
                ..Hooks::faithful()
            },
        ),
    ]
}

fn assignments() -> Vec<Fault> {
    vec![
        in_intervals(
            "havoc-skips-globals",
            "`havoc` leaves a global as it was",
            Hooks {
                execute: |real, state, edge| match edge.action {
                    Action::Havoc(target) if real.program[target].owner.is_none() => {}
                    _ => real.domain.execute(state, edge),
                },
                ..Hooks::faithful()
            },
        ),
        in_zones(
            "target-cleared-early",
            "in `x := c - x` the right side is read as if it did not mention the target",
            Hooks {
                execute: |real, state, edge| match &edge.action {
                    Action::Assign(target, Expr::Arithmetic(Arithmetic::Subtract, operands))
                        if let [Expr::Constant(sum), Expr::Variable(read)] = &**operands
                            && read == target =>
                    {
                        let value = base::Expr::from(var(*target));
                        let right = base::Expr::from(sum.clone()) - value.clone();
                        state.eliminate(var(*target));
                        state.constrain(&value.compared(Relation::Eq, right));
                    }
                    _ => real.domain.execute(state, edge),
                },
                ..Hooks::faithful()
            },
        ),
        in_zones(
            "operators-not-negative",
            "an uninterpreted operator is taken to yield at least 0",
            Hooks {
                execute: |real, state, edge| {
                    after_assignment(real, state, edge, |state, target, value| {
                        if matches!(value, Expr::Apply(..)) {
                            bound(state, target, Relation::Ge, 0);
                        }
                    });
                },
                ..Hooks::faithful()
            },
        ),
    ]
}
