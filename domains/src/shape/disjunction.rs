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

use smallvec::SmallVec;

use super::case::feasible;
use super::logic::Truth;
use super::memo::{Memoised, Shared, Step};
use super::model::Model;
use super::naming::{Coarseness, Naming};
use super::steps::each;
use super::{Abstraction, Case, Halt, Side};
use crate::base::Thresholds;
use crate::lattice::Lattice;
use crate::size_limit::SizeLimit;

/// The most nodes that a merged structure may have, besides its nulls.
const MOST_NODES: SizeLimit = SizeLimit::new(36, 7);

const MOST_CASES_OF_EQUAL_NAMES: SizeLimit = SizeLimit::new(256, 6);
const MOST_CASES_OF_SUBSETS: SizeLimit = SizeLimit::new(64, 3);
const MOST_FINE_CASES: SizeLimit = SizeLimit::new(256, 6);

/// The state of the shape domains.
#[derive(Clone)]
pub(crate) enum Disjunction<S> {
    /// In the order of their models' numbers. There are several only where a context joins calls
    /// that give the callee different scopes, and cases of different scopes are never compared.
    Scopes(SmallVec<[Cases<S>; 1]>),
    /// What is left when even the coarsest abstraction does not fit.
    Anything,
}

/// The cases of one scope.
#[derive(Clone)]
pub(crate) struct Cases<S> {
    pub(super) model: Rc<Model>,
    pub(super) abstraction: Abstraction,
    pub(super) naming: Rc<Naming>,
    /// Never empty.
    pub(super) list: Vec<Shared<S>>,
}

impl<S: Side> From<Cases<S>> for Disjunction<S> {
    fn from(cases: Cases<S>) -> Self {
        Disjunction::Scopes((!cases.list.is_empty()).then_some(cases).into_iter().collect())
    }
}

impl<S: Side> Disjunction<S> {
    pub(super) fn scopes(&self) -> &[Cases<S>] {
        match self {
            Disjunction::Scopes(scopes) => scopes,
            Disjunction::Anything => &[],
        }
    }

    pub(super) fn in_scope(&self, of: &Model) -> Option<&Cases<S>> {
        self.scopes().iter().find(|cases| cases.model.number == of.number)
    }

    /// Lets `change` work on the cases of each scope, and drops a scope that is left with none.
    pub(super) fn change(&mut self, mut change: impl FnMut(&mut Cases<S>) -> Result<(), Halt>) {
        let Disjunction::Scopes(scopes) = self else { return };
        for cases in scopes.iter_mut() {
            match change(cases) {
                Ok(()) => {}
                Err(Halt::Infeasible) => cases.list.clear(),
                Err(Halt::Limit) => return *self = Disjunction::Anything,
            }
        }
        scopes.retain(|cases| !cases.list.is_empty());
    }

    /// Combines the cases of the scopes that both have, and takes over the others.
    fn absorb(
        &mut self,
        other: &Self,
        combine: impl Fn(&mut Cases<S>, &Cases<S>) -> Result<(), Halt>,
    ) {
        if let Disjunction::Anything = other {
            return *self = Disjunction::Anything;
        }
        self.change(|own| {
            let Some(other) = other.in_scope(&own.model) else { return Ok(()) };
            own.join_naming(other);
            combine(own, other)
        });
        let Disjunction::Scopes(scopes) = self else { return };
        for cases in other.scopes() {
            if let Err(at) = scopes.binary_search_by_key(&cases.model.number, |it| it.model.number)
            {
                scopes.insert(at, cases.clone());
            }
        }
    }

    pub(super) fn widen(&mut self, next: &Self, thresholds: &Thresholds) {
        self.absorb(next, |own, next| {
            own.merged(&next.list, thresholds).map(|list| own.list = list)
        });
    }

    /// A widening that blurs nothing while there is room.
    pub(super) fn widen_sides(&mut self, next: &Self, thresholds: &Thresholds) {
        self.absorb(next, |own, next| own.widen_sides(next, thresholds));
    }
}

impl<S: Side> Cases<S> {
    /// The most disjuncts that a state may have.
    fn most_cases(&self) -> usize {
        match self.abstraction {
            _ if self.model.is_fine() => MOST_FINE_CASES.get(),
            Abstraction::EqualNames => MOST_CASES_OF_EQUAL_NAMES.get(),
            Abstraction::Subsets => MOST_CASES_OF_SUBSETS.get(),
        }
    }

    /// Widens each case with the one that has outgrown it, and adds those that are new.
    fn widen_sides(&mut self, next: &Self, thresholds: &Thresholds) -> Result<(), Halt> {
        let before = self.list.clone();
        for new in &next.list {
            if self.list.iter().any(|own| Rc::ptr_eq(own, new) || new.embeds_by_number(own)) {
                continue;
            }
            let is_outgrown = |own: &Shared<S>| own.case.facts.is_below(&new.case.facts);
            let Some(own) = self.list[..before.len()].iter_mut().find(|own| is_outgrown(own))
            else {
                self.list.push(new.clone());
                continue;
            };
            let mut widened = own.case.clone();
            widened.join_with(&new.case, Some(thresholds));
            *own = if widened == new.case { new.clone() } else { Memoised::new(widened) };
        }
        if self.list.len() > self.most_cases() {
            self.list = before;
            self.list = self.merged(&next.list, thresholds)?;
        }
        Ok(())
    }

    /// Blurs every case, and merges those that the abstraction does not keep apart.
    pub(super) fn normalise(&mut self) -> Result<(), Halt> {
        self.list = self.merged(&[], &Thresholds::NONE)?;
        Ok(())
    }

    /// Splits each case on which a predicate that keeps cases apart is ½.
    pub(super) fn distinguish(&mut self) -> Result<(), Halt> {
        let model = &*self.model;
        if model.layout.distinguishing.is_empty() || self.naming.coarseness > Coarseness::Full {
            return Ok(());
        }
        let decide = |case: Case<S>, predicate| match case.facts.get(predicate, &[]) {
            Truth::Unknown => {
                feasible([true, false].map(|it| case.clone().assuming(model, predicate, &[], it)))
            }
            _ => Ok(vec![case]),
        };
        let split = |case| {
            let mut predicates = model.layout.distinguishing.iter();
            predicates.try_fold(vec![case], |cases, &it| each(cases, |case| decide(case, it)))
        };
        self.list = each(&self.list, |case| case.after(Some(&Step::Distinguish), split))?;
        Ok(())
    }

    /// Keeps all cases apart while there is room. Loop heads merge them.
    fn join_with(&mut self, other: &Self) -> Result<(), Halt> {
        let known = self.list.len();
        for case in &other.list {
            if !self.list[..known]
                .iter()
                .any(|own| Rc::ptr_eq(own, case) || case.embeds_by_number(own))
            {
                self.list.push(case.clone());
            }
        }
        if self.list.len() > self.most_cases() { self.normalise() } else { Ok(()) }
    }

    /// Only what a side has widened is narrowed. The facts stay as they are.
    fn narrow_with(&mut self, next: &Self) {
        let is_widened = self.list.iter().any(|stored| stored.case.side.is_widened());
        let Some(shares) = is_widened.then(|| self.shares_of(next)).flatten() else { return };
        for (stored, share) in self.list.iter_mut().zip(shares) {
            let Some(share) = share.filter(|_| stored.case.side.is_widened()) else { continue };
            let mut narrowed = stored.case.clone();
            narrowed.side.narrow_with(&share.side, &share.facts);
            if narrowed != stored.case {
                *stored = Memoised::new(narrowed);
            }
        }
    }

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
        let is_too_large = (facts.nodes() - facts.fixed()).len() > MOST_NODES.get();
        merged.insert(place.min(merged.len()), (signature, case));
        if is_too_large || merged.len() > self.most_cases() { Err(Halt::Limit) } else { Ok(()) }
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
        Disjunction::Scopes(SmallVec::new())
    }

    fn is_bottom(&self) -> bool {
        matches!(self, Disjunction::Scopes(scopes) if scopes.is_empty())
    }

    fn leq(&self, other: &Self) -> bool {
        let is_covered = |own: &Cases<S>| {
            other.in_scope(&own.model).is_some_and(|it| own.list.iter().all(|case| it.covers(case)))
        };
        match (self, other) {
            (_, Disjunction::Anything) => true,
            (Disjunction::Anything, _) => false,
            (Disjunction::Scopes(scopes), _) => scopes.iter().all(is_covered),
        }
    }

    fn join_with(&mut self, other: &Self) {
        self.absorb(other, Cases::join_with);
    }

    fn widen_with(&mut self, next: &Self) {
        self.widen(next, &Thresholds::NONE);
    }

    fn narrow_with(&mut self, next: &Self) {
        self.change(|own| {
            next.in_scope(&own.model).inspect(|next| own.narrow_with(next));
            Ok(())
        });
    }
}

impl<S: Side> Debug for Disjunction<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.invariant(), f)
    }
}
