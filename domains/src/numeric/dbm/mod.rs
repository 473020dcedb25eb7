//! The store of zones and octagons.
//!
//! Miné, *A New Numerical Abstract Domain Based on Difference-Bound Matrices* and *The Octagon
//! Abstract Domain*. Every value is kept closed, so queries are look-ups and a guard is quadratic.
//! Variables that only their bounds connect are in separate blocks. That loses nothing, because a
//! join merges the blocks between which it could find a relation.

mod block;
mod bounds;
mod kernel;
mod matrix;
#[cfg(test)]
mod tests;
mod transfer;
mod weight;
mod widening;

use std::borrow::Cow;

use block::{Block, Signed, select, view};
use bounds::{Bounds, either};
use matrix::Layout;

use super::interval::Interval;
use super::linear::{Dim, Linear};
use super::partition::{Group, Partition, dims_of};
use super::store::{Empty, Fact, Store, connect_equal};
use crate::base::Thresholds;
use crate::size_limit::SizeLimit;

/// The most variables in a block. A relation that would need a larger one is not recorded.
const BLOCK_LIMIT: SizeLimit = SizeLimit::new(256, 3);

/// A zone, or with `SUMS` an octagon.
#[derive(Clone, Default)]
pub struct Blocks<const SUMS: bool> {
    blocks: Partition<Block>,
    hit_limit: bool,
}

impl<const SUMS: bool> Blocks<SUMS> {
    const LAYOUT: Layout = Layout { signed: SUMS };

    /// Whether some finite bound in a group is higher in `other`, and whether one is lower.
    fn drift(&self, other: &Self, group: &Group<'_, Block>) -> (bool, bool) {
        let dims = group.mine.iter().flat_map(|block| block.dims.iter());
        let terms = dims.flat_map(|&dim| [false, true].map(|negated| Signed { dim, negated }));
        let bounds = terms.filter_map(|term| self.upper_of(term).zip(other.upper_of(term)));
        bounds.fold((false, false), |(up, down), (a, b)| (up || a < b, down || a > b))
    }

    /// The groups to join. Independent variables become related exactly when a bound of one rises
    /// while a bound of the other falls, so the groups with such bounds are made one.
    fn groups_to_join<'a>(
        &'a self,
        other: &'a Self,
        hit_limit: &mut bool,
    ) -> Vec<Group<'a, Block>> {
        let groups = self.blocks.groups(&other.blocks);
        if groups.len() < 2 {
            return groups;
        }
        let (mut settled, mut drifting, mut directions) = (Vec::new(), Vec::new(), (false, false));
        for group in groups {
            let (up, down) = self.drift(other, &group);
            directions = (directions.0 || up, directions.1 || down);
            if up || down { &mut drifting } else { &mut settled }.push(group);
        }
        if directions == (true, true) {
            let size: usize = drifting.iter().map(|group| group.common_dims().len()).sum();
            *hit_limit |= size > BLOCK_LIMIT.get();
            if size <= BLOCK_LIMIT.get() {
                let mut all = Group { mine: Vec::new(), theirs: Vec::new() };
                drifting.drain(..).for_each(|group| all.absorb(group));
                settled.push(all);
            }
        }
        settled.extend(drifting);
        settled
    }

    /// The closed matrix of this value over some variables.
    fn view(&self, dims: &[Dim]) -> Cow<'_, Bounds> {
        view(Self::LAYOUT, &self.blocks.touching(dims.iter().copied()), dims, Block::closed)
    }

    /// Joins group by group. `finish` makes blocks of the old ones, and of the variables and matrix
    /// of their join.
    fn enlarge(&mut self, other: &Self, finish: impl Fn(&[&Block], &[Dim], Bounds) -> Vec<Block>) {
        let before = self.clone();
        self.hit_limit |= other.hit_limit;
        for group in before.groups_to_join(other, &mut self.hit_limit) {
            let (old, dims) = (dims_of(&group.mine), group.common_dims());
            self.hit_limit |= dims.len() > BLOCK_LIMIT.get();
            let (mut joined, mut grew) =
                (Vec::new(), dims != old || dims.len() > BLOCK_LIMIT.get());
            for dims in dims.chunks(BLOCK_LIMIT.get()) {
                let [mine, theirs] = [&group.mine, &group.theirs]
                    .map(|blocks| view(Self::LAYOUT, blocks, dims, Block::closed));
                grew = grew || !theirs.leq(&mine);
                if grew {
                    let is_mine_spare = matches!(mine, Cow::Owned(_));
                    let (spare, rest) = if is_mine_spare { (mine, theirs) } else { (theirs, mine) };
                    let mut closed = spare.into_owned();
                    closed.join(&rest);
                    joined.extend(finish(&group.mine, dims, closed));
                }
            }
            if grew {
                self.blocks.replace(&old, joined);
            }
        }
    }

    /// Assumes all that a block says, constraint by constraint.
    fn assume_facts_of(&mut self, block: &Block) -> Result<(), Empty> {
        let mut facts = Vec::new();
        block.write_facts(&mut facts);
        facts.iter().try_for_each(|fact| match fact {
            Fact::Range(form, range) => self.restrict(form, range),
            Fact::Class(..) => Ok(()),
        })
    }
}

/// The blocks of a widened matrix, which lies above the closed matrix `floor`.
fn close_widened(dims: &[Dim], widened: Bounds, floor: &Bounds) -> Vec<Block> {
    let block = |dims, widened: Bounds, floor: &Bounds| {
        let mut closed = widened.clone();
        closed.close_above(floor);
        Block { dims, widened: (!widened.leq(&closed)).then(|| Box::new(widened)), closed }
    };
    let piece = |positions: Vec<usize>| {
        let dims = positions.iter().map(|&at| dims[at]).collect();
        block(dims, select(&widened, &positions), &select(floor, &positions))
    };
    match either!(&widened, matrix => matrix.components()) {
        Some(components) => components.into_iter().map(piece).collect(),
        None => vec![block(dims.into(), widened, floor)],
    }
}

impl<const SUMS: bool> Store for Blocks<SUMS> {
    const RELATIONAL: bool = true;

    fn range(&self, form: &Linear) -> Result<Interval, Empty> {
        Interval::new(self.upper(&form.negated()).map(|most| -most), self.upper(form))
    }

    fn restrict_primitive(&mut self, form: &Linear, range: &Interval) -> Result<(), Empty> {
        if let Some(outcome) = self.assume_directly(form, range) {
            return outcome;
        }
        let folded = self.fold_constants(form);
        if folded.terms.len() < form.terms.len() {
            return self.restrict(&folded, range);
        }
        if let Some(high) = &range.high {
            self.assume_at_most(form, high)?;
        }
        range.low.as_ref().map_or(Ok(()), |low| self.assume_at_most(&form.negated(), &-low))
    }

    fn assign(&mut self, target: Dim, value: &Linear) -> Result<(), Empty> {
        let is_local = value.dims().all(|dim| self.are_together(target, dim));
        if is_local && self.assign_in_place(target, value) {
            return Ok(());
        }
        let value = self.fold_constants(value);
        if self.assign_in_place(target, &value) {
            return Ok(());
        }
        if value.dims().all(|dim| dim != target) {
            self.forget(target);
            return self.restrict(&value.minus(&target.into()), &Interval::ZERO);
        }
        self.restrict(&value.minus(&Dim::NEW_VALUE.into()), &Interval::ZERO)?;
        self.project_out(target);
        self.rename(&[(Dim::NEW_VALUE, target)]);
        Ok(())
    }

    fn forget(&mut self, dim: Dim) {
        if dim.is_variable() { self.free(dim) } else { self.project_out(dim) }
    }

    fn retain(&mut self, keep: &dyn Fn(Dim) -> bool) {
        let before = self.blocks.clone();
        for block in before.factors() {
            let stays = |at: usize| !block.is_free(at) && keep(block.dims[at]);
            if !(0..block.dims.len()).all(stays) {
                self.blocks.replace(&block.dims, block.keeping(&stays));
            }
        }
    }

    fn rename(&mut self, pairs: &[(Dim, Dim)]) {
        for &(_, to) in pairs {
            let is_free = |block: &Block| block.position(to).is_some_and(|at| block.is_free(at));
            if self.blocks.get(to).is_some_and(is_free) {
                self.project_out(to);
            }
        }
        self.blocks.rename(pairs);
    }

    fn leq(&self, other: &Self) -> bool {
        let theirs = self.blocks.unshared(&other.blocks).theirs;
        theirs.iter().all(|block| self.view(&block.dims).leq(&block.closed))
    }

    fn join(&mut self, other: &Self) {
        self.enlarge(other, |_, dims, joined| Block::new(dims, joined).split());
    }

    fn meet(&mut self, other: &Self) -> Result<(), Empty> {
        let before = self.blocks.clone();
        self.hit_limit |= other.hit_limit;
        for group in before.groups(&other.blocks) {
            if group.mine.is_empty() || group.theirs.is_empty() {
                self.blocks.replace(&[], group.theirs.into_iter().cloned());
                continue;
            }
            let mut dims = [dims_of(&group.mine), dims_of(&group.theirs)].concat();
            dims.sort();
            dims.dedup();
            if dims.len() > BLOCK_LIMIT.get() {
                group.theirs.iter().try_for_each(|block| self.assume_facts_of(block))?;
                continue;
            }
            let [mut met, theirs] = [&group.mine, &group.theirs]
                .map(|blocks| view(Self::LAYOUT, blocks, &dims, Block::closed));
            let improvements = met.improvements(&theirs);
            for &(from, to) in &improvements {
                let bound = theirs.get(from, to).expect("it is lower than another");
                if met.get(from, to).is_none_or(|known| bound < known) {
                    met.to_mut().constrain(from, to, &bound)?;
                }
            }
            if !improvements.is_empty() {
                self.blocks.replace(&dims, Block::new(&dims, met.into_owned()).split());
            }
        }
        Ok(())
    }

    fn widen(&mut self, next: &Self, thresholds: &Thresholds) {
        self.enlarge(next, |old, dims, joined| {
            let mut widened = view(Self::LAYOUT, old, dims, Block::before_closure).into_owned();
            widened.widen(&joined, thresholds);
            close_widened(dims, widened, &joined)
        });
    }

    fn facts(&self) -> Vec<Fact> {
        let mut facts = Vec::new();
        self.blocks.factors().iter().for_each(|block| block.write_facts(&mut facts));
        facts
    }

    fn equalities(&self) -> Vec<(Dim, Dim)> {
        let (mut pairs, mut constants) = (Vec::new(), Vec::new());
        for block in self.blocks.factors() {
            block.write_equalities(&mut pairs, &mut constants);
        }
        pairs.extend(connect_equal(constants));
        pairs
    }

    fn related(&self, dim: Dim) -> Vec<Dim> {
        self.blocks.get(dim).map_or(vec![dim], |block| block.dims.to_vec())
    }

    fn hit_limit(&self) -> bool {
        self.hit_limit
    }
}
