//! The bookkeeping that all solvers share: values, priorities, dependencies and the queue.

use std::collections::BTreeSet;

use smallvec::SmallVec;

use super::order::Order;
use super::{OutOfFuel, Solution, System, Unknown};
use crate::lattice::Lattice;

/// The queue yields the deepest unknown first. A local solver meets unknowns from the root down,
/// so depth is the order of discovery, and the thesis's priority is its negative.
pub(super) type Depth = usize;

/// Whether values may still grow, or are known to be sound and may only shrink.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Phase {
    Widening,
    Narrowing,
}

struct Entry<V> {
    unknown: Unknown,
    value: V,
    /// Those that have read the current value.
    influenced: SmallVec<[Depth; 2]>,
    /// Those that read a value that has since been narrowed. They may read something else by now,
    /// but what they hold still rests on that value, so they must hear if this unknown grows again.
    once_influenced: SmallVec<[Depth; 2]>,
    is_widening_point: bool,
}

pub(super) struct Iteration<'a, V> {
    pub system: &'a dyn System<V>,
    depths: Vec<Option<Depth>>,
    entries: Vec<Entry<V>>,
    queue: BTreeSet<Depth>,
}

impl<'a, V: Lattice> Iteration<'a, V> {
    pub fn new(system: &'a dyn System<V>) -> Self {
        Iteration { system, depths: Vec::new(), entries: Vec::new(), queue: BTreeSet::new() }
    }

    /// All unknowns of a finite system, queued so that they come out in `order`.
    pub fn in_order(system: &'a dyn System<V>, order: &Order) -> Self {
        let mut iteration = Iteration::new(system);
        for &unknown in order.unknowns.iter().rev() {
            iteration.add(unknown, V::bottom());
        }
        iteration.queue.extend(0..order.unknowns.len());
        iteration
    }

    pub fn depth(&self, unknown: Unknown) -> Option<Depth> {
        self.depths.get(unknown.index()).copied().flatten()
    }

    /// Takes in a new unknown, deeper than all before it.
    pub fn add(&mut self, unknown: Unknown, value: V) -> Depth {
        if self.depths.len() <= unknown.index() {
            self.depths.resize(unknown.index() + 1, None);
        }
        self.depths[unknown.index()] = Some(self.entries.len());
        self.entries.push(Entry {
            unknown,
            value,
            influenced: SmallVec::new(),
            once_influenced: SmallVec::new(),
            is_widening_point: false,
        });
        self.entries.len() - 1
    }

    pub fn unknown(&self, at: Depth) -> Unknown {
        self.entries[at].unknown
    }

    pub fn value(&self, at: Depth) -> &V {
        &self.entries[at].value
    }

    /// Looks a value up for `reader`. An unknown that is read from below closes a cycle.
    pub fn read(&mut self, reader: Depth, at: Depth) -> V {
        let entry = &mut self.entries[at];
        entry.is_widening_point |= at <= reader;
        if entry.influenced.last() != Some(&reader) {
            entry.influenced.push(reader);
        }
        entry.value.clone()
    }

    /// Whether an unknown has been read from below since this was last asked.
    pub fn take_widening_point(&mut self, at: Depth) -> bool {
        std::mem::take(&mut self.entries[at].is_widening_point)
    }

    /// Evaluates a right-hand side of a system whose unknowns have all been added.
    pub fn evaluate(&mut self, at: Depth) -> Result<V, OutOfFuel> {
        let system = self.system;
        system.evaluate(self.unknown(at), &mut |read| {
            let read = self.depth(read).expect("a system reads only its stated dependencies");
            Ok(self.read(at, read))
        })
    }

    /// Stores a changed value and queues its readers. Says whether there was a change.
    pub fn update(&mut self, at: Depth, changed: Option<V>, phase: Phase) -> bool {
        let Some(value) = changed else { return false };
        let entry = &mut self.entries[at];
        entry.value = value;
        self.queue.extend(&entry.influenced);
        match phase {
            Phase::Widening => self.queue.extend(entry.once_influenced.drain(..)),
            Phase::Narrowing => entry.once_influenced.extend_from_slice(&entry.influenced),
        }
        entry.influenced.clear();
        true
    }

    pub fn enqueue(&mut self, at: Depth) {
        self.queue.insert(at);
    }

    /// Removes an unknown from the queue, and says whether it was there.
    pub fn dequeue(&mut self, at: Depth) -> bool {
        self.queue.remove(&at)
    }

    /// Removes the deepest queued unknown, if it is at least as deep as `floor`.
    pub fn next(&mut self, floor: Depth) -> Option<Depth> {
        self.queue.last().filter(|&&deepest| deepest >= floor)?;
        self.queue.pop_last()
    }

    /// The values, with `solution`'s for the unknowns that were not met.
    pub fn over(&self, mut solution: Solution<V>) -> Solution<V> {
        self.entries.iter().for_each(|entry| solution.set(entry.unknown, entry.value.clone()));
        solution
    }

    pub fn solution(&self) -> Solution<V> {
        self.over(Solution::default())
    }
}

/// A solver that discovers unknowns by evaluating right-hand sides.
pub(super) trait Local<'a, V: Lattice>: Sized {
    fn iteration(&mut self) -> &mut Iteration<'a, V>;

    /// Evaluates a queued unknown and updates it.
    fn advance(&mut self, at: Depth) -> Result<(), OutOfFuel>;

    fn initial_value(&mut self, _unknown: Unknown) -> Result<V, OutOfFuel> {
        Ok(V::bottom())
    }

    /// Adds an unknown that is met for the first time, and iterates until it and all that is
    /// deeper are stable.
    fn discover(&mut self, unknown: Unknown) -> Result<Depth, OutOfFuel> {
        let value = self.initial_value(unknown)?;
        let floor = self.iteration().add(unknown, value);
        self.iteration().enqueue(floor);
        while let Some(at) = self.iteration().next(floor) {
            self.advance(at)?;
        }
        Ok(floor)
    }

    fn solve(&mut self, unknown: Unknown) -> Result<Depth, OutOfFuel> {
        match self.iteration().depth(unknown) {
            Some(depth) => Ok(depth),
            None => crate::stack::grown(|| self.discover(unknown)),
        }
    }

    /// Evaluates a right-hand side, solving what it reads first. Also says whether the unknown is a
    /// widening point.
    fn evaluate(&mut self, at: Depth) -> Result<(V, bool), OutOfFuel> {
        let iteration = self.iteration();
        let is_widening_point = iteration.take_widening_point(at);
        let (system, unknown) = (iteration.system, iteration.unknown(at));
        let next = system.evaluate(unknown, &mut |read| {
            let read = self.solve(read)?;
            Ok(self.iteration().read(at, read))
        })?;
        Ok((next, is_widening_point))
    }

    fn solve_roots(&mut self) -> Result<Solution<V>, OutOfFuel> {
        for root in self.iteration().system.roots() {
            self.solve(root)?;
        }
        Ok(self.iteration().solution())
    }
}
