//! The values of the forward equations: abstract states that know where they are.

use std::fmt::{self, Debug};
use std::rc::Rc;

use super::meter::Meter;
use crate::domain::AnyDomain;
use crate::lang::NodeId;
use crate::lattice::{Dynamic, Lattice};

/// What all values of one analysis share.
pub(super) struct Shared {
    pub domain: AnyDomain,
    pub meter: Meter,
}

impl Shared {
    pub fn join(&self, state: &mut Dynamic, other: &Dynamic) {
        if !state.is_bottom() && !other.is_bottom() {
            self.meter.count(|counters| &mut counters.joins);
        }
        state.join_with(other);
    }

    pub fn widen(&self, state: &mut Dynamic, next: &Dynamic, at: NodeId) {
        if state.is_bottom() || next.is_bottom() {
            return state.join_with(next);
        }
        self.meter.count(|counters| &mut counters.widenings);
        self.domain.widen(state, next, at);
    }
}

/// A state at a node. Solvers see only [`Lattice`], so the node's thresholds and the delay of
/// widening have to travel with the value.
#[derive(Clone)]
pub(super) struct Located {
    /// `None` only in [`Lattice::bottom`].
    place: Option<(Rc<Shared>, NodeId)>,
    state: Dynamic,
    widenings: u32,
}

impl Located {
    pub fn wrap(shared: &Rc<Shared>, at: NodeId, state: Dynamic) -> Dynamic {
        Dynamic::new(Located { place: Some((shared.clone(), at)), state, widenings: 0 })
    }

    /// The state in a value that [`Located::wrap`] made.
    pub fn unwrap(value: &Dynamic) -> Dynamic {
        let located = value.get::<Located>();
        located.map_or_else(Dynamic::bottom, |located| located.state.clone())
    }
}

impl Lattice for Located {
    fn bottom() -> Self {
        Located { place: None, state: Dynamic::bottom(), widenings: 0 }
    }

    fn is_bottom(&self) -> bool {
        self.state.is_bottom()
    }

    fn leq(&self, other: &Self) -> bool {
        self.state.leq(&other.state)
    }

    fn join_with(&mut self, other: &Self) {
        match &self.place {
            Some((shared, _)) => shared.join(&mut self.state, &other.state),
            None => self.clone_from(other),
        }
    }

    fn widen_with(&mut self, next: &Self) {
        match &self.place {
            Some((shared, at)) if self.widenings >= shared.domain.widening_delay() => {
                shared.widen(&mut self.state, &next.state, *at);
            }
            _ => {
                self.join_with(next);
                self.widenings += 1;
            }
        }
    }

    fn narrow_with(&mut self, next: &Self) {
        self.state.narrow_with(&next.state);
    }
}

impl Debug for Located {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.place {
            Some((shared, at)) if !self.is_bottom() => {
                write!(f, "[{}]", shared.domain.invariant(&self.state, *at))
            }
            _ => f.write_str("bottom"),
        }
    }
}
