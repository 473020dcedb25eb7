//! Faults in calls and returns.

use domains::base::BaseDomain;
use domains::domain::ProgramDomain;
use domains::lang::{Call, Expr, Type};

use super::{Fault, Hooks, copy_bounds, in_intervals, in_zones, var};

/// `expr` with each variable that `replace` knows replaced.
fn substituted(expr: &Expr, replace: &impl Fn(&Expr) -> Option<Expr>) -> Expr {
    replace(expr).unwrap_or_else(|| match expr {
        Expr::Arithmetic(operation, operands) => {
            let [left, right] = [&operands[0], &operands[1]].map(|it| substituted(it, replace));
            Expr::arithmetic(*operation, left, right)
        }
        other => other.clone(),
    })
}

pub(super) fn faults() -> Vec<Fault> {
    vec![
        in_intervals(
            "globals-lost-at-return",
            "after a call, globals have the values that they had before it",
            Hooks {
                leave: |real, caller, exit, call| {
                    let mut state = real.domain.leave(caller, exit, call);
                    for &global in &real.program[call.callee].footprint.written {
                        copy_bounds(&mut state, var(global), caller);
                    }
                    state
                },
                ..Hooks::faithful()
            },
        ),
        in_intervals(
            "recursion-shares-frame",
            "a recursive call leaves its arguments in the caller's parameters",
            Hooks {
                leave: |real, caller, exit, call| {
                    let mut state = real.domain.leave(caller, exit, call);
                    let entered = real.domain.enter(caller, call);
                    let parameters = &real.program[call.callee].parameters;
                    for &parameter in parameters.iter().filter(|_| call.caller == call.callee) {
                        copy_bounds(&mut state, var(parameter), &entered);
                    }
                    state
                },
                ..Hooks::faithful()
            },
        ),
        in_zones(
            "arguments-bound-in-turn",
            "in a recursive call, a later argument sees the new value of an earlier parameter",
            Hooks {
                enter: |real, caller, call| {
                    let parameters = &real.program[call.callee].parameters;
                    let mut arguments: Vec<Expr> = Vec::new();
                    for argument in &call.arguments {
                        let bound = substituted(argument, &|read| {
                            let mut earlier = parameters.iter().zip(&arguments);
                            let found = earlier.find(|(it, _)| *read == Expr::Variable(**it));
                            found.map(|(_, value)| value.clone())
                        });
                        arguments.push(bound);
                    }
                    real.domain.enter(caller, &Call { arguments, ..call.clone() })
                },
                ..Hooks::faithful()
            },
        ),
        in_zones(
            "result-meets-old-value",
            "a call's target is constrained by the result without being cleared first",
            Hooks {
                leave: |real, caller, exit, call| {
                    let mut state = real.domain.leave(caller, exit, call);
                    if let Some(target) = call.result.filter(|&it| real.program[it].ty == Type::Int)
                    {
                        let mut old = caller.clone();
                        old.retain(&|variable| variable == var(target));
                        state.meet_with(&old);
                    }
                    state
                },
                ..Hooks::faithful()
            },
        ),
    ]
}
