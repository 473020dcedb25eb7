//! Bounds, guards and assignments on blocks.

use dashu_int::ops::Abs;

use super::block::{Block, Signed, view};
use super::bounds::{Bounds, either};
use super::{BLOCK_LIMIT, Blocks};
use crate::lang::Int;
use crate::numeric::interval::{Interval, floor_div};
use crate::numeric::linear::{Dim, Linear};
use crate::numeric::partition::dims_of;
use crate::numeric::store::Empty;
use crate::size_limit::SizeLimit;

/// The search for pairs of terms is cubic and more, so a longer form is bounded term by term.
const PAIRED_TERMS: SizeLimit = SizeLimit::new(8, 3);

/// A term as a signed variable and a positive coefficient.
pub fn signed((dim, coefficient): &(Dim, Int)) -> (Signed, Int) {
    (Signed { dim: *dim, negated: *coefficient < Int::ZERO }, coefficient.abs())
}

impl<const SUMS: bool> Blocks<SUMS> {
    pub(super) fn upper_of(&self, term: Signed) -> Option<Int> {
        self.blocks.get(term.dim)?.upper(term, None)
    }

    fn upper_of_sum(&self, first: Signed, second: Signed) -> Option<Int> {
        let block = self.blocks.get(first.dim)?;
        match block.cell(first, Some(second)) {
            Some((from, to)) => block.closed.get(from, to),
            None => Some(block.upper(first, None)? + self.upper_of(second)?),
        }
    }

    /// An upper bound of `form`: the least one if it has the shape of a constraint of the domain.
    pub(super) fn upper(&self, form: &Linear) -> Option<Int> {
        let mut terms: smallvec::SmallVec<[_; 4]> = form.terms.iter().map(signed).collect();
        let mut sum = form.constant.clone();
        while let Some((a, b, bound)) = self.best_pair(&terms) {
            let shared = (&terms[a].1).min(&terms[b].1).clone();
            sum += &shared * bound;
            terms[a].1 -= &shared;
            terms[b].1 -= shared;
            terms.retain(|(_, coefficient)| !coefficient.is_zero());
        }
        terms.iter().try_fold(sum, |sum, (term, factor)| Some(sum + factor * self.upper_of(*term)?))
    }

    /// The two terms that gain most from being bounded together, with the bound of their sum.
    fn best_pair(&self, terms: &[(Signed, Int)]) -> Option<(usize, usize, Int)> {
        match terms.len() {
            2 => return Some((0, 1, self.upper_of_sum(terms[0].0, terms[1].0)?)),
            count if (3..=PAIRED_TERMS.get()).contains(&count) => {}
            _ => return None,
        }
        let alone: Vec<Option<Int>> = terms.iter().map(|(term, _)| self.upper_of(*term)).collect();
        let pairs = (0..terms.len()).flat_map(|b| (0..b).map(move |a| (a, b)));
        let rated = pairs.filter_map(|(a, b)| {
            let bound = self.blocks.get(terms[a].0.dim)?.upper(terms[a].0, Some(terms[b].0))?;
            let finite = [&alone[a], &alone[b]].into_iter().flatten();
            let gain = (2 - finite.clone().count(), finite.sum::<Int>() - &bound);
            (gain > (0, Int::ZERO)).then_some((gain, a, b, bound))
        });
        rated.max().map(|(_, a, b, bound)| (a, b, bound))
    }

    /// Assumes `form ∈ range`, for a primitive form, if that is a constraint of the domain that needs
    /// no new block of several variables.
    pub(super) fn assume_directly(
        &mut self,
        form: &Linear,
        range: &Interval,
    ) -> Option<Result<(), Empty>> {
        let unit = |(dim, factor): &(Dim, Int)| {
            let negated = *factor == Int::NEG_ONE;
            (negated || factor.is_one()).then_some(Signed { dim: *dim, negated })
        };
        let (first, second) = match form.terms.as_slice() {
            [only] => (unit(only)?, None),
            [a, b] if self.are_together(a.0, b.0) => (unit(a)?, Some(unit(b)?)),
            _ => return None,
        };
        if !SUMS && second.is_some_and(|second| second.negated == first.negated) {
            return None;
        }
        let opposite = |term: Signed| Signed { negated: !term.negated, ..term };
        let upper = range.high.as_ref().map_or(Ok(()), |high| self.add(first, second, high));
        let lower = |low: &Int| self.add(opposite(first), second.map(opposite), &-low);
        Some(upper.and_then(|()| range.low.as_ref().map_or(Ok(()), lower)))
    }

    /// Assumes `form <= bound`, for a form without a constant.
    pub(super) fn assume_at_most(&mut self, form: &Linear, bound: &Int) -> Result<(), Empty> {
        let terms: smallvec::SmallVec<[_; 4]> = form.terms.iter().map(signed).collect();
        if let [(a, p), (b, q)] = terms.as_slice()
            && p == q
            && self.can_relate(*a, *b)
        {
            return self.add(*a, Some(*b), &floor_div(bound, p));
        }
        let mut slack = form.negated();
        slack.constant += bound;
        if self.upper(&slack).is_some_and(|most| most < Int::ZERO) {
            return Err(Empty);
        }
        // The slack is not negative, so any expression is at most itself plus the slack.
        let derive = |this: &mut Self, first: Signed, second: Option<Signed>, factor: &Int| {
            let mut sum = slack.clone();
            for term in [first].into_iter().chain(second) {
                sum.add_term(term.dim, if term.negated { -factor } else { factor.clone() });
            }
            this.upper(&sum)
                .map_or(Ok(()), |most| this.add(first, second, &floor_div(&most, factor)))
        };
        for (term, factor) in &terms {
            derive(self, *term, None, factor)?;
        }
        for (index, (a, p)) in
            terms.iter().enumerate().filter(|_| terms.len() <= PAIRED_TERMS.get())
        {
            for (b, q) in &terms[..index] {
                if self.can_relate(*a, *b) {
                    derive(self, *a, Some(*b), p)?;
                    if p != q {
                        derive(self, *a, Some(*b), q)?;
                    }
                }
            }
        }
        Ok(())
    }

    /// Whether `a + b` can have a cell. If only the limit forbids it, that is recorded.
    fn can_relate(&mut self, a: Signed, b: Signed) -> bool {
        (SUMS || a.negated != b.negated) && self.can_merge(a.dim, b.dim)
    }

    fn can_merge(&mut self, a: Dim, b: Dim) -> bool {
        let size = |dim| self.blocks.get(dim).map_or(1, |block| block.dims.len());
        let fits = self.are_together(a, b) || size(a) + size(b) <= BLOCK_LIMIT.get();
        self.hit_limit |= !fits;
        fits
    }

    pub(super) fn are_together(&self, a: Dim, b: Dim) -> bool {
        self.blocks.get(a).is_some_and(|block| block.position(b).is_some())
    }

    /// The one block of `a` and `b`, ready to be changed.
    fn merged(&mut self, a: Dim, b: Dim) -> &mut Block {
        if !self.are_together(a, b) {
            let parts = self.blocks.touching([a, b]);
            let mut dims = dims_of(&parts);
            dims.extend([a, b]);
            dims.sort();
            dims.dedup();
            let closed = view(Self::LAYOUT, &parts, &dims, Block::closed).into_owned();
            drop(parts);
            self.blocks.replace(&[], [Block::new(&dims, closed)]);
        }
        let block = self.blocks.get_mut(a).expect("it has just been placed");
        block.widened = None;
        block
    }

    /// Assumes `first + second <= bound`, or `first <= bound`.
    fn add(&mut self, first: Signed, second: Option<Signed>, bound: &Int) -> Result<(), Empty> {
        let known = match second {
            Some(second) => self.upper_of_sum(first, second),
            None => self.upper_of(first),
        };
        if known.is_some_and(|known| known <= *bound) {
            return Ok(());
        }
        let block = self.merged(first.dim, second.unwrap_or(first).dim);
        let (from, to) = block.cell(first, second).expect("the domain has such constraints");
        block.closed.constrain(from, to, bound)
    }

    /// The form with each variable that has a single value replaced by it.
    pub(super) fn fold_constants(&self, form: &Linear) -> Linear {
        let mut folded = Linear::from(form.constant.clone());
        for (dim, factor) in &form.terms {
            let upper = |negated| self.upper_of(Signed { dim: *dim, negated });
            match upper(false).filter(|high| upper(true).is_some_and(|low| -low == *high)) {
                Some(value) => folded.constant += factor * value,
                None => folded.terms.push((*dim, factor.clone())),
            }
        }
        folded
    }

    /// Does `target := ±source + constant` in linear time, if `value` has that form.
    pub(super) fn assign_in_place(&mut self, target: Dim, value: &Linear) -> bool {
        let [term] = value.terms.as_slice() else { return false };
        let (source, factor) = signed(term);
        if !factor.is_one() || source.negated && !SUMS {
            return false;
        }
        if source.dim == target && self.blocks.get(target).is_none() {
            return true;
        }
        if !self.are_together(target, source.dim) {
            self.project_out(target);
            if !self.can_merge(target, source.dim) {
                return false;
            }
        }
        let block = self.merged(target, source.dim);
        let position = |dim| block.position(dim).expect("the block has both");
        let node = Self::LAYOUT.nodes(position(source.dim)).start + usize::from(source.negated);
        let target = position(target);
        block.closed.assign(target, node, &value.constant);
        true
    }

    /// Forgets a variable in linear time, unless its block then falls apart.
    pub(super) fn free(&mut self, dim: Dim) {
        let Some(block) = self.blocks.get_mut(dim) else { return };
        let position = block.position(dim).expect("it is the block of this variable");
        for bounds in [&mut block.closed].into_iter().chain(block.widened.as_deref_mut()) {
            either!(bounds, matrix => matrix.free(position));
        }
        if let Some(pieces) = block.pieces() {
            let dims = block.dims.clone();
            self.blocks.replace(&dims, pieces);
        }
    }

    /// Forgets a variable, and takes it out of its block.
    pub(super) fn project_out(&mut self, dim: Dim) {
        if let Some(block) = self.blocks.get(dim) {
            let (dims, rest) = (block.dims.clone(), block.keeping(&|at| block.dims[at] != dim));
            self.blocks.replace(&dims, rest);
        }
    }
}

impl Block {
    /// The projection on the positions that `keep` accepts.
    pub(super) fn keeping(&self, keep: &dyn Fn(usize) -> bool) -> Vec<Block> {
        let positions: Vec<usize> = (0..self.dims.len()).filter(|&at| keep(at)).collect();
        if positions.is_empty() { Vec::new() } else { self.select(&positions).split() }
    }
}
