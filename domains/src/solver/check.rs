//! Checks a solution without trusting the solver that found it.

use rustc_hash::FxHashSet;

use super::{Solution, Solver, System, Unknown};
use crate::lattice::{Dynamic, Lattice};

/// An unknown whose value is not what its solver promised.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("unknown {} {reason}", unknown.0)]
pub struct Flaw {
    /// Which.
    pub unknown: Unknown,
    /// What is wrong, as the rest of a sentence about it.
    pub reason: String,
}

/// Checks that `solution`, which `solver` found, is what it promises. The system must have fuel
/// enough to be solved again.
pub fn check(
    solver: &dyn Solver<Dynamic>,
    system: &dyn System<Dynamic>,
    solution: &Solution<Dynamic>,
) -> Result<(), Flaw> {
    let mut pending = system.roots();
    let mut seen: FxHashSet<Unknown> = pending.iter().copied().collect();
    while let Some(unknown) = pending.pop() {
        let flaw = |reason: String| Flaw { unknown, reason };
        let value = solution.get(unknown).ok_or_else(|| flaw("was never solved".to_owned()))?;
        let needed = system.evaluate(unknown, &mut |read| {
            pending.extend(seen.insert(read).then_some(read));
            Ok(solution.value(read))
        });
        let needed = needed.map_err(|error| flaw(format!("cannot be checked: {error}")))?;
        if solver.promises().post_solution && !needed.leq(value) {
            return Err(flaw(format!("is {value:?}, but its equation gives {needed:?}")));
        }
    }
    Ok(())
}
