//! The e-graph's join, order, widening and garbage collection, against two oracles that share no
//! code with it.
//!
//! Without base domains the facts are equalities, and a naive congruence closure decides them
//! exactly. With base domains each e-graph is built from facts that hold in a finite model, and
//! nothing that it then claims may be false there.

mod closure;
mod equalities;
mod model;
mod with_bases;

use arbitrary::{Result, Unstructured};
use domains::base::{Expr, Symbol, Var};
use domains::egraph::EGraph;
use domains::lang::Relation;
use domains::lattice::Lattice;

use super::Traits;

/// Builds two e-graphs, and checks what the operators make of them.
///
/// # Panics
///
/// On a finding.
pub fn check(input: &mut Unstructured<'_>) -> Result<Traits> {
    match input.ratio(1, 3)? {
        true => with_bases::check(input),
        false => equalities::check(input),
    }
}

const VARIABLES: u32 = 4;

fn variable(input: &mut Unstructured<'_>) -> Result<Var> {
    input.int_in_range(0..=VARIABLES - 1).map(Var)
}

fn apply(symbol: u32, arguments: impl Into<Vec<Expr>>) -> Expr {
    Expr::Apply(Symbol::Uninterpreted(symbol), arguments.into())
}

fn mentions(expr: &Expr, variable: Var) -> bool {
    let mut found = false;
    expr.for_each_var(&mut |other| found |= other == variable);
    found
}

fn joined(left: &EGraph, right: &EGraph) -> EGraph {
    let mut join = left.clone();
    join.join_with(right);
    join
}

fn check_join_laws(left: &EGraph, right: &EGraph, join: &EGraph) {
    assert!(left.leq(join) && right.leq(join), "{join:?} is no upper bound of {left:?}, {right:?}");
    let mirrored = joined(right, left);
    assert!(join.equivalent(&mirrored), "{left:?} ⊔ {right:?} is {join:?}, but also {mirrored:?}");
}

/// Widens `start` by ever longer cycles through `on`, and ever looser bounds. Joins would change
/// to the very end.
fn check_widening_ends(start: &EGraph, rest: &EGraph, on: Var) {
    const STEPS: i64 = 12;
    let weakened = |from: &EGraph, step: i64| {
        let mut next = from.clone();
        next.eliminate(on);
        let around = (0..1 << (step / 2)).fold(on.into(), |term, _| apply(0, [term]));
        next.constrain(&around.compared(Relation::Eq, on));
        next.constrain(&Expr::from(on).compared(Relation::Le, 1 << (5 * step)));
        next
    };
    let mut widened = weakened(start, 0);
    for step in 1..=STEPS {
        let (before, next) = (widened.clone(), weakened(rest, step));
        widened.widen_with(&next);
        assert!(before.leq(&widened) && next.leq(&widened), "{before:?} ∇ {next:?} = {widened:?}");
        assert!(step < STEPS || widened.leq(&before), "{before:?} still widens, to {widened:?}");
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A collection writes `x` as `t - c`, where the graph has both `t = x + c` and `t = z + c`.
    #[test]
    fn the_order_sees_through_a_sum_with_two_spellings() {
        let input = include_bytes!("egraph_join/cancellation.input");
        assert!(check(&mut Unstructured::new(input)).unwrap().contains(&"base domains"));
    }

    #[test]
    fn random_graphs_agree_with_the_oracles() {
        const INPUTS: usize = 3000;
        let mut random = fastrand::Rng::with_seed(5);
        let mut traits = Vec::new();
        for _ in 0..INPUTS {
            let bytes: Vec<u8> = (0..400).map(|_| random.u8(..)).collect();
            traits.extend(check(&mut Unstructured::new(&bytes)).unwrap());
        }
        for (name, least_percent) in [
            ("cycles or shared nodes", 60),
            ("cyclic operand", 30),
            ("cyclic result", 10),
            ("split value", 25),
            ("base domains", 25),
            ("heap write", 10),
            ("widening chain", 5),
        ] {
            let percent = 100 * traits.iter().filter(|&&found| found == name).count() / INPUTS;
            println!("{name}: {percent}%");
            assert!(percent >= least_percent, "only {percent}% of the inputs have: {name}");
        }
    }
}
