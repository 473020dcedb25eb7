//! Bourdoncle, *Efficient Chaotic Iteration Strategies with Widenings*: the recursive strategy.

use std::ops::Range;

use super::iteration::{Depth, Iteration, Phase};
use super::order::Order;
use super::{OutOfFuel, Promises, Solution, Solver, System, update};
use crate::lattice::Lattice;

/// `wto`: stabilises the components of a weak topological order from the inside out, and narrows
/// each outermost component before it goes on to the next.
#[derive(Clone, Copy, Debug, Default)]
pub struct Wto;

impl<V: Lattice> Solver<V> for Wto {
    fn promises(&self) -> Promises {
        Promises::GLOBAL
    }

    fn solve(&self, system: &dyn System<V>) -> Result<Solution<V>, OutOfFuel> {
        let order = Order::of(system);
        let mut walk = Walk { iteration: Iteration::in_order(system, &order), order: &order };
        let mut position = 0;
        while position < order.unknowns.len() {
            let element = position..order.body(position).map_or(position + 1, |body| body.end);
            walk.stabilise(element.clone(), Phase::Widening)?;
            for head in element.clone().filter(|&inner| order.body(inner).is_some()) {
                walk.iteration.enqueue(walk.depth(head));
            }
            walk.stabilise(element.clone(), Phase::Narrowing)?;
            position = element.end;
        }
        Ok(walk.iteration.solution())
    }
}

/// The queue serves only to skip unknowns whose inputs have not changed.
struct Walk<'a, V> {
    iteration: Iteration<'a, V>,
    order: &'a Order,
}

impl<V: Lattice> Walk<'_, V> {
    fn depth(&self, position: usize) -> Depth {
        self.order.unknowns.len() - 1 - position
    }

    fn stabilise(&mut self, mut positions: Range<usize>, phase: Phase) -> Result<(), OutOfFuel> {
        while let Some(position) = positions.next() {
            self.visit(position, phase)?;
            if let Some(body) = self.order.body(position) {
                loop {
                    crate::stack::grown(|| self.stabilise(body.clone(), phase))?;
                    if !self.visit(position, phase)? {
                        break;
                    }
                }
                positions.start = body.end;
            }
        }
        Ok(())
    }

    /// Says whether the value changed.
    fn visit(&mut self, position: usize, phase: Phase) -> Result<bool, OutOfFuel> {
        let at = self.depth(position);
        if !self.iteration.dequeue(at) {
            return Ok(false);
        }
        let next = self.iteration.evaluate(at)?;
        let (old, is_head) = (self.iteration.value(at), self.order.body(position).is_some());
        let changed = match phase {
            Phase::Widening => update::ascend(old, next, is_head),
            Phase::Narrowing => update::descend(old, next, is_head),
        };
        Ok(self.iteration.update(at, changed, phase))
    }
}
