//! The combination of any two sides (McCloskey, ch. 3). It knows neither, and treats them alike.
//!
//! **Invariant.** Both sides speak of the same classes: each hears of every split that the other
//! makes. They share nothing else but the facts.
//!
//! Each side's saturation is sound alone, so they may take turns for any number of rounds, and
//! stopping early costs only precision.

#[cfg(test)]
mod tests;

use crate::base::Thresholds;
use crate::lang::{Relation, VarId};
use crate::shape::logic::{Class, ClassMap, Infeasible, Predicate, Sort, Structure, Transition};
use crate::shape::model::{Bound, Builder, Dimension, Equation, Model, Number, Stage};
use crate::shape::{Halt, KeyClasses, OnSplit, Side};

/// The two sides could trade ever tighter bounds, so saturation stops after this many rounds.
const SATURATION_ROUNDS: usize = 6;

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Pair<A, B>(A, B);

/// Tells one side of the splits that the other makes, and passes them on.
fn telling(other: &mut impl Side, onward: OnSplit<'_>) -> impl FnMut(&Structure, Class, Class) {
    move |facts, class, part| {
        other.split(facts, class, part);
        onward(facts, class, part);
    }
}

impl<A: Side, B: Side> Side for Pair<A, B> {
    const TRACKS_INTEGERS: bool = A::TRACKS_INTEGERS || B::TRACKS_INTEGERS;

    fn declare(builder: &mut Builder<'_>, after: Stage) {
        A::declare(builder, after);
        B::declare(builder, after);
    }

    /// The sides take turns until the second has nothing new for the first (McCloskey, Fig. 3.1).
    fn saturate(
        &mut self,
        model: &Model,
        facts: &mut Structure,
        since: Option<&Structure>,
    ) -> Result<(), Infeasible> {
        let mut seen = None;
        for _ in 0..SATURATION_ROUNDS {
            self.0.saturate(model, facts, seen.as_ref().or(since))?;
            let seen = seen.insert(facts.clone());
            self.1.saturate(model, facts, since)?;
            if facts == seen {
                break;
            }
        }
        Ok(())
    }

    fn split(&mut self, facts: &Structure, class: Class, part: Class) {
        self.0.split(facts, class, part);
        self.1.split(facts, class, part);
    }

    fn regrouped(&self, facts: &Structure, map: &ClassMap) -> Self {
        Pair(self.0.regrouped(facts, map), self.1.regrouped(facts, map))
    }

    fn is_below(&self, facts: &Structure, other: &Self) -> bool {
        self.0.is_below(facts, &other.0) && self.1.is_below(facts, &other.1)
    }

    fn may_be_below(&self, other: &Self) -> bool {
        self.0.may_be_below(&other.0) && self.1.may_be_below(&other.1)
    }

    fn join_with(&mut self, other: &Self, facts: [&Structure; 2], widen: Option<&Thresholds>) {
        self.0.join_with(&other.0, facts, widen);
        self.1.join_with(&other.1, facts, widen);
    }

    fn narrow_with(&mut self, next: &Self, next_facts: &Structure) {
        self.0.narrow_with(&next.0, next_facts);
        self.1.narrow_with(&next.1, next_facts);
    }

    fn is_widened(&self) -> bool {
        self.0.is_widened() || self.1.is_widened()
    }

    fn assign(&mut self, facts: &Structure, target: Dimension, value: &Number) {
        self.0.assign(facts, target, value);
        self.1.assign(facts, target, value);
    }

    fn assign_weakly(&mut self, target: Dimension, source: Dimension) {
        self.0.assign_weakly(target, source);
        self.1.assign_weakly(target, source);
    }

    fn forget(&mut self, gone: &dyn Fn(Dimension) -> bool) {
        self.0.forget(gone);
        self.1.forget(gone);
    }

    fn project(&mut self, facts: &Structure, kept: &dyn Fn(Dimension) -> bool) {
        self.0.project(facts, kept);
        self.1.project(facts, kept);
    }

    fn meet_with(&mut self, other: &Self, facts: &Structure) {
        self.0.meet_with(&other.0, facts);
        self.1.meet_with(&other.1, facts);
    }

    fn related_to(&self, these: &dyn Fn(Dimension) -> bool) -> Vec<Dimension> {
        [self.0.related_to(these), self.1.related_to(these)].concat()
    }

    fn constrains(&self, dimension: Dimension) -> bool {
        self.0.constrains(dimension) || self.1.constrains(dimension)
    }

    fn constant(&self, dimension: Dimension) -> Option<i64> {
        self.0.constant(dimension).or_else(|| self.1.constant(dimension))
    }

    fn equations(&self) -> Vec<Equation> {
        [self.0.equations(), self.1.equations()].concat()
    }

    fn digest(&self) -> u64 {
        self.0.digest() ^ self.1.digest().rotate_left(1)
    }

    fn hit_limit(&self) -> bool {
        self.0.hit_limit() || self.1.hit_limit()
    }

    fn assume(&mut self, facts: &Structure, left: &Number, relation: Relation, right: &Number) {
        self.0.assume(facts, left, relation, right);
        self.1.assume(facts, left, relation, right);
    }

    fn follow(
        &mut self,
        model: &Model,
        predicate: Option<Predicate>,
        transition: &mut Transition,
        assigned: &mut Vec<Dimension>,
    ) {
        self.0.follow(model, predicate, transition, assigned);
        self.1.follow(model, predicate, transition, assigned);
    }

    fn translate(&self, model: &Model, facts: &Structure, sort: Sort, key: &Number) -> KeyClasses {
        use KeyClasses::{Among, Exactly};
        let first = self.0.translate(model, facts, sort, key);
        match (first, self.1.translate(model, facts, sort, key)) {
            (Exactly(class), _) | (_, Exactly(class)) => Exactly(class),
            (Among(some), Among(others)) => Among(some & others),
        }
    }

    fn single_out(
        &mut self,
        model: &Model,
        facts: &mut Structure,
        (sort, class): (Sort, Class),
        key: &Number,
        on_split: OnSplit<'_>,
    ) -> Result<Class, Halt> {
        let Pair(first, second) = self;
        let class =
            first.single_out(model, facts, (sort, class), key, &mut telling(second, on_split))?;
        second.single_out(model, facts, (sort, class), key, &mut telling(first, on_split))
    }

    fn split_at(
        &mut self,
        facts: &mut Structure,
        class: Class,
        at: &Number,
        on_split: OnSplit<'_>,
    ) -> Result<(), Halt> {
        let Pair(first, second) = self;
        first.split_at(facts, class, at, &mut telling(second, on_split))?;
        second.split_at(facts, class, at, &mut telling(first, on_split))
    }

    fn repartition(
        &mut self,
        model: &Model,
        facts: &mut Structure,
        abstraction: &[Predicate],
        on_split: OnSplit<'_>,
    ) -> Result<(), Halt> {
        let Pair(first, second) = self;
        first.repartition(model, facts, abstraction, &mut telling(second, on_split))?;
        second.repartition(model, facts, abstraction, &mut telling(first, on_split))
    }

    fn may_leak(&self, model: &Model, facts: &Structure, result: Option<VarId>) -> bool {
        self.0.may_leak(model, facts, result) && self.1.may_leak(model, facts, result)
    }

    fn bounds(&self) -> Vec<Bound> {
        [self.0.bounds(), self.1.bounds()].concat()
    }
}
