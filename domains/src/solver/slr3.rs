//! The structured local solver with warrowing (Amato, Scozzari, Seidl, Apinis and Vojdani).

use super::iteration::{Depth, Iteration, Local, Phase};
use super::{OutOfFuel, Promises, Solution, Solver, System, update};
use crate::lattice::Lattice;

/// `slr3`: at a widening point, narrows when the new value is smaller and widens when it is not.
///
/// What it returns is a post-solution, but on a system that is not monotone it can switch between
/// the two for ever. It is the baseline that the terminating solvers are measured against.
#[derive(Clone, Copy, Debug, Default)]
pub struct Slr3;

impl<V: Lattice> Solver<V> for Slr3 {
    fn promises(&self) -> Promises {
        Promises { local: true, terminates: false, post_solution: true }
    }

    fn solve(&self, system: &dyn System<V>) -> Result<Solution<V>, OutOfFuel> {
        Warrowing(Iteration::new(system)).solve_roots()
    }
}

struct Warrowing<'a, V>(Iteration<'a, V>);

impl<'a, V: Lattice> Local<'a, V> for Warrowing<'a, V> {
    fn iteration(&mut self) -> &mut Iteration<'a, V> {
        &mut self.0
    }

    fn advance(&mut self, at: Depth) -> Result<(), OutOfFuel> {
        let (next, is_widening_point) = self.evaluate(at)?;
        let old = self.0.value(at);
        let changed = match is_widening_point {
            true if next.leq(old) => update::narrow(old, &next),
            true => update::widen(old, &next),
            false => update::replace(old, next),
        };
        if self.0.update(at, changed, Phase::Widening) && is_widening_point {
            self.0.enqueue(at);
        }
        Ok(())
    }
}
