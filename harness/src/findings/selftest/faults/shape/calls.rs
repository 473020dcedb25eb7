//! Faults in how the shape domains cut the memory at a call, and put it together on return.

use std::rc::Rc;

use domains::domain::ProgramDomain;
use domains::lang::{Action, Call, Comparison, Edge, Expr, Program, Relation, Type, VarId};
use domains::lattice::Lattice;

use super::{Fault, Hooks};
use crate::findings::selftest::hooks::Real;

/// Applies an action that the program does not have, as if it stood at a call.
fn apply<D: ProgramDomain>(real: &Real<D>, state: &mut D::State, call: &Call, action: Action) {
    let at = real.program[call.caller].entry;
    if !state.is_bottom() {
        real.domain.execute(
            state,
            &Edge { source: at, target: at, action, dead: Vec::new(), back: false },
        );
    }
}

/// The plain globals that a caller can touch and its callee cannot.
fn unseen_globals<'p>(program: &'p Program, call: &Call) -> impl Iterator<Item = VarId> + use<'p> {
    let seen = &program[call.callee].footprint.accessed;
    let own = program[call.caller].footprint.accessed.iter().copied();
    own.filter(move |it| !program[*it].is_map() && !seen.contains(it))
}

/// The caller's state without the references that the callee cannot name.
fn without_cutpoints<D: ProgramDomain>(real: &Real<D>, caller: &D::State, call: &Call) -> D::State {
    let (program, mut state) = (&real.program, caller.clone());
    let mut passed = Vec::new();
    call.arguments
        .iter()
        .for_each(|argument| argument.for_each_variable(&mut |it| passed.push(it)));
    for global in unseen_globals(program, call).filter(|it| !passed.contains(it)) {
        if let Type::Reference(ty) = program[global].ty {
            apply(real, &mut state, call, Action::Assign(global, Expr::Null(ty)));
        }
    }
    state
}

pub(super) fn heap_faults<D: ProgramDomain>(build: fn(Rc<Program>) -> D) -> Vec<Fault> {
    let fault =
        |name, summary, hooks: Hooks<D>| Fault::domain("shape", hooks.around(name, summary, build));
    vec![
        fault(
            "cutpoint-not-held",
            "a global that the callee cannot name is taken not to point into its heap",
            Hooks {
                enter: |real, caller, call| {
                    real.domain.enter(&without_cutpoints(real, caller, call), call)
                },
                leave: |real, caller, exit, call| {
                    real.domain.leave(&without_cutpoints(real, caller, call), exit, call)
                },
                ..Hooks::faithful()
            },
        ),
        fault(
            "result-is-a-copy",
            "a returned reference is taken to differ from every global",
            Hooks {
                leave: |real, caller, exit, call| {
                    let (program, mut state) =
                        (&real.program, real.domain.leave(caller, exit, call));
                    for target in
                        call.result.into_iter().filter(|&it| program[it].ty.is_reference())
                    {
                        let alike = |it: &VarId| {
                            *it != target
                                && !program[*it].is_map()
                                && program[*it].ty == program[target].ty
                        };
                        for global in program.globals().iter().copied().filter(alike) {
                            let differs = Comparison::new(
                                Expr::Variable(target),
                                Relation::Ne,
                                Expr::Variable(global),
                            );
                            apply(real, &mut state, call, Action::Assume(differs));
                        }
                    }
                    state
                },
                ..Hooks::faithful()
            },
        ),
        fault(
            "recursion-keeps-callee-state",
            "a procedure that calls itself goes on with the variables and the heap of the inner call",
            Hooks {
                leave: |real, caller, exit, call| match call.caller == call.callee {
                    true => exit.clone(),
                    false => real.domain.leave(caller, exit, call),
                },
                ..Hooks::faithful()
            },
        ),
    ]
}

pub(super) fn integer_fault<D: ProgramDomain>(build: fn(Rc<Program>) -> D) -> Fault {
    let hooks = Hooks {
        leave: |real: &Real<D>, caller, exit, call| {
            let writes_integers_only = real.program[call.callee]
                .footprint
                .written
                .iter()
                .all(|&it| real.program[it].ty == Type::Int);
            match call.result.is_none() && writes_integers_only {
                true => real.domain.leave(caller, &real.domain.enter(caller, call), call),
                false => real.domain.leave(caller, exit, call),
            }
        },
        ..Hooks::faithful()
    };
    let summary = "the integers that a callee writes come back with their initial values";
    Fault::domain("shape+zones", hooks.around("initial-values-returned", summary, build))
}
