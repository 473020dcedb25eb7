//! Faults in solvers. Each distorts what a real solver is shown, or what it returns.

use std::cell::RefCell;

use domains::lattice::{Dynamic, Lattice};
use domains::solver::{
    Lookup, OutOfFuel, Promises, Solution, Solver, System, Tsmp, Unknown, Worklist, Wto,
};
use rustc_hash::FxHashMap;

use super::Fault;
use crate::SolverEntry;

pub(super) fn faults() -> Vec<Fault> {
    let entry = |name, summary, solver: Box<dyn Solver<Dynamic>>, mistake| {
        SolverEntry::new(name, summary, Mistaken { solver, mistake })
    };
    vec![
        Fault::solver(
            "worklist",
            entry(
                "lost-dependency",
                "an unknown that reads three others is not told when the last changes",
                Box::new(Worklist),
                Mistake::LosesDependency,
            ),
        ),
        Fault::solver(
            "tsmp",
            entry(
                "solution-has-holes",
                "an unknown whose value is bottom is left out of the solution",
                Box::new(Tsmp),
                Mistake::DropsUnreachable,
            ),
        ),
        Fault::solver(
            "wto",
            entry(
                "iteration-cap",
                "an unknown is taken to be stable after three evaluations",
                Box::new(Wto),
                Mistake::StopsAfter(3),
            ),
        ),
        Fault::solver(
            "tsmp",
            entry(
                "stale-lookup",
                "what an unknown reads is cached after eight evaluations",
                Box::new(Tsmp),
                Mistake::CachesLookupsAfter(8),
            ),
        ),
    ]
}

#[derive(Clone, Copy)]
enum Mistake {
    LosesDependency,
    DropsUnreachable,
    StopsAfter(usize),
    CachesLookupsAfter(usize),
}

struct Mistaken {
    solver: Box<dyn Solver<Dynamic>>,
    mistake: Mistake,
}

impl Solver<Dynamic> for Mistaken {
    fn promises(&self) -> Promises {
        self.solver.promises()
    }

    fn solve(&self, system: &dyn System<Dynamic>) -> Result<Solution<Dynamic>, OutOfFuel> {
        let distorted = Distorted { system, mistake: self.mistake, past: RefCell::default() };
        let (found, mut solution) = (self.solver.solve(&distorted)?, Solution::default());
        for (unknown, value) in found.iter() {
            if !(matches!(self.mistake, Mistake::DropsUnreachable) && value.is_bottom()) {
                solution.set(unknown, value.clone());
            }
        }
        Ok(solution)
    }
}

/// What an unknown's evaluations have left behind.
#[derive(Clone, Default)]
struct Past {
    evaluations: usize,
    value: Option<Dynamic>,
    read: FxHashMap<Unknown, Dynamic>,
}

struct Distorted<'a> {
    system: &'a dyn System<Dynamic>,
    mistake: Mistake,
    past: RefCell<FxHashMap<Unknown, Past>>,
}

impl System<Dynamic> for Distorted<'_> {
    fn roots(&self) -> Vec<Unknown> {
        self.system.roots()
    }

    fn evaluate(
        &self,
        unknown: Unknown,
        lookup: Lookup<'_, Dynamic>,
    ) -> Result<Dynamic, OutOfFuel> {
        let mut past = self.past.borrow().get(&unknown).cloned().unwrap_or_default();
        if let (Mistake::StopsAfter(cap), Some(value)) = (self.mistake, &past.value)
            && past.evaluations >= cap
        {
            return Ok(value.clone());
        }
        let caches =
            matches!(self.mistake, Mistake::CachesLookupsAfter(n) if past.evaluations >= n);
        let value = self.system.evaluate(unknown, &mut |other| {
            let current = lookup(other)?;
            if !caches || !past.read.contains_key(&other) {
                past.read.insert(other, current);
            }
            Ok(past.read[&other].clone())
        })?;
        (past.evaluations, past.value) = (past.evaluations + 1, Some(value.clone()));
        self.past.borrow_mut().insert(unknown, past);
        Ok(value)
    }

    fn dependencies(&self) -> Option<Vec<Vec<Unknown>>> {
        let mut dependencies = self.system.dependencies()?;
        if matches!(self.mistake, Mistake::LosesDependency) {
            dependencies.iter_mut().for_each(|reads| reads.truncate(2));
        }
        Some(dependencies)
    }
}
