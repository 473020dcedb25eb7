//! The terminating structured mixed-phase solver (Schulze Frielinghaus, §3.6), and the restart that
//! its §4.2 leaves open.

use rustc_hash::FxHashMap;

use super::iteration::{Depth, Iteration, Local, Phase};
use super::{OutOfFuel, Promises, Solution, Solver, System, update};
use crate::lattice::Lattice;

/// Bounding a widening voids its guarantee of termination, so each unknown gets only so many.
const BOUNDED_WIDENINGS: u32 = 8;

/// An inner loop head that has come to rest is replaced when the outer loop descends, which lets it
/// narrow afresh. That is exponential in the depth of loops, so past this many descents in a row an
/// unknown only narrows.
const FREE_DESCENTS: u32 = 32;

/// `tsmp`: narrows a widening point, and all that is deeper, as soon as it is sound. Only a change
/// from above sets them widening again, so it cannot oscillate as [`Slr3`](super::Slr3) can.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tsmp;

/// `tsmp-restart`: solves twice, the second time bounding each widening by the first solution.
///
/// That keeps an overshoot from reaching inner loops, which narrowing could not take it back from.
/// The second solution is returned unless it is worse somewhere.
#[derive(Clone, Copy, Debug, Default)]
pub struct TsmpRestart;

impl<V: Lattice> Solver<V> for Tsmp {
    fn promises(&self) -> Promises {
        Promises::LOCAL
    }

    fn solve(&self, system: &dyn System<V>) -> Result<Solution<V>, OutOfFuel> {
        MixedPhase::solve_within(system, &Solution::default())
    }
}

impl<V: Lattice> Solver<V> for TsmpRestart {
    fn promises(&self) -> Promises {
        Promises::LOCAL
    }

    fn solve(&self, system: &dyn System<V>) -> Result<Solution<V>, OutOfFuel> {
        let first = Tsmp.solve(system)?;
        let second = MixedPhase::solve_within(system, &first)?;
        let is_no_worse =
            |(unknown, new): (_, &V)| first.get(unknown).is_none_or(|old| new.leq(old));
        Ok(if second.iter().all(is_no_worse) { second } else { first })
    }
}

struct MixedPhase<'a, V> {
    iteration: Iteration<'a, V>,
    bounds: &'a Solution<V>,
    times_bounded: FxHashMap<Depth, u32>,
    /// How often each unknown has descended since it last rose.
    descents: FxHashMap<Depth, u32>,
}

impl<'a, V: Lattice> MixedPhase<'a, V> {
    fn solve_within(
        system: &'a dyn System<V>,
        bounds: &'a Solution<V>,
    ) -> Result<Solution<V>, OutOfFuel> {
        let (iteration, times_bounded) = (Iteration::new(system), FxHashMap::default());
        MixedPhase { iteration, bounds, times_bounded, descents: FxHashMap::default() }
            .solve_roots()
    }

    fn narrow_from(&mut self, floor: Depth) -> Result<(), OutOfFuel> {
        while let Some(at) = self.iteration.next(floor) {
            let (next, is_widening_point) = self.evaluate(at)?;
            let descents = self.descents.entry(at).or_default();
            let only_narrows = is_widening_point || *descents >= FREE_DESCENTS;
            let changed = update::descend(self.iteration.value(at), next, only_narrows);
            *descents += u32::from(changed.is_some());
            self.iteration.update(at, changed, Phase::Narrowing);
        }
        Ok(())
    }

    /// A lattice has no meet, but narrowing by the bound keeps all that the meet would.
    fn bounded(&mut self, at: Depth, widened: V, next: &V) -> V {
        let Some(bound) = self.bounds.get(self.iteration.unknown(at)) else { return widened };
        let times = self.times_bounded.entry(at).or_default();
        *times += 1;
        let covers_both = |value: &V| next.leq(value) && self.iteration.value(at).leq(value);
        let narrowed = (*times <= BOUNDED_WIDENINGS).then(|| update::narrow(&widened, bound));
        narrowed.flatten().filter(covers_both).unwrap_or(widened)
    }
}

impl<'a, V: Lattice> Local<'a, V> for MixedPhase<'a, V> {
    fn iteration(&mut self) -> &mut Iteration<'a, V> {
        &mut self.iteration
    }

    /// One step on an unknown whose value may not be sound yet.
    fn advance(&mut self, at: Depth) -> Result<(), OutOfFuel> {
        let (next, is_widening_point) = self.evaluate(at)?;
        let old = self.iteration.value(at);
        let changed = match is_widening_point {
            true if next.leq(old) => {
                let narrowed = update::narrow(old, &next);
                self.iteration.update(at, narrowed, Phase::Narrowing);
                return self.narrow_from(at);
            }
            true => update::widen(old, &next).map(|widened| self.bounded(at, widened, &next)),
            false => update::replace(old, next),
        };
        if changed.is_some() {
            self.descents.remove(&at);
        }
        // The thesis waits for a change from below, which never comes if that is already at the top.
        if self.iteration.update(at, changed, Phase::Widening) && is_widening_point {
            self.iteration.enqueue(at);
        }
        Ok(())
    }
}
