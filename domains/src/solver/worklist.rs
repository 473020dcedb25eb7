//! Chaotic iteration with a worklist.

use super::iteration::{Iteration, Phase};
use super::order::Order;
use super::{OutOfFuel, Promises, Solution, Solver, System, update};
use crate::lattice::Lattice;

/// `worklist`: widens at a set of cut points until nothing changes, then narrows at them.
///
/// All widening comes first, so a loop is analysed with the unnarrowed result of the loop before it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Worklist;

impl<V: Lattice> Solver<V> for Worklist {
    fn promises(&self) -> Promises {
        Promises::GLOBAL
    }

    fn solve(&self, system: &dyn System<V>) -> Result<Solution<V>, OutOfFuel> {
        let order = Order::of(system);
        let mut iteration = Iteration::in_order(system, &order);
        let positions = (0..order.unknowns.len()).rev();
        let is_cut_point: Vec<bool> = positions.map(|at| order.body(at).is_some()).collect();
        while let Some(at) = iteration.next(0) {
            let next = iteration.evaluate(at)?;
            let changed = update::ascend(iteration.value(at), next, is_cut_point[at]);
            iteration.update(at, changed, Phase::Widening);
        }
        for at in (0..is_cut_point.len()).filter(|&at| is_cut_point[at]) {
            iteration.enqueue(at);
        }
        while let Some(at) = iteration.next(0) {
            let next = iteration.evaluate(at)?;
            let changed = update::descend(iteration.value(at), next, is_cut_point[at]);
            iteration.update(at, changed, Phase::Narrowing);
        }
        Ok(iteration.solution())
    }
}
