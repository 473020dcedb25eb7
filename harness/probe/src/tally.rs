//! What was checked, how long it took, and how often it was the best possible.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::operation::Kind;
use crate::subject::Reply;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Tally(pub BTreeMap<Kind, Count>);

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Count {
    /// Calls whose result or answer an oracle judged, and those to which it objected.
    pub checked: u64,
    pub failed: u64,
    /// Calls whose best result is known, and those that gave it.
    pub rated: u64,
    pub best: u64,
    /// Calls that were timed, and their time together.
    pub timed: u64,
    pub nanoseconds: u64,
}

impl Tally {
    pub fn of(&mut self, kind: Kind) -> &mut Count {
        self.0.entry(kind).or_default()
    }

    pub(crate) fn count(&mut self, kind: Kind, reply: &Reply) {
        let count = self.of(kind);
        count.checked += u64::from(kind != Kind::Facts);
        count.timed += u64::from(reply.nanoseconds.is_some());
        count.nanoseconds = count.nanoseconds.saturating_add(reply.nanoseconds.unwrap_or(0));
    }

    pub(crate) fn rate(&mut self, kind: Kind, is_best: bool) {
        self.of(kind).rated += 1;
        self.of(kind).best += u64::from(is_best);
    }

    pub fn add(&mut self, other: &Tally) {
        for (&kind, more) in &other.0 {
            let own = self.of(kind);
            own.checked += more.checked;
            own.failed += more.failed;
            own.rated += more.rated;
            own.best += more.best;
            own.timed += more.timed;
            own.nanoseconds = own.nanoseconds.saturating_add(more.nanoseconds);
        }
    }

    pub fn checked(&self) -> u64 {
        self.0.values().map(|count| count.checked).sum()
    }
}
