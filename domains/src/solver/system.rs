//! What a solver is given, and what it returns.

use crate::lattice::Lattice;

/// A variable of an equation system. Solvers keep tables by its number, so numbers should be dense.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Unknown(pub u32);

impl Unknown {
    /// Its number.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The system has been evaluated as often as it allows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("out of fuel")]
pub struct OutOfFuel;

/// How a right-hand side reads other unknowns. A local solver may solve them first.
pub type Lookup<'a, V> = &'a mut dyn FnMut(Unknown) -> Result<V, OutOfFuel>;

/// Equations `unknown = right-hand side`, possibly infinitely many.
pub trait System<V> {
    /// The unknowns whose values are wanted.
    fn roots(&self) -> Vec<Unknown>;

    /// The right-hand side of `unknown`: a function of the values that it looks up, and no more.
    /// It must be re-entrant, because a lookup may evaluate other unknowns.
    fn evaluate(&self, unknown: Unknown, lookup: Lookup<'_, V>) -> Result<V, OutOfFuel>;

    /// For a finite system on the unknowns `0..n`: for each, all that it can ever look up.
    fn dependencies(&self) -> Option<Vec<Vec<Unknown>>> {
        None
    }
}

/// Values for some unknowns.
#[derive(Clone, Debug)]
pub struct Solution<V> {
    values: Vec<Option<V>>,
}

impl<V> Default for Solution<V> {
    fn default() -> Self {
        Solution { values: Vec::new() }
    }
}

impl<V: Lattice> Solution<V> {
    /// The value of an unknown, if it has one.
    pub fn get(&self, unknown: Unknown) -> Option<&V> {
        self.values.get(unknown.index())?.as_ref()
    }

    /// The value of an unknown, or bottom.
    pub fn value(&self, unknown: Unknown) -> V {
        self.get(unknown).cloned().unwrap_or_else(V::bottom)
    }

    /// Gives an unknown a value.
    pub fn set(&mut self, unknown: Unknown, value: V) {
        if self.values.len() <= unknown.index() {
            self.values.resize(unknown.index() + 1, None);
        }
        self.values[unknown.index()] = Some(value);
    }

    /// The unknowns that have values, in order.
    pub fn iter(&self) -> impl Iterator<Item = (Unknown, &V)> {
        let numbered = (0..).map(Unknown).zip(&self.values);
        numbered.filter_map(|(unknown, value)| Some((unknown, value.as_ref()?)))
    }
}
