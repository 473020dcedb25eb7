//! Faults in the shape domain and the combined domain.

mod calls;

use std::rc::Rc;

use domains::combined;
use domains::domain::ProgramDomain;
use domains::lang::{
    Action, Arithmetic, Comparison, Condition, Edge, Expr, Program, Relation, Type,
};
use domains::shape::{self, Abstraction};

use super::{Fault, Hooks};

pub(super) fn faults() -> Vec<Fault> {
    let mut faults = heap_faults(|program| shape::domain(program, Abstraction::Subsets));
    faults.extend(calls::heap_faults(|program| shape::domain(program, Abstraction::Subsets)));
    faults.push(calls::integer_fault(|program| combined::domain(program, Abstraction::Subsets)));
    faults.extend(integer_faults(|program| combined::domain(program, Abstraction::Subsets)));
    faults
}

fn heap_faults<D: ProgramDomain>(build: fn(Rc<Program>) -> D) -> Vec<Fault> {
    let fault =
        |name, summary, hooks: Hooks<D>| Fault::domain("shape", hooks.around(name, summary, build));
    vec![
        fault(
            "null-store-skipped",
            "storing `null` in a field leaves the old value",
            Hooks {
                execute: |real, state, edge| {
                    if !matches!(edge.action, Action::Store(_, _, Expr::Null(_))) {
                        real.domain.execute(state, edge);
                    }
                },
                ..Hooks::faithful()
            },
        ),
        fault(
            "focus-loses-null",
            "reading a field leaves out the case in which it holds `null`",
            Hooks {
                execute: |real, state, edge| {
                    real.domain.execute(state, edge);
                    if let Action::Assign(target, Expr::Read(..)) = edge.action
                        && let Type::Reference(ty) = real.program[target].ty
                    {
                        let (read, null) = (Expr::Variable(target), Expr::Null(ty));
                        let guard = Comparison::new(read, Relation::Ne, null);
                        real.domain.execute(
                            state,
                            &Edge { action: Action::Assume(guard), ..edge.clone() },
                        );
                    }
                },
                ..Hooks::faithful()
            },
        ),
        fault(
            "freed-only-through-variable",
            "`delete` of a field's value frees nothing",
            Hooks {
                execute: |real, state, edge| {
                    if !matches!(edge.action, Action::Delete(Expr::Read(..))) {
                        real.domain.execute(state, edge);
                    }
                },
                ..Hooks::faithful()
            },
        ),
        fault(
            "leak-needs-no-delete",
            "a program that deletes anything is taken not to leak",
            Hooks {
                may_fail: |real, state, condition, at| {
                    let mut edges = real.program.edges();
                    let is_excused = matches!(condition, Condition::NoLeak(_))
                        && edges.any(|(_, edge)| matches!(edge.action, Action::Delete(_)));
                    !is_excused && real.domain.may_fail(state, condition, at)
                },
                ..Hooks::faithful()
            },
        ),
        fault(
            "heap-widening-stops",
            "widening keeps the structures that it has, once there are two",
            Hooks {
                widen: |real, state, next, at| {
                    if real.domain.disjuncts(state) < 2 {
                        real.domain.widen(state, next, at);
                    }
                },
                ..Hooks::faithful()
            },
        ),
        fault(
            "callee-leaves-heap-alone",
            "a call without a result, to a procedure that allocates nothing, changes nothing",
            Hooks {
                leave: |real, caller, exit, call| match call.result.is_none()
                    && real.program[call.callee].footprint.allocated.is_empty()
                {
                    true => caller.clone(),
                    false => real.domain.leave(caller, exit, call),
                },
                ..Hooks::faithful()
            },
        ),
    ]
}

fn integer_faults<D: ProgramDomain>(build: fn(Rc<Program>) -> D) -> Vec<Fault> {
    let fault = |name, summary, hooks: Hooks<D>| {
        Fault::domain("shape+zones", hooks.around(name, summary, build))
    };
    vec![
        fault(
            "field-update-lost",
            "a store of `f[p] + c` or `f[p] - c` to `f[p]` changes nothing",
            Hooks {
                execute: |real, state, edge| match &edge.action {
                    Action::Store(map, keys, Expr::Arithmetic(operation, operands))
                        if operation.is_additive()
                            && operands[0] == Expr::Read(*map, keys.clone()) => {}
                    _ => real.domain.execute(state, edge),
                },
                ..Hooks::faithful()
            },
        ),
        fault(
            "segment-one-too-long",
            "a store to an array also writes the entry after it",
            Hooks {
                execute: |real, state, edge| {
                    real.domain.execute(state, edge);
                    if let Action::Store(map, keys, value) = &edge.action
                        && real.program[*map].keys == [Type::Int]
                    {
                        let next = Expr::arithmetic(
                            Arithmetic::Add,
                            keys[0].clone(),
                            Expr::Constant(1.into()),
                        );
                        let action = Action::Store(*map, vec![next], value.clone());
                        real.domain.execute(state, &Edge { action, ..edge.clone() });
                    }
                },
                ..Hooks::faithful()
            },
        ),
    ]
}
