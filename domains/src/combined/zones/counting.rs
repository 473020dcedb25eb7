//! The sizes of classes, and cardinality functions (McCloskey, §4.2.5 and §4.2.6).

use super::QuantifiedZones;
use super::arithmetic::Sum;
use super::matrix::UNBOUNDED;
use crate::lang::Relation;
use crate::shape::Side;
use crate::shape::logic::{Class, Classes, Infeasible, Row, Structure, Transition};
use crate::shape::model::{Count, Dimension, Model, Quantity};

const ZERO: Dimension = Quantity::ZERO.scalar();

fn size(class: Class) -> Dimension {
    Quantity::SIZE.at(class)
}

/// The number of objects in some classes.
fn total(facts: &Structure, classes: Classes) -> Sum {
    let known = classes & facts.individuals();
    (classes - known)
        .into_iter()
        .fold(Sum::constant(known.len() as i64), |sum, class| sum.with(1, size(class)))
}

impl Count {
    /// Its dimensions, each with the row that it counts.
    pub(super) fn rows(&self, model: &Model, facts: &Structure) -> Vec<(Dimension, Row)> {
        let is_undefined = |variable| facts.row(variable, &[]).holds.contains(Class::UNDEFINED);
        match model.vocabulary()[self.counted].sorts[..] {
            [_] if !self.variable.is_some_and(is_undefined) => {
                vec![(self.quantity.scalar(), facts.row(self.counted, &[]))]
            }
            [keys, _] => {
                let live = (model.layout.live_nodes(facts) & facts.members(keys)).into_iter();
                live.map(|key| (self.quantity.at(key), facts.row(self.counted, &[key]))).collect()
            }
            _ => Vec::new(),
        }
    }
}

impl QuantifiedZones {
    pub(super) fn assume_sizes(&mut self, model: &Model, facts: &Structure) {
        for class in model.layout.live_nodes(facts) {
            self.tighten(facts, ZERO, size(class), -i64::from(facts.present().contains(class)));
            if !facts.summaries().contains(class) {
                self.tighten(facts, size(class), ZERO, 1);
            }
        }
    }

    /// Tells the heap which classes have no member, some, or at most one.
    pub(super) fn report_sizes(
        &self,
        model: &Model,
        facts: &mut Structure,
    ) -> Result<(), Infeasible> {
        let matrix = self.matrix();
        for class in model.layout.live_nodes(facts) {
            let most = matrix.bound(size(class), ZERO);
            facts.set_present(
                class,
                facts.present().contains(class) || matrix.bound(ZERO, size(class)) < 0,
            );
            facts.set_summary(class, facts.summaries().contains(class) && most > 1);
            if most <= 0 && facts.present().contains(class) {
                return Err(Infeasible);
            }
            facts.remove(Classes::from(class).when(most <= 0));
        }
        let dimensions = matrix.dimensions().iter().enumerate();
        for (position, values) in
            dimensions.clone().filter(|(_, dimension)| dimension.quantity == Quantity::VALUE)
        {
            let mut scalars = dimensions.clone().filter(|(_, other)| other.quantifies().is_empty());
            if scalars
                .any(|(scalar, _)| matrix.at(position, scalar) + matrix.at(scalar, position) <= 0)
            {
                facts.set_summary(values.class, false);
            }
        }
        Ok(())
    }

    /// Follows the move of some members of `class` to `part`, whose size is still that of both.
    pub(super) fn share_size(&mut self, facts: &Structure, class: Class, part: Class) {
        if self.matrix().find(size(class)).is_none() {
            return;
        }
        if facts.individuals().contains(part) {
            self.set(size(part), &Sum::constant(1));
            self.set(size(class), &Sum::of(size(class)).offset(-1));
        } else {
            self.set(size(part), &Sum::of(size(class)).plus(&Sum::within(UNBOUNDED, 0)));
            self.set(size(class), &Sum::of(size(class)).plus(&Sum::within(UNBOUNDED, 0)));
        }
    }

    /// Bounds each function by the sizes of the classes that it counts, and by the other functions.
    pub(super) fn assume_counts(&mut self, model: &Model, facts: &Structure) {
        let mut exact: Vec<(Dimension, Classes)> = Vec::new();
        for (dimension, row) in
            model.layout.counts.iter().flat_map(|count| count.rows(model, facts))
        {
            let (own, key) = (Sum::of(dimension), dimension.quantifies());
            self.constrain(facts, &own.clone().minus(&total(facts, row.holds)), key);
            self.constrain(facts, &own.negated().plus(&total(facts, row.certain())), key);
            if key.is_empty() && row.unknown().is_empty() {
                // Where they differ by more, the sums above say as much.
                let is_close = |counted: Classes| {
                    let apart = (counted | row.holds) - (counted & row.holds);
                    counted.meets(row.holds) && (apart - facts.individuals()).len() <= 1
                };
                for &(other, counted) in exact.iter().filter(|(_, counted)| is_close(*counted)) {
                    let (own_only, other_only) =
                        (total(facts, row.holds - counted), total(facts, counted - row.holds));
                    let difference = own.clone().with(-1, other).minus(&own_only).plus(&other_only);
                    self.relate(facts, &difference, Relation::Eq, Classes::NONE);
                }
                exact.push((dimension, row.holds));
            }
        }
    }

    /// Where the objects that surely count make up the whole number, no others count.
    pub(super) fn report_count(&self, model: &Model, facts: &mut Structure, count: &Count) {
        for (dimension, row) in count.rows(model, facts) {
            if !row.unknown().is_empty()
                && self.entails(&Sum::of(dimension).minus(&total(facts, row.certain())))
            {
                let keys = [dimension.class];
                facts.set_row(
                    count.counted,
                    &keys[..count.counted.arity() - 1],
                    row.forced(row.unknown(), false),
                );
            }
        }
    }

    /// Adds to a function the number of objects that came to count, less those that ceased to.
    pub(super) fn follow_count(
        &mut self,
        model: &Model,
        count: &Count,
        transition: &Transition,
        assigned: &mut Vec<Dimension>,
    ) {
        let (before, after) = (transition.before(), transition.after());
        if !transition.has_changed(count.counted)
            && !count.variable.is_some_and(|variable| transition.has_changed(variable))
        {
            return;
        }
        let rows = count.rows(model, after);
        // Even if its variable was in doubt before, narrowing may have given it bounds.
        if rows.is_empty() {
            return self.forget(&|gone| gone.quantity == count.quantity);
        }
        for (dimension, new) in rows {
            let keys = &[dimension.class][..count.counted.arity() - 1];
            let (old, moved) =
                (before.row(count.counted, keys), transition.changes(count.counted, keys));
            let most = |classes: Classes| {
                if classes.meets(before.summaries()) { UNBOUNDED } else { classes.len() as i64 }
            };
            let surely = |from: Classes, to: Classes| (from & to & before.present()).len() as i64;
            let rises = surely(old.fails - old.holds, new.certain());
            let falls = surely(old.certain(), new.fails - new.holds);
            let change = Sum::within(most(moved.fails), most(moved.holds))
                .plus(&Sum::within(-rises, -falls));
            if (change.below, change.above) != (0, 0) {
                if let Some(position) = self.matrix().find(dimension) {
                    self.matrix_mut().shift(position, -change.below, change.above);
                }
                assigned.push(dimension);
            } else if self.matrix().find(dimension).is_none() {
                assigned.push(dimension);
            }
        }
    }
}
