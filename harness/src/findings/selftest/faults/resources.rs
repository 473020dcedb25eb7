//! Faults that would take the harness down with them, if cells did not run in workers.

use std::hint::black_box;

use domains::domain::ProgramDomain;
use domains::lang::{Action, Arithmetic, Edge, Expr};

use super::{Fault, Hooks, in_intervals};
use crate::subject::Limits;

fn uses(edge: &Edge, wanted: impl Fn(&Expr) -> bool) -> bool {
    let mut found = false;
    for operand in edge.action.operands() {
        operand.walk(&mut |expr| found |= wanted(expr));
    }
    found
}

fn recurse_forever(depth: u64) -> u64 {
    let frame = black_box([depth; 512]);
    if black_box(true) { recurse_forever(depth + 1) ^ black_box(frame)[0] } else { depth }
}

pub(super) fn faults() -> Vec<Fault> {
    vec![
        in_intervals(
            "hang",
            "a division loops forever",
            Hooks {
                execute: |real, state, edge| {
                    let divides =
                        uses(edge, |it| matches!(it, Expr::Arithmetic(Arithmetic::Divide, _)));
                    while black_box(divides) {}
                    real.domain.execute(state, edge);
                },
                ..Hooks::faithful()
            },
        )
        .within(Limits { timeout: 0.2, ..Limits::DEFAULT }),
        in_intervals(
            "panic",
            "a store to a map of two keys panics",
            Hooks {
                execute: |real, state, edge| {
                    if let Action::Store(_, keys, _) = &edge.action {
                        assert!(keys.len() == 1, "a map has one key");
                    }
                    real.domain.execute(state, edge);
                },
                ..Hooks::faithful()
            },
        ),
        in_intervals(
            "endless-allocation",
            "`delete` allocates without end",
            Hooks {
                execute: |real, state, edge| {
                    let mut hoard = Vec::new();
                    while black_box(matches!(edge.action, Action::Delete(_))) {
                        hoard.push(black_box(vec![0u8; 1 << 20]));
                    }
                    real.domain.execute(state, edge);
                },
                ..Hooks::faithful()
            },
        )
        .within(Limits { memory: 64, ..Limits::DEFAULT }),
        in_intervals(
            "stack-overflow",
            "an operator within an operator recurses without end",
            Hooks {
                execute: |real, state, edge| {
                    let applies = |it: &Expr| matches!(it, Expr::Apply(..));
                    if uses(edge, |it| applies(it) && it.children().iter().any(applies)) {
                        black_box(recurse_forever(0));
                    }
                    real.domain.execute(state, edge);
                },
                ..Hooks::faithful()
            },
        ),
    ]
}
