//! Each operation of a side, on the zones and on the equations.

use std::rc::Rc;

use super::affine::{Row, Space};
use super::{Integers, NEXT, ROUNDS, assume_absent, exactly, has_one_value};
use crate::base::Thresholds;
use crate::combined::zones::QuantifiedZones;
use crate::lang::Relation;
use crate::shape::logic::{Class, ClassMap, Infeasible, Predicate, Sort, Structure, Transition};
use crate::shape::model::{Bound, Builder, Dimension, Equation, Model, Number, Quantity, Stage};
use crate::shape::{Halt, KeyClasses, OnSplit, Side};

/// Sizes of merged classes add up. Their other dimensions no longer have one value.
fn regrouped(space: &Space, facts: &Structure, map: &ClassMap) -> Space {
    let mut space = space.clone();
    let group = |class: Class| facts.nodes().filter(|other| map.get(other) == map.get(class));
    let merged = facts.nodes().filter(|class| group(class).len() > 1);
    for class in merged.filter(|class| group(class).into_iter().next() == Some(class)) {
        let sizes = group(class).into_iter().map(|it| (Quantity::SIZE.at(it), -1));
        space.add(&Row::of(sizes.chain([(NEXT.at(class), 1)])));
    }
    space.forget(|it| it.quantity != NEXT && !(facts.nodes() - merged).contains(it.class));
    space.substitute(|it| {
        [if it.quantity == NEXT { Quantity::SIZE } else { it.quantity }.at(map.get(it.class))]
    });
    space
}

impl Side for Integers {
    const TRACKS_INTEGERS: bool = true;

    fn declare(builder: &mut Builder<'_>, after: Stage) {
        QuantifiedZones::declare(builder, after);
    }

    fn saturate(
        &mut self,
        model: &Model,
        facts: &mut Structure,
        since: Option<&Structure>,
    ) -> Result<(), Infeasible> {
        self.zones.saturate(model, facts, since)?;
        if !model.catalogue.has_equations {
            return Ok(());
        }
        for _ in 0..ROUNDS {
            let (space, before) = (self.learn(model, facts)?, self.zones.clone());
            self.teach(facts, &space);
            if self.zones == before {
                return Ok(());
            }
            self.zones.saturate(model, facts, since)?;
        }
        self.learn(model, facts).map(drop)
    }

    fn split(&mut self, facts: &Structure, class: Class, part: Class) {
        self.zones.split(facts, class, part);
        let size = Quantity::SIZE.at(class);
        self.forget_equations(|it| it.class == part || it.class == class && it != size);
        self.change(|space| {
            space.substitute(|it| {
                [it].into_iter().chain((it == size).then_some(Quantity::SIZE.at(part)))
            })
        });
    }

    fn regrouped(&self, facts: &Structure, map: &ClassMap) -> Self {
        let moved = |space: &Rc<Space>| match map.is_identity() {
            true => space.clone(),
            false => Rc::new(regrouped(space, facts, map)),
        };
        Integers { zones: self.zones.regrouped(facts, map), space: self.space.as_ref().map(moved) }
    }

    fn is_below(&self, facts: &Structure, other: &Self) -> bool {
        self.zones.is_below(facts, &other.zones)
            && other.space.as_ref().is_none_or(|other| {
                let mut own = self.space.as_deref().cloned().unwrap_or_default();
                assume_absent(&mut own, facts, other.dimensions());
                other.rows().iter().all(|row| own.implies(row))
            })
    }

    fn may_be_below(&self, other: &Self) -> bool {
        self.zones.may_be_below(&other.zones)
    }

    fn join_with(&mut self, other: &Self, facts: [&Structure; 2], thresholds: Option<&Thresholds>) {
        self.zones.join_with(&other.zones, facts, thresholds);
        self.space = self.space.as_deref().zip(other.space.as_deref()).map(|(own, other)| {
            let (mut left, mut right) = (own.clone(), other.clone());
            assume_absent(&mut left, facts[0], other.dimensions());
            assume_absent(&mut right, facts[1], own.dimensions());
            let mut joined = left.joined(&right);
            joined.forget(|it| {
                it.quantity != Quantity::SIZE && !facts.iter().all(|facts| has_one_value(facts, it))
            });
            Rc::new(joined)
        });
    }

    fn narrow_with(&mut self, next: &Self, next_facts: &Structure) {
        self.zones.narrow_with(&next.zones, next_facts);
    }

    fn is_widened(&self) -> bool {
        self.zones.is_widened()
    }

    fn assign(&mut self, facts: &Structure, target: Dimension, value: &Number) {
        self.zones.assign(facts, target, value);
        let next = Row::of([(NEXT.scalar(), 1)]);
        self.change(|space| {
            let value = exactly(facts, value).filter(|_| has_one_value(facts, target));
            let Some(row) = value.and_then(|it| next.combined(1, &it, -1)) else {
                return space.forget(|it| it == target);
            };
            space.add(&row);
            space.forget(|it| it == target);
            space.substitute(|it| [if it.quantity == NEXT { target } else { it }]);
        });
    }

    fn assign_weakly(&mut self, target: Dimension, source: Dimension) {
        self.zones.assign_weakly(target, source);
        self.forget_equations(|it| it == target);
    }

    fn forget(&mut self, gone: &dyn Fn(Dimension) -> bool) {
        self.zones.forget(gone);
        self.forget_equations(gone);
    }

    fn project(&mut self, facts: &Structure, kept: &dyn Fn(Dimension) -> bool) {
        self.zones.project(facts, kept);
        self.forget_equations(|it| !kept(it));
    }

    fn meet_with(&mut self, other: &Self, facts: &Structure) {
        self.zones.meet_with(&other.zones, facts);
        self.change(|space| {
            other.space.iter().flat_map(|it| it.rows()).for_each(|row| space.add(row))
        });
    }

    fn related_to(&self, these: &dyn Fn(Dimension) -> bool) -> Vec<Dimension> {
        // Two pivots are related through any dimension that their rows share.
        let rows = || {
            self.space.iter().flat_map(|it| it.rows()).filter(|row| row.dimensions().count() > 1)
        };
        let near: Vec<_> =
            rows().filter(|row| row.dimensions().any(these)).flat_map(Row::dimensions).collect();
        let related = rows().filter(|row| row.dimensions().any(|it| near.contains(&it)));
        related.flat_map(Row::dimensions).chain(self.zones.related_to(these)).collect()
    }

    fn constrains(&self, dimension: Dimension) -> bool {
        self.zones.constrains(dimension)
            || self.space.iter().flat_map(|it| it.dimensions()).any(|it| it == dimension)
    }

    fn constant(&self, dimension: Dimension) -> Option<i64> {
        self.zones.constant(dimension)
    }

    fn digest(&self) -> u64 {
        self.zones.digest()
    }

    fn hit_limit(&self) -> bool {
        self.zones.hit_limit()
    }

    fn assume(&mut self, facts: &Structure, left: &Number, relation: Relation, right: &Number) {
        self.zones.assume(facts, left, relation, right);
        let Some(space) = self.space.clone() else { return };
        let sides = exactly(facts, left).zip(exactly(facts, right));
        let Some(difference) =
            sides.and_then(|(left, right)| space.reduced(&left.combined(1, &right, -1)?))
        else {
            return;
        };
        match difference.value() {
            Some(value) if relation.holds(value.cmp(&0)) => {}
            Some(_) => self.change(|space| space.add(&Row::constant(1))),
            None if relation == Relation::Eq => self.change(|space| space.add(&difference)),
            None => self.zones.assume_sum(facts, &(&difference).into(), relation),
        }
    }

    /// A count that changes is forgotten. The sizes keep its relations, and give them back.
    fn follow(
        &mut self,
        model: &Model,
        predicate: Option<Predicate>,
        transition: &mut Transition,
        assigned: &mut Vec<Dimension>,
    ) {
        self.zones.follow(model, predicate, transition, assigned);
        for count in model.layout.counts.iter().filter(|_| predicate.is_none()) {
            if count
                .variable
                .into_iter()
                .chain([count.counted])
                .any(|it| transition.has_changed(it))
            {
                self.forget_equations(|it| it.quantity == count.quantity);
            }
        }
    }

    fn translate(&self, model: &Model, facts: &Structure, sort: Sort, key: &Number) -> KeyClasses {
        self.zones.translate(model, facts, sort, key)
    }

    fn single_out(
        &mut self,
        model: &Model,
        facts: &mut Structure,
        class: (Sort, Class),
        key: &Number,
        on_split: OnSplit<'_>,
    ) -> Result<Class, Halt> {
        self.splitting(on_split, |zones, on_split| {
            zones.single_out(model, facts, class, key, on_split)
        })
    }

    fn split_at(
        &mut self,
        facts: &mut Structure,
        class: Class,
        at: &Number,
        on_split: OnSplit<'_>,
    ) -> Result<(), Halt> {
        self.splitting(on_split, |zones, on_split| zones.split_at(facts, class, at, on_split))
    }

    fn repartition(
        &mut self,
        model: &Model,
        facts: &mut Structure,
        abstraction: &[Predicate],
        on_split: OnSplit<'_>,
    ) -> Result<(), Halt> {
        self.splitting(on_split, |zones, on_split| {
            zones.repartition(model, facts, abstraction, on_split)
        })
    }

    fn equations(&self) -> Vec<Equation> {
        self.space.iter().flat_map(|space| space.rows()).map(Equation::from).collect()
    }

    fn bounds(&self) -> Vec<Bound> {
        self.zones.bounds()
    }
}
