//! Terminating structured round-robin iteration (Schulze Frielinghaus, §3.3).

use super::iteration::{Depth, Iteration, Phase};
use super::order::Order;
use super::{OutOfFuel, Promises, Solution, Solver, System, update};
use crate::lattice::Lattice;

/// `tsrr`: stabilises all earlier unknowns before each step on a later one. Every unknown is
/// widened until it is sound, and from then on it and those before it are only narrowed.
///
/// The thesis evaluates all earlier unknowns again after every change, which is quadratic even
/// without a loop. Here those whose inputs and value are as they were are skipped.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tsrr;

impl<V: Lattice> Solver<V> for Tsrr {
    fn promises(&self) -> Promises {
        Promises::GLOBAL
    }

    fn solve(&self, system: &dyn System<V>) -> Result<Solution<V>, OutOfFuel> {
        let mut iteration = Iteration::in_order(system, &Order::of(system));
        while let Some(at) = iteration.next(0) {
            let next = iteration.evaluate(at)?;
            if next.leq(iteration.value(at)) {
                narrow_from(&mut iteration, at, next)?;
            } else {
                let widened = update::widen(iteration.value(at), &next);
                store(&mut iteration, at, widened, Phase::Widening);
            }
        }
        Ok(iteration.solution())
    }
}

/// Narrows an unknown that has become sound, with all before it, until they are stable.
fn narrow_from<V: Lattice>(
    iteration: &mut Iteration<'_, V>,
    floor: Depth,
    mut next: V,
) -> Result<(), OutOfFuel> {
    let mut at = floor;
    loop {
        let narrowed = update::narrow(iteration.value(at), &next);
        store(iteration, at, narrowed, Phase::Narrowing);
        let Some(queued) = iteration.next(floor) else { return Ok(()) };
        (at, next) = (queued, iteration.evaluate(queued)?);
    }
}

fn store<V: Lattice>(iteration: &mut Iteration<'_, V>, at: Depth, value: Option<V>, phase: Phase) {
    if iteration.update(at, value, phase) {
        iteration.enqueue(at);
    }
}
