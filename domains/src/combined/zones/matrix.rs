//! Difference-bound matrices whose dimensions are quantified over classes that may be empty
//! (McCloskey, §4.2.2).
//!
//! **Invariant.** An entry `x[A] - y[B] ≤ c` holds for every member of `A` with every member of `B`.
//! If either class is empty it says nothing.
//!
//! **Why closure is sound.** Adding two bounds needs a member of the class in the middle. So a path
//! through a class that may be empty bounds only differences that are quantified over it too.
//!
//! **Example.** From `least ≤ value[A]` and `value[A] ≤ most`, `least ≤ most` follows only once `A`
//! is present. If `least > most` is known instead, the cycle through `A` is negative: `A` is empty.

use std::rc::Rc;

use super::dimensions::Dimensions;
use crate::shape::logic::{Class, Classes};
use crate::shape::model::{Bound, Dimension, Quantity};

/// No bound. Finite bounds lie within a quarter of it, so that a sum of three cannot overflow.
pub(super) const UNBOUNDED: i64 = 1 << 61;

const LARGEST: i64 = UNBOUNDED / 4;

/// A bound no tighter than `exact`, within the range of the matrix.
pub(super) fn clamped(exact: impl Into<i128>) -> i64 {
    match exact.into() {
        large if large > LARGEST.into() => UNBOUNDED,
        other => other.max((-LARGEST).into()) as i64,
    }
}

#[inline]
fn sum(a: i64, b: i64) -> i64 {
    if a + b > LARGEST { UNBOUNDED } else { (a + b).max(-LARGEST) }
}

impl Dimension {
    /// The class over whose members a bound on it is quantified.
    pub(super) fn quantifies(self) -> Classes {
        Classes::from(self.class).when(self.quantity != Quantity::SIZE) - Class::UNDEFINED
    }
}

/// Bounds on differences. The constant 0 is the first dimension, and one that is missing is free.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Matrix {
    dimensions: Rc<Dimensions>,
    /// Row by row. The diagonal compares each member with itself, so it is 0 unless there is none.
    bounds: Vec<i64>,
}

impl Default for Matrix {
    fn default() -> Self {
        Matrix::tabulate(vec![Quantity::ZERO.scalar()], |_, _| 0)
    }
}

impl Matrix {
    /// The matrix over sorted `dimensions` whose bounds off the diagonal are given by position.
    pub fn tabulate(dimensions: Vec<Dimension>, bound: impl Fn(usize, usize) -> i64) -> Matrix {
        let size = dimensions.len();
        let mut bounds = Vec::with_capacity(size * size);
        for row in 0..size {
            bounds
                .extend((0..size).map(|column| if row == column { 0 } else { bound(row, column) }));
        }
        Matrix { dimensions: Rc::new(Dimensions::new(dimensions)), bounds }
    }

    pub fn dimensions(&self) -> &[Dimension] {
        &self.dimensions
    }

    #[inline]
    pub fn find(&self, dimension: Dimension) -> Option<usize> {
        self.dimensions.find(dimension)
    }

    #[inline]
    pub fn at(&self, left: usize, right: usize) -> i64 {
        self.bounds[left * self.dimensions.len() + right]
    }

    /// The bound on `left - right`.
    pub fn bound(&self, left: Dimension, right: Dimension) -> i64 {
        self.find(left)
            .zip(self.find(right))
            .map_or(UNBOUNDED, |(left, right)| self.at(left, right))
    }

    pub fn bounds(&self) -> impl Iterator<Item = Bound> {
        let pairs = self
            .dimensions
            .iter()
            .flat_map(|&left| self.dimensions.iter().map(move |&right| (left, right)));
        let all = pairs.zip(&self.bounds).map(|((left, right), &most)| Bound { left, right, most });
        all.filter(|bound| bound.left != bound.right && bound.most < UNBOUNDED)
    }

    /// Itself without some dimensions.
    pub fn without(&self, gone: impl Fn(Dimension) -> bool) -> Matrix {
        let kept: Vec<_> =
            (0..self.dimensions.len()).filter(|&at| !gone(self.dimensions[at])).collect();
        let dimensions = kept.iter().map(|&at| self.dimensions[at]).collect();
        let mut bounds = Vec::with_capacity(kept.len() * kept.len());
        for (own, row) in kept.iter().map(|&at| self.row(at)).enumerate() {
            bounds.extend(kept.iter().map(|&column| row[column]));
            bounds[own * kept.len() + own] = 0;
        }
        Matrix { dimensions: Rc::new(Dimensions::new(dimensions)), bounds }
    }

    /// The bounds on one dimension minus each.
    pub fn row(&self, left: usize) -> &[i64] {
        &self.bounds[left * self.dimensions.len()..][..self.dimensions.len()]
    }

    /// Whether the dimension at a position has no bound.
    pub fn is_free(&self, own: usize) -> bool {
        let mut others = (0..self.dimensions.len()).filter(|&other| other != own);
        others.all(|other| self.at(own, other).min(self.at(other, own)) == UNBOUNDED)
    }

    pub fn without_free_dimensions(self) -> Matrix {
        let free = (1..self.dimensions.len()).filter(|&own| self.is_free(own));
        let free: Vec<_> = free.map(|own| self.dimensions[own]).collect();
        if free.is_empty() { self } else { self.without(|dimension| free.contains(&dimension)) }
    }

    /// The position of a dimension, which is added if it is missing.
    pub fn insert(&mut self, dimension: Dimension) -> usize {
        self.find(dimension).unwrap_or_else(|| {
            let position = self.dimensions.partition_point(|&other| other < dimension);
            let size = self.dimensions.len();
            let mut bounds = Vec::with_capacity((size + 1) * (size + 1));
            for (index, row) in self.bounds.chunks(size).enumerate() {
                bounds.extend_from_slice(&row[..position]);
                bounds.push(UNBOUNDED);
                bounds.extend_from_slice(&row[position..]);
                if index + 1 == position {
                    bounds.extend(
                        (0..=size).map(|column| if column == position { 0 } else { UNBOUNDED }),
                    );
                }
            }
            let (before, after) = self.dimensions.split_at(position);
            self.dimensions = Rc::new(Dimensions::new([before, &[dimension], after].concat()));
            self.bounds = bounds;
            position
        })
    }

    /// Gives a dimension new bounds: on it minus each other one, and on each other one minus it.
    pub fn overwrite(&mut self, target: usize, bounds: impl Fn(&Matrix, usize) -> [i64; 2]) {
        let size = self.dimensions.len();
        let new: Vec<_> = (0..size)
            .map(|other| if other == target { [0; 2] } else { bounds(self, other) })
            .collect();
        for (other, [above, below]) in new.into_iter().enumerate() {
            self.bounds[target * size + other] = above;
            self.bounds[other * size + target] = below;
        }
    }

    /// Adds between `least` and `most` to each member's value.
    pub fn shift(&mut self, target: usize, least: i64, most: i64) {
        self.overwrite(target, |matrix, other| {
            [sum(matrix.at(target, other), most), sum(matrix.at(other, target), -least)]
        });
    }

    /// Lets each member's value be what it was, or that of `source`, which is on one individual.
    pub fn blend(&mut self, target: usize, source: usize) {
        self.overwrite(target, |matrix, other| {
            [
                matrix.at(target, other).max(matrix.at(source, other)),
                matrix.at(other, target).max(matrix.at(other, source)),
            ]
        });
    }

    /// Adds `left - right ≤ most` with its consequences. The classes in `doubtful` may be empty.
    pub fn tighten(&mut self, left: usize, right: usize, most: i64, doubtful: Classes) {
        if most < self.at(left, right) {
            self.connect(left, right, most, doubtful);
        }
    }

    /// Draws the consequences that pass through one dimension.
    pub fn pivot(&mut self, through: usize, doubtful: Classes) {
        self.connect(through, through, 0, doubtful);
    }

    /// A bound holds trivially of an empty class. So a path through a class that may be empty bounds
    /// only those differences that are quantified over it too.
    fn connect(&mut self, left: usize, right: usize, most: i64, doubtful: Classes) {
        let (size, dimensions) = (self.dimensions.len(), &self.dimensions[..]);
        let needed = (dimensions[left].quantifies() | dimensions[right].quantifies()) & doubtful;
        let onward = self.bounds[right * size..][..size].iter().copied().enumerate();
        let onward: Vec<_> = onward.filter(|&(_, bound)| bound < UNBOUNDED).collect();
        let quantifying = |classes: Classes| {
            move |&(column, _): &(usize, i64)| {
                (classes - dimensions[column].quantifies()).is_empty()
            }
        };
        let of_needed: Vec<_> = onward
            .iter()
            .copied()
            .filter(|(c, _)| dimensions[*c].quantifies().meets(needed))
            .collect();
        for (row, dimension) in self.bounds.chunks_mut(size).zip(dimensions) {
            let start = sum(row[left], most);
            if start == UNBOUNDED {
                continue;
            }
            let missing = needed - dimension.quantifies();
            let relax =
                |(column, bound): (usize, i64)| row[column] = row[column].min(sum(start, bound));
            match missing.is_empty() {
                true => onward.iter().copied().for_each(relax),
                false => of_needed.iter().copied().filter(quantifying(missing)).for_each(relax),
            }
        }
    }

    /// The dimensions that would be less than themselves.
    pub fn contradictory(&self) -> impl Iterator<Item = Dimension> {
        self.dimensions
            .iter()
            .enumerate()
            .filter(|&(at, _)| self.at(at, at) < 0)
            .map(|(_, &dimension)| dimension)
    }
}
