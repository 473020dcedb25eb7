//! A disjunction of labelled states.
//!
//! A value stands for the union of its cases. The labels add no meaning: they only choose which
//! cases are compared, joined and widened with which, so no mistake in them can cost soundness.

use super::history::History;
use crate::lattice::{Dynamic, Lattice};

/// The states of [`Partitioned`](super::Partitioned).
#[derive(Clone, Debug)]
pub struct Cases(
    /// Sorted by history, with none twice and none that is bottom.
    Vec<Case>,
);

#[derive(Clone, Debug)]
struct Case {
    history: History,
    state: Dynamic,
    widenings: u32,
}

impl Cases {
    /// Joins the states that have the same history.
    pub(super) fn gather(all: impl IntoIterator<Item = (History, Dynamic)>) -> Cases {
        let all = all.into_iter().filter(|(_, state)| !state.is_bottom());
        let mut cases =
            Cases(all.map(|(history, state)| Case { history, state, widenings: 0 }).collect());
        cases.normalize();
        cases
    }

    fn normalize(&mut self) {
        self.0.sort_by(|a, b| a.history.cmp(&b.history));
        self.0.dedup_by(|later, kept| {
            let is_same = later.history == kept.history;
            if is_same {
                kept.state.join_with(&later.state);
            }
            is_same
        });
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = (&History, &Dynamic)> {
        self.0.iter().map(|case| (&case.history, &case.state))
    }

    pub(super) fn states(&self) -> impl Iterator<Item = &Dynamic> {
        self.0.iter().map(|case| &case.state)
    }

    pub(super) fn update(&mut self, mut change: impl FnMut(&mut Dynamic)) {
        self.0.retain_mut(|case| {
            change(&mut case.state);
            case.widenings = 0;
            !case.state.is_bottom()
        });
    }

    pub(super) fn relabel(&mut self, change: impl Fn(&History) -> History) {
        self.0.iter_mut().for_each(|case| case.history = change(&case.history));
        self.normalize();
    }

    /// Cuts the histories to the greatest length that leaves at most `most` cases.
    pub(super) fn limit(&mut self, most: usize) {
        if self.0.len() > most {
            // Neighbours stay apart exactly if the length is more than they share.
            let pairs = self.0.windows(2);
            let mut shared: Vec<_> = pairs.map(|it| it[0].history.shared(&it[1].history)).collect();
            let (_, &mut length, _) = shared.select_nth_unstable(most - 1);
            self.relabel(|history| history.cut(length));
        }
    }

    /// The positions of the cases whose histories cover this one, the closest first.
    fn candidates<'a>(&'a self, history: &'a History) -> impl Iterator<Item = usize> + 'a {
        let end = self.0.partition_point(|case| case.history <= *history);
        // Only the empty history, which is the least, can cover one that it shares nothing with.
        let related = (1..end).rev().take_while(|&it| self.0[it].history.shared(history) > 0);
        related.chain(0..end.min(1)).filter(|&position| self.0[position].history.covers(history))
    }

    fn containing(&self, case: &Case) -> Option<usize> {
        self.candidates(&case.history).find(|&position| case.state.leq(&self.0[position].state))
    }

    /// `widen` gets a case, what it is to take in, and how often it was widened before.
    ///
    /// A case is added only if no history covers its own, and [`Cases::limit`] replaces histories by
    /// ones that cover them. So no history is added twice, and in the end only the states change.
    pub(super) fn widen_by(&mut self, next: &Cases, widen: impl Fn(&mut Dynamic, &Dynamic, u32)) {
        let mut added = Vec::new();
        for case in &next.0 {
            if self.containing(case).is_some() {
                continue;
            }
            let closest = self.candidates(&case.history).next();
            match closest.map(|position| &mut self.0[position]) {
                Some(own) => {
                    widen(&mut own.state, &case.state, own.widenings);
                    own.widenings += 1;
                }
                None => added.push(case.clone()),
            }
        }
        self.0.extend(added);
        self.normalize();
    }
}

impl Lattice for Cases {
    fn bottom() -> Self {
        Cases(Vec::new())
    }

    fn is_bottom(&self) -> bool {
        self.0.is_empty()
    }

    fn leq(&self, other: &Self) -> bool {
        self.0.iter().all(|case| other.containing(case).is_some())
    }

    fn join_with(&mut self, other: &Self) {
        self.0.extend_from_slice(&other.0);
        self.normalize();
    }

    fn widen_with(&mut self, next: &Self) {
        self.widen_by(next, |own, next, _| own.widen_with(next));
    }

    /// A case of `next` that lies in none of ours may overlap any of them, and then nothing moves.
    ///
    /// A case is narrowed by the join of those that lie in it. The inner order need not be
    /// transitive, least of all past a size limit, so it may no longer see them in the result. The
    /// case then stays as it is.
    fn narrow_with(&mut self, next: &Self) {
        let mut needed = vec![Vec::new(); self.0.len()];
        for case in &next.0 {
            let Some(position) = self.containing(case) else { return };
            needed[position].push(&case.state);
        }
        let mut needed = needed.iter();
        self.0.retain_mut(|case| {
            let parts = needed.next().expect("one for each case");
            let (mut joined, mut narrowed) = (Dynamic::bottom(), case.state.clone());
            parts.iter().for_each(|part| joined.join_with(part));
            narrowed.narrow_with(&joined);
            if parts.iter().all(|part| part.leq(&narrowed)) {
                case.state = narrowed;
            }
            !case.state.is_bottom()
        });
    }
}
