//! Checks a solution without trusting the solver that found it.
//!
//! A post-solution, `σ(y) ⊒ f_y(σ)` for every `y` that the roots depend on, is verified by
//! evaluating each right-hand side once. On a system that is not monotone most solvers promise
//! less: `σ(y) ⊒ ⊓ { f_y(σ') | σ ⊑ σ' }`. That meet is over infinitely many assignments, so where
//! the first test fails the checker needs witnesses, and it gets them by watching the solver run
//! again. An evaluation of `f_y` that read only values above the final ones lies above the meet. So
//! does any value above such a one, and the narrowing of two such values. `σ(y)` must be among them.
//! A solver that lost a dependency, or narrowed a value that was not yet sound, has no witness.

use std::cell::RefCell;
use std::fmt::{self, Debug};
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Lookup, OutOfFuel, Solution, Solver, System, Unknown};
use crate::lattice::{Dynamic, Lattice};

/// An unknown whose value is not what its solver promised.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("unknown {} {reason}", unknown.0)]
#[non_exhaustive]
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
    let mut unexplained = Vec::new();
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
        if !needed.leq(value) {
            unexplained.push((unknown, Some(needed)));
        }
    }
    let history = match unexplained.is_empty() || solver.promises().post_solution {
        true => History::default(),
        false => watch(solver, system),
    };
    while let Some((unknown, needed)) = unexplained.pop() {
        let (value, history) = (solution.value(unknown), history.borrow());
        let events = history.get(&unknown).map_or(&[][..], Vec::as_slice);
        // A witness may rest on unknowns that the roots no longer depend on. They need one too.
        let mut rests_on = |read| unexplained.extend(seen.insert(read).then_some((read, None)));
        if !is_witnessed(&value, events, solution, &mut rests_on) {
            let reason = match needed {
                Some(needed) => format!("is {value:?}, but its equation gives {needed:?}"),
                None => format!("is {value:?}, which no evaluation bears out"),
            };
            return Err(Flaw { unknown, reason });
        }
    }
    Ok(())
}

enum Event {
    Evaluated { read: Vec<(Unknown, Dynamic)>, result: Dynamic },
    Narrowed { operands: [Dynamic; 2], result: Dynamic },
}

type History = Rc<RefCell<FxHashMap<Unknown, Vec<Event>>>>;

fn is_witnessed(
    value: &Dynamic,
    events: &[Event],
    solution: &Solution<Dynamic>,
    rests_on: &mut dyn FnMut(Unknown),
) -> bool {
    let mut witnesses: Vec<&Dynamic> = Vec::new();
    let covers = |value: &Dynamic, all: &[&Dynamic]| all.iter().rev().any(|one| one.leq(value));
    for event in events {
        if let Event::Evaluated { read, result } = event
            && read
                .iter()
                .all(|(unknown, then)| solution.get(*unknown).is_some_and(|now| now.leq(then)))
        {
            read.iter().for_each(|(unknown, _)| rests_on(*unknown));
            witnesses.push(result);
        }
    }
    for event in events {
        if let Event::Narrowed { operands, result } = event
            && operands.iter().all(|operand| covers(operand, &witnesses))
        {
            witnesses.push(result);
        }
    }
    covers(value, &witnesses)
}

fn watch(solver: &dyn Solver<Dynamic>, system: &dyn System<Dynamic>) -> History {
    let watched = WatchedSystem { system, history: History::default() };
    // If the fuel runs out, what happened until then is still evidence.
    _ = solver.solve(&watched);
    watched.history
}

struct WatchedSystem<'a> {
    system: &'a dyn System<Dynamic>,
    history: History,
}

impl System<Dynamic> for WatchedSystem<'_> {
    fn roots(&self) -> Vec<Unknown> {
        self.system.roots()
    }

    fn evaluate(
        &self,
        unknown: Unknown,
        lookup: Lookup<'_, Dynamic>,
    ) -> Result<Dynamic, OutOfFuel> {
        let mut read = Vec::new();
        let value = self.system.evaluate(unknown, &mut |other| {
            let value =
                lookup(other)?.get().map_or_else(Dynamic::bottom, |w: &Watched| w.value.clone());
            read.push((other, value.clone()));
            Ok(value)
        })?;
        let event = Event::Evaluated { read, result: value.clone() };
        self.history.borrow_mut().entry(unknown).or_default().push(event);
        Ok(Dynamic::new(Watched { value, owner: Some((unknown, self.history.clone())) }))
    }

    fn dependencies(&self) -> Option<Vec<Vec<Unknown>>> {
        self.system.dependencies()
    }
}

/// A value that reports its narrowings.
#[derive(Clone)]
struct Watched {
    value: Dynamic,
    owner: Option<(Unknown, History)>,
}

impl Lattice for Watched {
    fn bottom() -> Self {
        Watched { value: Dynamic::bottom(), owner: None }
    }

    fn is_bottom(&self) -> bool {
        self.value.is_bottom()
    }

    fn leq(&self, other: &Self) -> bool {
        self.value.leq(&other.value)
    }

    fn join_with(&mut self, other: &Self) {
        self.value.join_with(&other.value);
    }

    fn widen_with(&mut self, next: &Self) {
        self.value.widen_with(&next.value);
    }

    fn narrow_with(&mut self, next: &Self) {
        let operands = [self.value.clone(), next.value.clone()];
        self.value.narrow_with(&next.value);
        if let Some((unknown, history)) = &self.owner {
            let event = Event::Narrowed { operands, result: self.value.clone() };
            history.borrow_mut().entry(*unknown).or_default().push(event);
        }
    }
}

impl Debug for Watched {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.value.fmt(f)
    }
}
