//! Climbs by mutation toward the program on which a configuration does the most work for each line.

use std::time::{Duration, Instant};

use domains::lang::syntax::Module;
use generator::Family;

use crate::program::Source;
use crate::results::{Cell, Configuration, Outcome};
use crate::run::invariants::Detail;
use crate::run::worker::Worker;
use crate::subject::Limits;

/// The size of the programs that it starts from.
const FIRST_LINES: usize = 40;

/// How many of the costliest programs are kept to mutate.
const POPULATION: usize = 4;

/// Every analysis has a fixed cost, which would make the empty program the worst.
const FIXED_LINES: usize = 20;

pub(crate) struct Measured {
    pub module: Module,
    pub lines: usize,
    pub cell: Cell,
}

impl Measured {
    /// `None` if it is no program, or the configuration does not apply to it.
    pub fn of(
        worker: &mut Worker<'_>,
        module: Module,
        of: &Configuration,
        limits: &Limits,
    ) -> Option<Measured> {
        let text = module.to_string();
        let lines = text.lines().filter(|line| !line.trim().is_empty()).count();
        let cell = worker
            .analyze(&Source::text("candidate", text), of, limits, Detail::default())
            .ok()?
            .cell;
        (cell.outcome != Outcome::Inapplicable).then_some(Measured { module, lines, cell })
    }

    /// Allocations see the work within an operation, and are the same in every run. A library
    /// allocates in its own process, so there the requests that we make stand in for them.
    pub fn work(&self) -> f64 {
        match self.cell.outcome {
            Outcome::Ok => (self.cell.counters.allocations + self.cell.counters.evaluations) as f64,
            _ => f64::INFINITY,
        }
    }

    pub fn work_a_line(&self) -> f64 {
        self.work() / (self.lines + FIXED_LINES) as f64
    }
}

/// The costliest program that it finds in this time, and the work for each line of a usual one.
/// One that does not end within the limits ends the search.
pub(crate) fn search(
    worker: &mut Worker<'_>,
    of: &Configuration,
    limits: &Limits,
    seed: u64,
    time: Duration,
) -> Option<(Measured, f64)> {
    let (deadline, mut random) = (Instant::now() + time, fastrand::Rng::with_seed(seed));
    let first = Family::ALL.map(|family| generator::from_seed(family, seed, FIRST_LINES).module);
    let mut population: Vec<Measured> =
        first.into_iter().filter_map(|it| Measured::of(worker, it, of, limits)).collect();
    let sort = |population: &mut Vec<Measured>| {
        population.sort_by(|a, b| b.work_a_line().total_cmp(&a.work_a_line()))
    };
    sort(&mut population);
    let usual = population.get(population.len() / 2)?.work_a_line();
    while Instant::now() < deadline && population[0].work().is_finite() {
        population.truncate(POPULATION);
        let parent = &population[random.usize(..population.len())].module;
        let child = generator::mutate(parent, random.u64(..)).ok();
        population.extend(child.and_then(|it| Measured::of(worker, it.module, of, limits)));
        sort(&mut population);
    }
    Some((population.swap_remove(0), usual))
}
