//! The terminating structured two-phase solver (Schulze Frielinghaus, §3.5).

use super::iteration::{Depth, Iteration, Local, Phase};
use super::{OutOfFuel, Promises, Solution, Solver, System, Unknown, update};
use crate::lattice::Lattice;

/// `tstp`: one assignment is widened to a post-solution, and a second is narrowed from it. An
/// unknown that only narrowing leads to is first solved in the widening assignment.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tstp;

impl<V: Lattice> Solver<V> for Tstp {
    fn promises(&self) -> Promises {
        Promises::LOCAL
    }

    fn solve(&self, system: &dyn System<V>) -> Result<Solution<V>, OutOfFuel> {
        let widened = Ascent(Iteration::new(system));
        let mut descent = Descent { widened, narrowed: Iteration::new(system) };
        descent.solve_roots()?;
        // A narrowed value can rest on an unknown that only the first phase read. The thesis takes
        // the top for those, under which the result is no post-solution of the monotonization.
        Ok(descent.narrowed.over(descent.widened.0.solution()))
    }
}

struct Ascent<'a, V>(Iteration<'a, V>);

impl<'a, V: Lattice> Local<'a, V> for Ascent<'a, V> {
    fn iteration(&mut self) -> &mut Iteration<'a, V> {
        &mut self.0
    }

    fn advance(&mut self, at: Depth) -> Result<(), OutOfFuel> {
        let (next, is_widening_point) = self.evaluate(at)?;
        let changed = update::ascend(self.0.value(at), next, is_widening_point);
        self.0.update(at, changed, Phase::Widening);
        Ok(())
    }
}

struct Descent<'a, V> {
    widened: Ascent<'a, V>,
    narrowed: Iteration<'a, V>,
}

impl<'a, V: Lattice> Local<'a, V> for Descent<'a, V> {
    fn iteration(&mut self) -> &mut Iteration<'a, V> {
        &mut self.narrowed
    }

    fn initial_value(&mut self, unknown: Unknown) -> Result<V, OutOfFuel> {
        let sound = self.widened.solve(unknown)?;
        Ok(self.widened.0.value(sound).clone())
    }

    fn advance(&mut self, at: Depth) -> Result<(), OutOfFuel> {
        let (next, is_widening_point) = self.evaluate(at)?;
        let changed = update::descend(self.narrowed.value(at), next, is_widening_point);
        self.narrowed.update(at, changed, Phase::Narrowing);
        Ok(())
    }
}
