//! Cases that remember what was computed from them.
//!
//! A solver evaluates a statement again whenever any disjunct before it changes. The others are the
//! same objects as before, and answer from memory: if a loop head goes from `A` to `A ∨ B`, the body
//! is worked out for `B` alone. A case never changes and a [`Step`] names all else that its result
//! depends on, so a remembered answer is the one that would be computed.

use std::cell::RefCell;
use std::hash::BuildHasher;
use std::rc::Rc;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::logic::{Classes, Names};
use super::model::Model;
use super::naming::Naming;
use super::{Case, Halt, Side};
use crate::lang::{EdgeId, NodeId, VarId};

/// Something that is done to a case.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Step {
    Execute(EdgeId),
    Skip,
    /// The obligation at this position has this outcome.
    Decide(NodeId, usize, bool),
    Forget(Vec<VarId>),
    /// The return to a site, and to the frame that has this number in the [`Pool`].
    Return(usize, usize),
    Saturate,
    /// Decides the predicates without arguments that keep cases apart.
    Distinguish,
    /// With the abstraction predicates of this digest.
    Blur(u64),
}

pub(super) type Shared<S> = Rc<Memoised<S>>;

/// `None` stands for the case itself, which it cannot own.
type Successors<S> = Result<Vec<Option<Shared<S>>>, Halt>;

pub(super) struct Memoised<S> {
    pub case: Case<S>,
    successors: RefCell<Vec<(Step, Successors<S>)>>,
    names: RefCell<Option<(u64, Rc<Names>)>>,
}

impl<S> Drop for Memoised<S> {
    /// The chain of successors is as long as the program.
    fn drop(&mut self) {
        let successors = self.successors.take();
        if !successors.is_empty() {
            crate::stack::grown(|| drop(successors));
        }
    }
}

impl<S: Side> Memoised<S> {
    pub fn new(case: Case<S>) -> Shared<S> {
        Rc::new(Memoised { case, successors: RefCell::default(), names: RefCell::default() })
    }

    /// The cases that `take` makes of this one. It is called once for each `step`.
    pub fn after(
        self: &Shared<S>,
        step: Option<&Step>,
        take: impl FnOnce(Case<S>) -> Result<Vec<Case<S>>, Halt>,
    ) -> Result<Vec<Shared<S>>, Halt> {
        let share = |case: Case<S>| (case != self.case).then(|| Memoised::new(case));
        self.recall(step, || Ok(take(self.case.clone())?.into_iter().map(share).collect()))
    }

    /// As [`Memoised::after`], where equal results of other steps are to be the same objects.
    pub fn after_pooled(
        self: &Shared<S>,
        step: &Step,
        pool: &Pool<S>,
        take: impl FnOnce(Case<S>) -> Result<Vec<Case<S>>, Halt>,
    ) -> Result<Vec<Shared<S>>, Halt> {
        let share = |case| Some(pool.intern(case).1);
        self.recall(Some(step), || Ok(take(self.case.clone())?.into_iter().map(share).collect()))
    }

    /// Itself in the form that a statement can read, unless that shows it to be infeasible.
    pub fn saturated(self: &Shared<S>, model: &Model) -> Result<Option<Shared<S>>, Halt> {
        if !self.case.side.is_widened() {
            return Ok(Some(self.clone()));
        }
        let saturate = |case: Case<S>| Ok(vec![case.refined(model, |_| Ok(()))?.0]);
        Ok(self.after(Some(&Step::Saturate), saturate)?.pop())
    }

    fn recall(
        self: &Shared<S>,
        step: Option<&Step>,
        work_out: impl FnOnce() -> Successors<S>,
    ) -> Result<Vec<Shared<S>>, Halt> {
        let owned = |successors: &Successors<S>| {
            let cases = successors.as_ref().map_err(|halt| *halt)?.iter();
            Ok(cases.map(|case| case.as_ref().unwrap_or(self).clone()).collect())
        };
        if let Some((_, known)) =
            self.successors.borrow().iter().find(|(done, _)| Some(done) == step)
        {
            return owned(known);
        }
        let successors = match work_out() {
            Err(Halt::Infeasible) => Ok(Vec::new()),
            outcome => outcome,
        };
        let result = owned(&successors);
        self.successors.borrow_mut().extend(step.map(|step| (step.clone(), successors)));
        result
    }

    pub fn names(&self, naming: &Naming) -> Rc<Names> {
        let mut cached = self.names.borrow_mut();
        cached.take_if(|(digest, _)| *digest != naming.digest());
        let compute = || (naming.digest(), Rc::new(naming.names(&self.case.facts)));
        cached.get_or_insert_with(compute).1.clone()
    }

    /// Its canonical abstraction, unless that shows it to be infeasible.
    pub fn blurred(
        self: &Shared<S>,
        model: &Model,
        naming: &Naming,
    ) -> Result<Option<Shared<S>>, Halt> {
        let blur = |case: Case<S>| Ok(vec![case.blurred(model, naming)?]);
        Ok(self.after(Some(&Step::Blur(naming.digest())), blur)?.pop())
    }

    /// Whether it embeds in `other`, with each node going to the node of the same name.
    pub fn embeds_by_name(&self, other: &Memoised<S>, naming: &Naming) -> bool {
        self.embedded_by_name(other, naming).is_some()
    }

    /// If it does, itself with its nodes numbered as those of `other`.
    pub fn embedded_by_name(&self, other: &Memoised<S>, naming: &Naming) -> Option<Case<S>> {
        let (own, theirs) = (self.names(naming), other.names(naming));
        if own.missing_from(&theirs) != Classes::NONE
            || theirs.missing_from(&own).meets(other.case.facts.present())
            || !self.may_embed(other)
        {
            return None;
        }
        let map = own.onto(&theirs, &other.case.facts).ok()?;
        let facts =
            Some(self.case.facts.regrouped(&map)).filter(|own| own.is_below(&other.case.facts))?;
        let side = self.case.side.regrouped(&self.case.facts, &map);
        side.is_below(&facts, &other.case.side).then_some(Case { facts, side, ..self.case })
    }

    /// Whether it embeds in `other` in any way.
    pub fn embeds(&self, other: &Memoised<S>) -> bool {
        let is_below = |map: &_| {
            let own = self.case.regrouped(map);
            own.side.is_below(&own.facts, &other.case.side)
        };
        self.may_embed(other) && self.case.facts.embeds_in(&other.case.facts, is_below)
    }

    /// Compares what needs no map of the nodes. Most pairs of cases already differ there.
    fn may_embed(&self, other: &Memoised<S>) -> bool {
        let (own, other) = (&self.case, &other.case);
        own.origins & !other.origins == 0
            && own.facts.may_embed_in(&other.facts)
            && own.side.may_be_below(&other.side)
    }

    /// Whether it embeds in `other`, with each node going to the node of the same number.
    pub fn embeds_by_number(&self, other: &Memoised<S>) -> bool {
        let (own, other) = (&self.case, &other.case);
        own.origins & !other.origins == 0
            && own.facts.is_below(&other.facts)
            && own.side.is_below(&own.facts, &other.side)
    }
}

/// The cases at which procedures start and to which they return, each stored once. Contexts that
/// have a case in common then share what is computed from it.
pub(super) struct Pool<S> {
    cases: RefCell<Vec<Shared<S>>>,
    by_hash: RefCell<FxHashMap<u64, Vec<usize>>>,
}

impl<S: Side> Pool<S> {
    pub fn new() -> Self {
        Pool { cases: RefCell::default(), by_hash: RefCell::default() }
    }

    /// The stored case that equals this one, and its number.
    pub fn intern(&self, case: Case<S>) -> (usize, Shared<S>) {
        let (mut cases, mut by_hash) = (self.cases.borrow_mut(), self.by_hash.borrow_mut());
        let hash =
            FxBuildHasher.hash_one((case.scope, case.origins, &case.facts, case.side.digest()));
        let alike = by_hash.entry(hash).or_default();
        let number =
            alike.iter().copied().find(|&it| cases[it].case == case).unwrap_or_else(|| {
                alike.push(cases.len());
                cases.push(Memoised::new(case));
                cases.len() - 1
            });
        (number, cases[number].clone())
    }
}

impl<S> Drop for Pool<S> {
    /// A case can be its own successor by way of a loop, and every such cycle passes through here.
    fn drop(&mut self) {
        self.cases.get_mut().iter().for_each(|case| drop(case.successors.take()));
    }
}
