//! The integer side of the combined domain (McCloskey, §4.2).

mod arithmetic;
mod calls;
mod classes;
mod counting;
mod dimensions;
mod equations;
mod indices;
mod matrix;
mod overlaps;
mod predicates;
#[cfg(test)]
mod traps;

use std::rc::Rc;

use arithmetic::Sum;
use matrix::{Matrix, UNBOUNDED};

use crate::base::Thresholds;
use crate::lang::Relation;
use crate::shape::logic::{
    Class, ClassMap, Classes, Infeasible, Meaning, Predicate, Sort, Structure, Transition,
};
use crate::shape::model::{Bound, Builder, Dimension, Model, Number, Quantity, Stage};
use crate::shape::{Halt, KeyClasses, OnSplit, Side};
use crate::size_limit::SizeLimit;

/// Every step costs the square of the dimensions, so no more than this many are bounded.
const MOST_DIMENSIONS: SizeLimit = SizeLimit::new(120, 10);

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct QuantifiedZones {
    matrix: Rc<Matrix>,
    /// The classes that may have been empty when the matrix was last closed.
    doubtful: Classes,
    is_widened: bool,
    /// Whether a bound was dropped, for its size or for want of a dimension.
    hit_limit: bool,
}

impl QuantifiedZones {
    fn matrix(&self) -> &Matrix {
        &self.matrix
    }

    fn matrix_mut(&mut self) -> &mut Matrix {
        Rc::make_mut(&mut self.matrix)
    }

    fn has_room_for(&mut self, dimension: Dimension) -> bool {
        let has_room = self.matrix.dimensions().len() < MOST_DIMENSIONS.get()
            || self.matrix.find(dimension).is_some();
        self.hit_limit |= !has_room;
        has_room
    }

    /// Assumes `left - right ≤ most`.
    fn tighten(&mut self, facts: &Structure, left: Dimension, right: Dimension, most: i64) {
        if most < self.matrix.bound(left, right)
            && self.has_room_for(left)
            && self.has_room_for(right)
        {
            self.doubtful |= facts.nodes() - facts.present();
            let matrix = self.matrix_mut();
            matrix.insert(left);
            let (right, left) = (matrix.insert(right), matrix.insert(left));
            matrix.tighten(left, right, most, !facts.present());
        }
    }

    fn set(&mut self, target: Dimension, value: &Sum) {
        let is_unknown = value.above.min(value.below) == UNBOUNDED;
        if is_unknown || !self.has_room_for(target) {
            return self.forget(&|gone| gone == target);
        }
        self.matrix_mut().assign(target, value);
    }

    /// Catches up with the classes that the heap has dropped, or found to have members.
    fn close(&mut self, facts: &Structure) {
        let (nodes, present) = (facts.nodes(), facts.present());
        let dropped =
            self.matrix.dimensions().iter().filter(|dimension| !nodes.contains(dimension.class));
        for size in
            dropped.copied().filter(|gone| gone.quantity == Quantity::SIZE).collect::<Vec<_>>()
        {
            self.tighten(facts, size, Quantity::ZERO.scalar(), 0);
        }
        self.forget(&|gone| !nodes.contains(gone.class));
        let is_widened = std::mem::take(&mut self.is_widened);
        let confirmed = std::mem::replace(&mut self.doubtful, nodes - present) & present;
        for position in 0..self.matrix.dimensions().len() {
            if is_widened || self.matrix.dimensions()[position].quantifies().meets(confirmed) {
                self.matrix_mut().pivot(position, !present);
            }
        }
    }

    /// Drops the classes that no member could satisfy.
    fn drop_empty_classes(&mut self, facts: &mut Structure) -> Result<(), Infeasible> {
        let mut empty = Classes::NONE;
        for classes in self.matrix.contradictory().map(Dimension::quantifies) {
            empty |= Some(classes - facts.present())
                .filter(|doubtful| !doubtful.is_empty())
                .ok_or(Infeasible)?;
        }
        facts.remove(empty);
        self.close(facts);
        if self.matrix.contradictory().next().is_some() {
            self.drop_empty_classes(facts)
        } else {
            Ok(())
        }
    }
}

impl Side for QuantifiedZones {
    const TRACKS_INTEGERS: bool = true;

    fn declare(builder: &mut Builder<'_>, after: Stage) {
        crate::combined::declare::declare(builder, after);
    }

    fn saturate(
        &mut self,
        model: &Model,
        facts: &mut Structure,
        _: Option<&Structure>,
    ) -> Result<(), Infeasible> {
        self.drop_empty_classes(facts)?;
        self.assume_sizes(model, facts);
        model.layout.atoms.iter().for_each(|atom| self.assume_atom(model, facts, atom));
        self.assume_counts(model, facts);
        model.layout.overlaps.iter().for_each(|overlap| self.share_overlap(model, facts, overlap));
        self.drop_empty_classes(facts)?;
        self.report_sizes(model, facts)?;
        model.layout.counts.iter().for_each(|count| self.report_count(model, facts, count));
        model.layout.atoms.iter().for_each(|atom| self.report_atom(model, facts, atom));
        self.drop_empty_classes(facts)
    }

    fn split(&mut self, facts: &Structure, class: Class, part: Class) {
        self.forget(&|gone| gone.class == part);
        self.doubtful |= Classes::from(class) | part;
        self.matrix = Rc::new(classes::duplicated(&self.matrix, class, part));
        self.share_size(facts, class, part);
    }

    fn regrouped(&self, facts: &Structure, map: &ClassMap) -> Self {
        if map.is_identity() {
            return self.clone();
        }
        let matrix = Rc::new(classes::regrouped(&self.matrix, facts, map));
        QuantifiedZones { matrix, doubtful: map.image(self.doubtful & facts.nodes()), ..*self }
    }

    fn is_below(&self, facts: &Structure, other: &Self) -> bool {
        classes::is_below(&self.matrix, facts, &other.matrix)
    }

    fn may_be_below(&self, other: &Self) -> bool {
        classes::scalars_are_below(&self.matrix, &other.matrix)
    }

    fn join_with(&mut self, other: &Self, facts: [&Structure; 2], thresholds: Option<&Thresholds>) {
        self.matrix = Rc::new(classes::joined([&self.matrix, &other.matrix], facts, thresholds));
        self.doubtful =
            (facts[0].nodes() | facts[1].nodes()) - (facts[0].present() & facts[1].present());
        self.hit_limit |= other.hit_limit;
        self.is_widened |= other.is_widened || thresholds.is_some();
    }

    fn narrow_with(&mut self, next: &Self, next_facts: &Structure) {
        self.matrix = Rc::new(classes::narrowed(&self.matrix, &next.matrix, next_facts));
    }

    fn is_widened(&self) -> bool {
        self.is_widened
    }

    fn assign(&mut self, facts: &Structure, target: Dimension, value: &Number) {
        self.hit_limit |= arithmetic::has_huge_constant(value);
        let ceiling =
            self.ceiling(value).filter(|ceiling| ceiling.terms.iter().all(|term| term.1 != target));
        self.set(target, &self.linearise(value));
        if let Some(ceiling) = ceiling {
            self.constrain(facts, &Sum::of(target).minus(&ceiling), Classes::NONE);
        }
    }

    fn assign_weakly(&mut self, target: Dimension, source: Dimension) {
        match self.matrix.find(target).zip(self.matrix.find(source)) {
            Some((target, source)) => self.matrix_mut().blend(target, source),
            None => self.forget(&|gone| gone == target),
        }
    }

    fn forget(&mut self, gone: &dyn Fn(Dimension) -> bool) {
        if self.matrix.dimensions().iter().any(|&dimension| gone(dimension)) {
            self.matrix = Rc::new(self.matrix.without(gone));
        }
    }

    fn project(&mut self, facts: &Structure, kept: &dyn Fn(Dimension) -> bool) {
        self.matrix = Rc::new(self.matrix.without(|it| !kept(it)).without_free_dimensions());
        self.doubtful &= facts.nodes();
    }

    fn meet_with(&mut self, other: &Self, facts: &Structure) {
        self.matrix = Rc::new(calls::met(&self.matrix, &other.matrix, !facts.present()));
        self.doubtful |= other.doubtful | (facts.nodes() - facts.present());
        self.hit_limit |= other.hit_limit;
    }

    fn related_to(&self, these: &dyn Fn(Dimension) -> bool) -> Vec<Dimension> {
        calls::related_to(&self.matrix, these)
    }

    fn constrains(&self, dimension: Dimension) -> bool {
        self.matrix.find(dimension).is_some_and(|position| !self.matrix.is_free(position))
    }

    fn constant(&self, dimension: Dimension) -> Option<i64> {
        let most = self.matrix.bound(dimension, Quantity::ZERO.scalar());
        (most == -self.matrix.bound(Quantity::ZERO.scalar(), dimension)).then_some(most)
    }

    fn digest(&self) -> u64 {
        let against_zero = (0..self.matrix.dimensions().len()).map(|at| self.matrix.at(at, 0));
        against_zero.fold(0, |hash: u64, bound| hash.rotate_left(7) ^ bound as u64)
    }

    fn hit_limit(&self) -> bool {
        self.hit_limit
    }

    fn assume(&mut self, facts: &Structure, left: &Number, relation: Relation, right: &Number) {
        self.hit_limit |= [left, right].into_iter().any(arithmetic::has_huge_constant);
        let difference = self.linearise(left).minus(&self.linearise(right));
        self.relate(facts, &difference, relation, Classes::NONE);
    }

    fn follow(
        &mut self,
        model: &Model,
        predicate: Option<Predicate>,
        transition: &mut Transition,
        assigned: &mut Vec<Dimension>,
    ) {
        let is_foreign = |own| matches!(model.vocabulary()[own].meaning, Meaning::Foreign);
        if !predicate.is_none_or(is_foreign) {
            return;
        }
        let atoms = &model.layout.atoms;
        let position =
            atoms.partition_point(|atom| predicate.is_none_or(|own| atom.predicate < own));
        let done = position.checked_sub(1).map(|previous| atoms[previous].predicate);
        for count in &model.layout.counts {
            if done <= Some(count.counted) && predicate.is_none_or(|own| count.counted < own) {
                self.follow_count(model, count, transition, assigned);
            }
        }
        if let Some(atom) = atoms.get(position) {
            self.follow_atom(model, atom, transition, assigned);
        }
    }

    fn translate(&self, model: &Model, facts: &Structure, sort: Sort, key: &Number) -> KeyClasses {
        match model.layout.is_index(sort) {
            true => self.find_key(facts, facts.members(sort), key),
            false => KeyClasses::Among(facts.members(sort)),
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
        match model.layout.is_index(sort) {
            true => self.isolate(facts, (class, facts.members(sort) - class), key, on_split),
            false => Ok(class),
        }
    }

    fn split_at(
        &mut self,
        facts: &mut Structure,
        class: Class,
        at: &Number,
        on_split: OnSplit<'_>,
    ) -> Result<(), Halt> {
        self.trisect(facts, class, at, on_split)
    }

    fn repartition(
        &mut self,
        model: &Model,
        facts: &mut Structure,
        abstraction: &[Predicate],
        on_split: OnSplit<'_>,
    ) -> Result<(), Halt> {
        self.split_along_lines(model, facts, abstraction, on_split)
    }

    fn bounds(&self) -> Vec<Bound> {
        self.matrix.bounds().collect()
    }
}
