//! The two kinds of number that a matrix can hold.

use super::kernel;
use crate::lang::Int;

/// An integer or +∞. The loops over rows are described in [`kernel`].
pub trait Weight: Clone + PartialOrd {
    const ZERO: Self;
    const INFINITE: Self;
    /// The overhead of splitting and merging blocks, as the work on so many pairs of variables.
    const MERGE_COST: usize;

    fn from_int(value: &Int) -> Self;
    fn to_int(&self) -> Option<Int>;
    fn plus(&self, other: &Self) -> Self;
    /// Half, rounded down.
    fn half(&self) -> Self;

    fn relax(row: &mut [Self], first: &Self, onward: &[Self]) {
        for (cell, rest) in row.iter_mut().zip(onward) {
            let path = first.plus(rest);
            if path < *cell {
                *cell = path;
            }
        }
    }

    fn relax_through(
        cells: &mut [Self],
        (from, to): (usize, usize),
        bound: &Self,
        onward: &[Self],
    ) {
        for row in cells.chunks_exact_mut(onward.len()) {
            let first = row[from].plus(bound);
            // A row that gets to `to` no sooner gets nowhere sooner.
            if first < row[to] {
                Self::relax(row, &first, onward);
            }
        }
    }

    fn relax_rows(cells: &mut [Self], rows: &[usize], pivot: usize, onward: &[Self]) {
        for row in rows {
            let row = &mut cells[row * onward.len()..][..onward.len()];
            if row[pivot] < Self::INFINITE {
                Self::relax(row, &row[pivot].clone(), onward);
            }
        }
    }

    fn drop_exceeded(cells: &mut [Self], next: &[Self]) {
        for (cell, _) in cells.iter_mut().zip(next).filter(|(cell, needed)| **cell < **needed) {
            *cell = Self::INFINITE;
        }
    }

    fn raise(cells: &mut [Self], other: &[Self]) {
        for (cell, bound) in cells.iter_mut().zip(other).filter(|(cell, bound)| **cell < **bound) {
            cell.clone_from(bound);
        }
    }

    fn all_at_most(cells: &[Self], other: &[Self]) -> bool {
        cells.iter().zip(other).all(|(a, b)| a <= b)
    }
}

/// A double is an exact integer up to 2^53, and unlike `i64` it has an absorbing infinity and a
/// vector minimum. [`Bounds`](super::bounds::Bounds) keeps every sum in that range.
impl Weight for f64 {
    const ZERO: f64 = 0.0;
    const INFINITE: f64 = f64::INFINITY;
    const MERGE_COST: usize = 300;

    fn from_int(value: &Int) -> f64 {
        i64::try_from(value).expect("a larger constant promotes the matrix") as f64
    }

    fn to_int(&self) -> Option<Int> {
        self.is_finite().then(|| Int::from(*self as i64))
    }

    fn plus(&self, other: &f64) -> f64 {
        self + other
    }

    fn half(&self) -> f64 {
        (self / 2.0).floor()
    }

    fn relax(row: &mut [f64], first: &f64, onward: &[f64]) {
        kernel::relax(row, *first, onward);
    }

    fn relax_through(cells: &mut [f64], edge: (usize, usize), bound: &f64, onward: &[f64]) {
        kernel::relax_through(cells, edge, *bound, onward);
    }

    fn relax_rows(cells: &mut [f64], rows: &[usize], pivot: usize, onward: &[f64]) {
        kernel::relax_rows(cells, rows, pivot, onward);
    }

    fn drop_exceeded(cells: &mut [f64], next: &[f64]) {
        kernel::drop_exceeded(cells, next);
    }

    fn raise(cells: &mut [f64], other: &[f64]) {
        kernel::raise(cells, other);
    }

    fn all_at_most(cells: &[f64], other: &[f64]) -> bool {
        kernel::all_at_most(cells, other)
    }
}

/// A weight of any size.
#[derive(Clone, PartialEq, PartialOrd)]
pub enum Big {
    Finite(Int),
    Infinite,
}

impl Weight for Big {
    const ZERO: Big = Big::Finite(Int::ZERO);
    const INFINITE: Big = Big::Infinite;
    const MERGE_COST: usize = 0;

    fn from_int(value: &Int) -> Big {
        Big::Finite(value.clone())
    }

    fn to_int(&self) -> Option<Int> {
        match self {
            Big::Finite(value) => Some(value.clone()),
            Big::Infinite => None,
        }
    }

    fn plus(&self, other: &Big) -> Big {
        match (self, other) {
            (Big::Finite(a), Big::Finite(b)) => Big::Finite(a + b),
            _ => Big::Infinite,
        }
    }

    fn half(&self) -> Big {
        self.to_int().map_or(Big::Infinite, |value| Big::Finite(value >> 1))
    }
}
