//! What one partitioning of an array's keys tells another (McCloskey, §4.1.2 and §4.2.6).
//!
//! Every integer lies in some class of each partitioning. So what holds of all the classes of one
//! that a class of another may meet holds of that class too.

use super::QuantifiedZones;
use super::arithmetic::Sum;
use super::matrix::UNBOUNDED;
use crate::shape::logic::{Class, Classes, Predicate, Row, Sort, Structure, Truth};
use crate::shape::model::{Dimension, Model, Overlap, Quantity};

impl QuantifiedZones {
    pub(super) fn share_overlap(
        &mut self,
        model: &Model,
        facts: &mut Structure,
        overlap: &Overlap,
    ) {
        for (own, &sort) in overlap.sorts.iter().enumerate() {
            for (other, &covering) in overlap.sorts.iter().enumerate().filter(|&(at, _)| at != own)
            {
                for class in facts.members(sort) {
                    let members = Sum::of(Quantity::VALUE.at(class));
                    let cover = self.meeting(facts.members(covering), &members);
                    if cover.is_empty() {
                        // No member can be less than itself, so the class is dropped.
                        let value = Quantity::VALUE.at(class);
                        self.tighten(facts, value, value, -1);
                        continue;
                    }
                    for copies in &overlap.copies {
                        inherit(model, facts, (copies[own], sort, class), (copies[other], cover));
                    }
                    // An undefined entry has no bounds, not even against itself in another class.
                    for (quantity, defined) in &overlap.entries {
                        if facts.get(defined[own], &[class]) == Truth::True {
                            self.inherit_bounds(facts, quantity.at(class), cover);
                        }
                    }
                    self.inherit_bounds(facts, Quantity::VALUE.at(class), cover);
                }
            }
        }
    }

    /// Bounds a dimension by the weakest of the bounds that its quantity has on `cover`.
    fn inherit_bounds(&mut self, facts: &Structure, own: Dimension, cover: Classes) {
        let matrix = self.matrix();
        let sources = cover.into_iter().map(|class| matrix.find(own.quantity.at(class)));
        let Some(sources) = sources.collect::<Option<Vec<_>>>() else { return };
        let (position, mut tighter) = (matrix.find(own), Vec::new());
        for (at, &other) in
            matrix.dimensions().iter().enumerate().filter(|(_, other)| **other != own)
        {
            // The diagonal compares a member with itself, and not with the others.
            if sources.contains(&at) && facts.summaries().contains(other.class) {
                continue;
            }
            let (mut above, mut below) = (i64::MIN, i64::MIN);
            for &source in &sources {
                (above, below) =
                    (above.max(matrix.at(source, at)), below.max(matrix.at(at, source)));
            }
            let known = position
                .map_or((UNBOUNDED, UNBOUNDED), |it| (matrix.at(it, at), matrix.at(at, it)));
            tighter.extend((above < known.0).then_some((own, other, above)));
            tighter.extend((below < known.1).then_some((other, own, below)));
        }
        tighter.into_iter().for_each(|(left, right, most)| self.tighten(facts, left, right, most));
    }
}

/// Leaves a predicate, on a class, only the values that its copy has somewhere on `cover`.
fn inherit(
    model: &Model,
    facts: &mut Structure,
    (predicate, sort, class): (Predicate, Sort, Class),
    (copy, cover): (Predicate, Classes),
) {
    let sorts = &model.vocabulary()[predicate].sorts;
    let mut positions = (0..sorts.len()).filter(|&at| sorts[at] == sort);
    let (Some(position), None) = (positions.next(), positions.next()) else { return };
    for keys in facts.keys(sorts) {
        let row = facts.row(predicate, &keys);
        let allowed = match keys.get(position) {
            None => {
                let theirs = facts.row(copy, &keys);
                let truth = Truth::new(theirs.holds.meets(cover), theirs.fails.meets(cover));
                row.overwritten(class.into(), Row::uniform(truth, class.into()))
            }
            Some(&key) if key == class => {
                cover.into_iter().fold(Row::default(), |all, covering| {
                    let mut keys = keys.to_vec();
                    keys[position] = covering;
                    all.join(facts.row(copy, &keys))
                })
            }
            Some(_) => continue,
        };
        facts.set_row(predicate, &keys, row.meet(allowed));
    }
}
