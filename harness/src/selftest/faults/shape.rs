//! Faults in the shape domains.

use std::rc::Rc;

use domains::domain::ProgramDomain;
use domains::lang::{Action, Comparison, Condition, Edge, Expr, Program, Relation, Type};
use domains::shape::{self, Abstraction};

use super::{Fault, Hooks};

pub(super) fn faults() -> Vec<Fault> {
    faults_in(|program| shape::domain(program, Abstraction::Subsets))
}

fn faults_in<D: ProgramDomain>(build: fn(Rc<Program>) -> D) -> Vec<Fault> {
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
