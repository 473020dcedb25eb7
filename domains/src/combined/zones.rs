//! The integer side of the combined domain (§4.2).

use std::rc::Rc;

use super::arithmetic::Sum;
use super::matrix::{Matrix, UNBOUNDED};
use super::{classes, derive};
use crate::base::Thresholds;
use crate::lang::Relation;
use crate::shape::logic::{
    Infeasible, Node, NodeMap, Nodes, Predicate, Sort, Structure, Transition,
};
use crate::shape::model::{Builder, Dimension, Model, Number, Quantity};
use crate::shape::{Bound, Case, Halt, Integers};

/// Every step costs the square of the dimensions, so no more than this many are bounded.
const MOST_DIMENSIONS: usize = 120;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct QuantifiedZones {
    matrix: Rc<Matrix>,
    /// The classes that may have been empty when the matrix was last closed.
    doubtful: Nodes,
    is_widened: bool,
}

impl QuantifiedZones {
    pub(super) fn matrix(&self) -> &Matrix {
        &self.matrix
    }

    pub(super) fn matrix_mut(&mut self) -> &mut Matrix {
        Rc::make_mut(&mut self.matrix)
    }

    fn has_room_for(&self, dimension: Dimension) -> bool {
        self.matrix.dimensions().len() < MOST_DIMENSIONS || self.matrix.find(dimension).is_some()
    }

    /// Assumes `left - right ≤ most`.
    pub(super) fn tighten(
        &mut self,
        heap: &Structure,
        left: Dimension,
        right: Dimension,
        most: i64,
    ) {
        if most < self.matrix.bound(left, right)
            && self.has_room_for(left)
            && self.has_room_for(right)
        {
            self.doubtful |= heap.nodes() - heap.present();
            let matrix = self.matrix_mut();
            matrix.insert(left);
            let (right, left) = (matrix.insert(right), matrix.insert(left));
            matrix.tighten(left, right, most, !heap.present());
        }
    }

    pub(super) fn set(&mut self, target: Dimension, value: &Sum) {
        let is_unknown = value.above.min(value.below) == UNBOUNDED;
        if is_unknown || !self.has_room_for(target) {
            return self.forget(&|gone| gone == target);
        }
        self.matrix_mut().assign(target, value);
    }

    /// Catches up with the classes that the heap has dropped, or found to have members.
    fn close(&mut self, heap: &Structure) {
        let (nodes, present) = (heap.nodes(), heap.present());
        let dropped =
            self.matrix.dimensions().iter().filter(|dimension| !nodes.contains(dimension.class));
        for size in
            dropped.copied().filter(|gone| gone.quantity == Quantity::SIZE).collect::<Vec<_>>()
        {
            self.tighten(heap, size, Quantity::ZERO.scalar(), 0);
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
    pub(super) fn drop_empty_classes(&mut self, heap: &mut Structure) -> Result<(), Infeasible> {
        let mut empty = Nodes::NONE;
        for classes in self.matrix.contradictory().map(Dimension::quantifies) {
            empty |= Some(classes - heap.present())
                .filter(|doubtful| !doubtful.is_empty())
                .ok_or(Infeasible)?;
        }
        heap.remove(empty);
        self.close(heap);
        if self.matrix.contradictory().next().is_some() {
            self.drop_empty_classes(heap)
        } else {
            Ok(())
        }
    }
}

impl Integers for QuantifiedZones {
    const DERIVE: Option<fn(&mut Builder<'_>)> = Some(derive::derive);

    fn exchange(&mut self, model: &Model, heap: &mut Structure) -> Result<(), Infeasible> {
        self.drop_empty_classes(heap)?;
        self.assume_sizes(model, heap);
        model.layout.atoms.iter().for_each(|atom| self.assume_atom(model, heap, atom));
        self.assume_counts(model, heap);
        self.drop_empty_classes(heap)?;
        self.report_sizes(model, heap)?;
        model.layout.counts.iter().for_each(|count| self.report_count(model, heap, count));
        model.layout.atoms.iter().for_each(|atom| self.report_atom(model, heap, atom));
        self.drop_empty_classes(heap)
    }

    fn split(&mut self, heap: &Structure, class: Node, part: Node) {
        self.doubtful |= Nodes::from(class) | part;
        self.matrix = Rc::new(classes::duplicated(&self.matrix, class, part));
        self.share_size(heap, class, part);
    }

    fn regrouped(&self, heap: &Structure, map: &NodeMap) -> Self {
        if map.is_identity() {
            return self.clone();
        }
        let matrix = Rc::new(classes::regrouped(&self.matrix, heap, map));
        QuantifiedZones { matrix, doubtful: map.image(self.doubtful & heap.nodes()), ..*self }
    }

    fn is_below(&self, heap: &Structure, other: &Self) -> bool {
        classes::is_below(&self.matrix, heap, &other.matrix)
    }

    fn join_with(&mut self, other: &Self, heaps: [&Structure; 2], thresholds: Option<&Thresholds>) {
        self.matrix = Rc::new(classes::joined([&self.matrix, &other.matrix], heaps, thresholds));
        self.doubtful =
            (heaps[0].nodes() | heaps[1].nodes()) - (heaps[0].present() & heaps[1].present());
        self.is_widened |= other.is_widened || thresholds.is_some();
    }

    fn is_widened(&self) -> bool {
        self.is_widened
    }

    fn assign(&mut self, heap: &Structure, target: Dimension, value: &Number) {
        let ceiling =
            self.ceiling(value).filter(|ceiling| ceiling.terms.iter().all(|term| term.1 != target));
        self.set(target, &self.linearise(value));
        if let Some(ceiling) = ceiling {
            self.constrain(heap, &Sum::of(target).minus(&ceiling), Nodes::NONE);
        }
    }

    fn forget(&mut self, gone: &dyn Fn(Dimension) -> bool) {
        if self.matrix.dimensions().iter().any(|&dimension| gone(dimension)) {
            self.matrix = Rc::new(self.matrix.without(gone));
        }
    }

    fn assume(&mut self, heap: &Structure, left: &Number, relation: Relation, right: &Number) {
        let difference = self.linearise(left).minus(&self.linearise(right));
        self.relate(heap, &difference, relation, Nodes::NONE);
    }

    fn follow(
        &mut self,
        model: &Model,
        predicate: Option<Predicate>,
        transition: &mut Transition,
        assigned: &mut Vec<Dimension>,
    ) {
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

    fn locate(
        case: Case<Self>,
        model: &Model,
        sort: Sort,
        key: &Number,
    ) -> Result<Vec<(Case<Self>, Node)>, Halt> {
        classes::locate(case, model, sort, key)
    }

    fn repartition(
        case: &mut Case<Self>,
        model: &Model,
        abstraction: &[Predicate],
    ) -> Result<(), Halt> {
        classes::repartition(case, model, abstraction)
    }

    fn bounds(&self) -> Vec<Bound> {
        self.matrix.bounds().collect()
    }
}
