//! The labels of cases: what a run did most recently.

use std::hash::{Hash, Hasher};
use std::rc::Rc;

use rustc_hash::FxHasher;

use crate::lang::{NodeId, Relation};
use crate::size_limit::SizeLimit;

/// The most decisions that a history holds.
const LONGEST: SizeLimit = SizeLimit::new(24, 3);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Decision {
    /// The procedure began. Only a history that has been cut lacks this.
    Start,
    /// The branch at this node led to that one; past `!=`, with its operands in this order.
    Branch(NodeId, NodeId, Option<Relation>),
    /// The loop with this head has turned so often.
    Turns(NodeId, u32),
    /// The procedure with this exit returned, with a digest of its own decisions.
    Return(NodeId, u64),
    /// Recursive calls from here have gone so deep.
    Depth(u32),
}

impl Decision {
    fn replaces(self, earlier: Decision) -> bool {
        use Decision::*;
        match (self, earlier) {
            (Branch(own, ..), Branch(other, ..))
            | (Turns(own, _), Turns(other, _))
            | (Return(own, _), Return(other, _)) => own == other,
            _ => matches!((self, earlier), (Depth(_), Depth(_))),
        }
    }
}

/// The latest decision at each node, newest first. A program has finitely many.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct History(Rc<[Decision]>);

impl History {
    pub fn start() -> History {
        History([Decision::Start].into())
    }

    pub fn after(&self, latest: Decision) -> History {
        let earlier = self.0.iter().filter(|decision| !latest.replaces(**decision));
        History([&latest].into_iter().chain(earlier).take(LONGEST.get()).copied().collect())
    }

    /// A loop whose count was cut off is taken to be past its peeled turns.
    pub fn after_turn(&self, head: NodeId, peeled: u32, unrolled: u32) -> History {
        let counted = self.0.iter().find_map(|decision| match *decision {
            Decision::Turns(node, turns) if node == head => Some(turns + 1),
            _ => None,
        });
        let turns = counted.filter(|&turns| turns < peeled.saturating_add(unrolled));
        self.after(Decision::Turns(head, turns.unwrap_or(peeled)))
    }

    /// Notes how the callee came to its exit. Its own calls are left out, or recursion would make
    /// ever new digests.
    pub fn after_call(&self, exit: NodeId, callee: &History) -> History {
        let mut digest = FxHasher::default();
        let own = callee.0.iter().filter(|decision| !matches!(decision, Decision::Return(..)));
        own.for_each(|decision| decision.hash(&mut digest));
        self.after(Decision::Return(exit, digest.finish()))
    }

    /// Notes how deep the calls have gone, up to `most`.
    pub fn after_recursion(&self, callee: &History, most: u32) -> History {
        self.after(Decision::Depth((callee.depth() + 1).max(self.depth()).min(most)))
    }

    fn depth(&self) -> u32 {
        let depths = self.0.iter().filter_map(|decision| match decision {
            Decision::Depth(depth) => Some(*depth),
            _ => None,
        });
        depths.max().unwrap_or(0)
    }

    /// Whether `other` is this history, or was cut to it.
    pub fn covers(&self, other: &History) -> bool {
        other.0.starts_with(&self.0)
    }

    /// How many of the newest decisions the two have in common.
    pub fn shared(&self, other: &History) -> usize {
        self.0.iter().zip(other.0.iter()).take_while(|(own, other)| own == other).count()
    }

    pub fn cut(&self, length: usize) -> History {
        self.0.get(..length).map_or_else(|| self.clone(), |newest| History(newest.into()))
    }
}
