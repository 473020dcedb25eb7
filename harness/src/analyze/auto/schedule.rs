//! Which domains `auto` tries, in which order, and on what.

use domains::lang::{CheckKind, Program, Type};

use crate::Registry;
use crate::results::Configuration;

/// What a program and its open checks must have for a domain to be worth its time.
#[derive(Clone, Copy, Debug)]
pub(super) enum Need {
    Nothing,
    /// An open assertion or division.
    Claims,
    Loops,
    Recursion,
    NoRecursion,
    /// Loops or recursion.
    Cycles,
    Terms,
    /// Terms, operators or maps.
    Uninterpreted,
    /// Integers that come from operators or maps.
    StoredIntegers,
    References,
    Maps,
}

/// From cheap to costly, with the numeric domains and the others in turns.
const SCHEDULE: &[(&str, &[Need])] = {
    use Need::*;
    &[
        ("intervals", &[Nothing]),
        ("octagons+congruences", &[Claims]),
        ("herbrand", &[Claims, Terms]),
        ("egraph+succession+zones", &[Uninterpreted]),
        ("herbrand-wp", &[Claims, Terms]),
        ("shape", &[References]),
        ("segments", &[References, NoRecursion]),
        ("polyhedra+congruences", &[Claims]),
        ("tabulated-deep", &[Claims, Recursion]),
        ("disjunctive", &[Claims]),
        ("shape+zones", &[Maps]),
        ("shape+zones+hints", &[Maps]),
        ("shape+fine", &[Maps, References]),
        ("shape+linear+hints", &[Maps]),
        ("shape+unrolled", &[Maps, Cycles]),
        ("peeled", &[Claims, Cycles]),
        ("egraph+succession+polyhedra", &[Claims, StoredIntegers]),
        ("egraph+succession+congruences", &[Claims, StoredIntegers]),
        ("disjunctive-wide", &[Claims]),
        ("unrolled", &[Claims, Loops]),
        ("peeled-deep", &[Claims, Cycles]),
        ("peeled-disjunctive", &[Claims, Cycles]),
        ("unrolled-deep", &[Claims, Loops]),
        ("tvla", &[References]),
    ]
};

pub(super) type Step = (Configuration, &'static [Need]);

/// The schedule, and after it the domains that were added to the built-in ones.
pub(super) fn steps(registry: &Registry) -> Vec<Step> {
    let builtin = Registry::builtin();
    let scheduled =
        SCHEDULE.iter().filter_map(|&(name, needs)| Some((registry.domain(name).ok()?, needs)));
    let added = registry.domains().filter(|entry| builtin.domain(&entry.name).is_err());
    let all = scheduled.chain(added.map(|entry| (entry, &[Need::Nothing][..])));
    all.map(|(entry, needs)| (entry.default_configuration(), needs)).collect()
}

impl Need {
    pub fn is_met(self, program: &Program, open: &[CheckKind]) -> bool {
        let variables = || program.variables().map(|(_, variable)| variable);
        let operators = || program.operators().map(|(_, operator)| operator);
        let any = |needs: &[Need]| needs.iter().any(|need| need.is_met(program, open));
        match self {
            Need::Nothing => true,
            Need::Claims => {
                // Without a heap, any check is decided by which branches can be taken.
                let is_claim =
                    |kind| matches!(kind, &CheckKind::Assert | &CheckKind::DivisionByZero);
                open.iter().any(is_claim) || !any(&[Need::References])
            }
            Need::Loops => program.nodes().any(|(_, node)| node.loop_head),
            Need::Recursion => program.is_recursive(),
            Need::NoRecursion => !program.is_recursive(),
            Need::Cycles => any(&[Need::Loops, Need::Recursion]),
            Need::Terms => operators().len() > 0 || variables().any(|it| it.ty == Type::Term),
            Need::Uninterpreted => any(&[Need::Terms, Need::Maps, Need::References]),
            Need::StoredIntegers => {
                variables().any(|it| it.is_map() && it.ty == Type::Int)
                    || operators().any(|it| it.result == Type::Int)
            }
            Need::References => program.types().len() > 0,
            Need::Maps => variables().any(|it| it.is_map()),
        }
    }
}
