//! Disjunctions of cases, and when two of them are merged (McCloskey, §2.6.2).
//!
//! **Idea.** A class's *canonical name* is its sort with the values of the abstraction predicates.
//! Two cases are merged if the names of one are among those of the other; a class that only one of
//! them has may be empty in the result. So the empty list and the list of two become one case, and
//! `n` independent lists make one case where TVLA makes 3ⁿ.
//!
//! **Invariant.** A state stands for the union of its cases. In normal form no two can be merged.
//!
//! **Why it is sound, and ends.** Both cases embed in their join, and a case is dropped only if it
//! embeds in another. There are finitely many names, so the structures at a loop head stop growing,
//! and from then on the sides are widened.

use std::fmt::{self, Debug};
use std::rc::Rc;

use super::memo::{Memoised, Shared};
use super::model::Model;
use super::naming::{Coarseness, Naming};
use super::{Abstraction, Case, Halt, Side};
use crate::base::Thresholds;
use crate::lattice::Lattice;

/// The most nodes that a merged structure may have, besides its nulls.
const MOST_NODES: usize = 36;

impl Abstraction {
    /// The most disjuncts that a state may have.
    pub(super) fn most_cases(self) -> usize {
        match self {
            Abstraction::EqualNames => 256,
            Abstraction::Subsets => 64,
        }
    }
}

/// The state of the shape domains.
#[derive(Clone)]
pub(crate) enum Disjunction<S> {
    Nothing,
    Cases(Cases<S>),
    /// What is left when even the coarsest abstraction does not fit.
    Anything,
}

#[derive(Clone)]
pub(crate) struct Cases<S> {
    pub(super) model: Rc<Model>,
    pub(super) abstraction: Abstraction,
    pub(super) naming: Rc<Naming>,
    /// Never empty.
    pub(super) list: Vec<Shared<S>>,
}

impl<S: Side> Disjunction<S> {
    /// Replaces the cases by what `change` makes of them.
    pub(super) fn replace(
        &mut self,
        change: impl FnOnce(&mut Cases<S>) -> Result<Vec<Shared<S>>, Halt>,
    ) {
        let Disjunction::Cases(cases) = self else { return };
        match change(cases) {
            Ok(list) if !list.is_empty() => cases.list = list,
            Ok(_) | Err(Halt::Infeasible) => *self = Disjunction::Nothing,
            Err(Halt::Limit) => *self = Disjunction::Anything,
        }
    }

    /// Blurs every case, and merges those that the abstraction does not keep apart.
    pub(super) fn normalise(&mut self) {
        self.replace(|cases| cases.merged(&[], &Thresholds::NONE));
    }

    pub(super) fn widen(&mut self, next: &Self, thresholds: &Thresholds) {
        match (&mut *self, next) {
            (Disjunction::Cases(own), Disjunction::Cases(next)) => {
                own.join_naming(next);
                self.replace(|own| own.merged(&next.list, thresholds));
            }
            _ => self.join_with(next),
        }
    }
}

impl<S: Side> Cases<S> {
    fn join_naming(&mut self, other: &Self) {
        if self.naming != other.naming {
            Rc::make_mut(&mut self.naming).join_with(&other.naming);
        }
    }

    /// Its cases in normal form, widened by `next`. It coarsens the abstraction until they fit.
    fn merged(
        &mut self,
        next: &[Shared<S>],
        thresholds: &Thresholds,
    ) -> Result<Vec<Shared<S>>, Halt> {
        loop {
            let mut merged = Vec::new();
            let own = self.list.iter().map(|case| (case, None));
            let mut all = own.chain(next.iter().map(|case| (case, Some(thresholds))));
            match all.try_for_each(|(case, thresholds)| self.insert(&mut merged, case, thresholds))
            {
                Ok(()) => return Ok(merged.into_iter().map(|(_, case)| case).collect()),
                Err(_) if Rc::make_mut(&mut self.naming).coarsen(&self.model) => {}
                Err(halt) => return Err(halt),
            }
        }
    }

    /// Adds a case to some that cannot be merged with each other, and which come with signatures.
    fn insert(
        &self,
        merged: &mut Vec<(u64, Shared<S>)>,
        case: &Shared<S>,
        mut thresholds: Option<&Thresholds>,
    ) -> Result<(), Halt> {
        let Some(mut case) = case.blurred(&self.model, &self.naming)? else { return Ok(()) };
        let is_tvla = self.abstraction == Abstraction::EqualNames;
        let signature = self.naming.signature(&self.model, &case.case.facts, is_tvla);
        let mut place = merged.len();
        loop {
            let alike = merged.iter().enumerate().filter(|(_, (other, _))| *other == signature);
            let partners =
                alike.filter_map(|(index, (_, other))| Some((self.distance(&case, other)?, index)));
            let mut partners: Vec<_> = partners.collect();
            partners.sort_unstable();
            let covers = |&(_, index): &(_, usize)| {
                Rc::ptr_eq(&case, &merged[index].1)
                    || case.embeds_by_name(&merged[index].1, &self.naming)
            };
            if partners.iter().any(covers) {
                return Ok(());
            }
            let Some(&(_, index)) = partners.first() else { break };
            let (_, partner) = merged.remove(index);
            place = place.min(index);
            if thresholds.is_some() || !partner.embeds_by_name(&case, &self.naming) {
                case = self.joined(&partner, &case, thresholds.take())?;
            }
        }
        let facts = &case.case.facts;
        let is_too_large = (facts.nodes() - facts.fixed()).len() > MOST_NODES;
        merged.insert(place.min(merged.len()), (signature, case));
        if is_too_large || merged.len() > self.abstraction.most_cases() {
            Err(Halt::Limit)
        } else {
            Ok(())
        }
    }

    /// If two cases are to be merged, how many nodes of objects only one of them has.
    fn distance(&self, one: &Memoised<S>, other: &Memoised<S>) -> Option<usize> {
        let [only_one, only_other] = [(one, other), (other, one)].map(|(own, other)| {
            let missing = own.names(&self.naming).missing_from(&other.names(&self.naming));
            (missing & own.case.references(&self.model)).len()
        });
        let merges = match self.abstraction {
            _ if self.naming.coarseness > Coarseness::Full => true,
            Abstraction::EqualNames => only_one == 0 && only_other == 0,
            Abstraction::Subsets => only_one == 0 || only_other == 0,
        };
        merges.then_some(only_one + only_other)
    }

    /// The left side is neither saturated nor regrouped, or a widening might not end (McCloskey, Fig. 3.4).
    fn joined(
        &self,
        left: &Memoised<S>,
        right: &Memoised<S>,
        thresholds: Option<&Thresholds>,
    ) -> Result<Shared<S>, Halt> {
        let map = right.names(&self.naming).onto(&left.names(&self.naming), &left.case.facts)?;
        let mut joined = left.case.clone();
        joined.join_with(&right.case.regrouped(&map), thresholds);
        Ok(Memoised::new(joined))
    }

    /// For each of its cases, the join of those of `next` that embed in it; `None` if one embeds in
    /// none. A case that is narrowed by its share then still covers that share.
    fn shares_of(&self, next: &Self) -> Option<Vec<Option<Case<S>>>> {
        let mut shares: Vec<Option<Case<S>>> = vec![None; self.list.len()];
        for case in &next.list {
            let Some(case) = case.blurred(&self.model, &self.naming).ok()? else { continue };
            let mut homes = self.list.iter().zip(&mut shares);
            let (embedded, share) = homes.find_map(|(own, share)| {
                Some((case.embedded_by_name(own, &self.naming)?, share))
            })?;
            match share {
                Some(share) => share.join_with(&embedded, None),
                None => *share = Some(embedded),
            }
        }
        Some(shares)
    }

    /// Tries the cheap ways first. The search makes the order transitive, as solvers expect, where
    /// two nodes have one name or the abstraction differs.
    fn covers(&self, case: &Shared<S>) -> bool {
        let any = |test: &dyn Fn(&Shared<S>) -> bool| self.list.iter().any(test);
        if any(&|own| Rc::ptr_eq(own, case)) || any(&|own| case.embeds_by_number(own)) {
            return true;
        }
        match case.blurred(&self.model, &self.naming) {
            Ok(None) => true,
            Ok(Some(blurred)) if any(&|own| blurred.embeds_by_name(own, &self.naming)) => true,
            _ => any(&|own| case.embeds(own)),
        }
    }
}

impl<S: Side> Lattice for Disjunction<S> {
    fn bottom() -> Self {
        Disjunction::Nothing
    }

    fn is_bottom(&self) -> bool {
        matches!(self, Disjunction::Nothing)
    }

    fn leq(&self, other: &Self) -> bool {
        match (self, other) {
            (Disjunction::Nothing, _) | (_, Disjunction::Anything) => true,
            (Disjunction::Cases(own), Disjunction::Cases(other)) => {
                own.list.iter().all(|case| other.covers(case))
            }
            _ => false,
        }
    }

    /// Keeps all cases apart while there is room. Loop heads merge them.
    fn join_with(&mut self, other: &Self) {
        match (&mut *self, other) {
            (Disjunction::Anything, _) | (_, Disjunction::Nothing) => {}
            (Disjunction::Cases(own), Disjunction::Cases(other)) => {
                own.join_naming(other);
                let known = own.list.len();
                for case in &other.list {
                    if !own.list[..known]
                        .iter()
                        .any(|own| Rc::ptr_eq(own, case) || case.embeds_by_number(own))
                    {
                        own.list.push(case.clone());
                    }
                }
                if own.list.len() > own.abstraction.most_cases() {
                    self.normalise();
                }
            }
            _ => self.clone_from(other),
        }
    }

    fn widen_with(&mut self, next: &Self) {
        self.widen(next, &Thresholds::NONE);
    }

    /// Only what a side has widened is narrowed. The facts stay as they are.
    fn narrow_with(&mut self, next: &Self) {
        let (Disjunction::Cases(own), Disjunction::Cases(next)) = (self, next) else { return };
        let is_widened = own.list.iter().any(|stored| stored.case.side.is_widened());
        let Some(shares) = is_widened.then(|| own.shares_of(next)).flatten() else { return };
        for (stored, share) in own.list.iter_mut().zip(shares) {
            let Some(share) = share.filter(|_| stored.case.side.is_widened()) else { continue };
            let mut narrowed = stored.case.clone();
            narrowed.side.narrow_with(&share.side, &share.facts);
            if narrowed != stored.case {
                *stored = Memoised::new(narrowed);
            }
        }
    }
}

impl<S: Side> Debug for Disjunction<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.invariant(), f)
    }
}
