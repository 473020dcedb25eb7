//! The harness with a planted slowdown that moves no counter: `tsmp` takes a tenth longer.
//!
//! `harness compare --time` must tell this binary from the real one.

use std::process::ExitCode;
use std::time::{Duration, Instant};

use domains::lattice::Lattice;
use domains::solver::{OutOfFuel, Promises, Solution, Solver, System, Tsmp};
use harness::{Registry, SolverEntry, measure};

struct Slowed;

impl<V: Lattice> Solver<V> for Slowed {
    fn promises(&self) -> Promises {
        Solver::<V>::promises(&Tsmp)
    }

    fn solve(&self, system: &dyn System<V>) -> Result<Solution<V>, OutOfFuel> {
        let (solution, cost) = measure(|| Tsmp.solve(system));
        let mut owed = cost.cpu_seconds / 10.0;
        // Time during which another process had the core does not count.
        while owed > 1e-6 {
            let end = Instant::now() + Duration::from_secs_f64(owed);
            owed -= measure(|| while Instant::now() < end {}).1.cpu_seconds;
        }
        solution
    }
}

fn main() -> ExitCode {
    harness::main(|| {
        let mut registry = Registry::builtin();
        registry.add_solver(SolverEntry::new("tsmp", "tsmp, a tenth slower", Slowed));
        registry
    })
}
