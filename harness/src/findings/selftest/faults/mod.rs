//! The faults, by what they break. Each is a mistake that a real implementation could make.

mod calls;
mod checks;
mod egraph;
mod herbrand;
mod lattice;
mod numeric;
mod resources;
mod shape;
mod solvers;
mod transfers;

use domains::base::{BaseDomain, Constraint, Expr, Var};
use domains::domain::Lifted;
use domains::lang::VarId;
use domains::numeric::compiled::{Intervals, Zones};

use super::Fault;
use super::hooks::Hooks;

pub(super) fn all() -> Vec<Fault> {
    let groups = [
        lattice::faults,
        transfers::faults,
        checks::faults,
        calls::faults,
        solvers::faults,
        resources::faults,
        numeric::faults,
        egraph::faults,
        herbrand::faults,
        shape::faults,
    ];
    groups.into_iter().flat_map(|group| group()).collect()
}

fn in_intervals(name: &str, summary: &str, hooks: Hooks<Lifted<Intervals>>) -> Fault {
    Fault::domain("intervals", hooks.around(name, summary, Lifted::new))
}

fn in_zones(name: &str, summary: &str, hooks: Hooks<Lifted<Zones>>) -> Fault {
    Fault::domain("zones", hooks.around(name, summary, Lifted::new))
}

/// The base domain's name for a program's variable.
fn var(variable: VarId) -> Var {
    Var(variable.index() as u32)
}

fn variables_of(constraint: &Constraint) -> Vec<Var> {
    let mut variables = Vec::new();
    for side in [&constraint.left, &constraint.right] {
        side.for_each_var(&mut |variable| variables.push(variable));
    }
    variables
}

/// The variables that a state says anything about.
fn mentioned(state: &impl BaseDomain) -> Vec<Var> {
    let mut variables: Vec<Var> = state.to_predicate().iter().flat_map(variables_of).collect();
    variables.sort();
    variables.dedup();
    variables
}

/// Gives `variable` the bounds that it has in `source`, and no relations.
fn copy_bounds<B: BaseDomain>(state: &mut B, variable: Var, source: &B) {
    use domains::lang::Relation::{Ge, Le};
    let (lower, upper) = source.bounds(&variable.into());
    state.eliminate(variable);
    for (relation, bound) in [(Ge, lower), (Le, upper)] {
        if let Some(bound) = bound {
            state.constrain(&Expr::from(variable).compared(relation, bound));
        }
    }
}
