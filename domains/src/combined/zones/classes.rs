//! Repartitioning, order and join of the integer side (McCloskey, §4.2.7 and §4.2.8).

use smallvec::SmallVec;

use super::arithmetic::Sum;
use super::matrix::{Matrix, UNBOUNDED, clamped};
use crate::base::Thresholds;
use crate::lang::Int;
use crate::shape::logic::{Class, ClassMap, Classes, Structure};
use crate::shape::model::{Dimension, Quantity};

/// A matrix in which all that holds of the members of `class` also holds of those of `part`.
pub(super) fn duplicated(matrix: &Matrix, class: Class, part: Class) -> Matrix {
    let originals = matrix.dimensions().iter().copied().zip(0..);
    let copies = originals.clone().filter(|(dimension, _)| dimension.quantifies().contains(class));
    let mut all: Vec<_> =
        originals.chain(copies.map(|(copy, at)| (copy.quantity.at(part), at))).collect();
    all.sort_unstable();
    Matrix::tabulate(all.iter().map(|&(dimension, _)| dimension).collect(), |row, column| {
        let (row, column) = (all[row].1, all[column].1);
        if row == column { UNBOUNDED } else { matrix.at(row, column) }
    })
}

/// Sizes of merged classes add up, and a bound on their members is the weakest of the old ones.
pub(super) fn regrouped(matrix: &Matrix, facts: &Structure, map: &ClassMap) -> Matrix {
    let mut matrix = std::borrow::Cow::Borrowed(matrix);
    let mut groups = [Classes::NONE; Class::LIMIT];
    facts.nodes().into_iter().for_each(|node| groups[map.get(node).index()] |= node);
    let first = |group: Classes| group.into_iter().next().expect("a group has a member");
    for &group in groups.iter().filter(|group| group.len() > 1) {
        let sizes = group.into_iter().map(|class| Quantity::SIZE.at(class));
        if matrix.find(Quantity::SIZE.at(first(group))).is_some() {
            let total = sizes.fold(Sum::default(), |sum, size| sum.with(1, size));
            matrix.to_mut().assign(Quantity::SIZE.at(first(group)), &total);
        }
    }
    let mut all: Vec<(Dimension, SmallVec<[usize; 2]>)> = Vec::new();
    for &Dimension { quantity, class } in
        matrix.dimensions().iter().filter(|d| facts.nodes().contains(d.class))
    {
        let group = groups[map.get(class).index()];
        if class == first(group) {
            let sources = if quantity == Quantity::SIZE { class.into() } else { group };
            let sources: Option<_> =
                sources.into_iter().map(|class| matrix.find(quantity.at(class))).collect();
            all.extend(sources.map(|sources| (quantity.at(map.get(class)), sources)));
        }
    }
    all.sort_unstable();
    Matrix::tabulate(all.iter().map(|(dimension, _)| *dimension).collect(), |row, column| {
        if let ([left], [right]) = (&all[row].1[..], &all[column].1[..]) {
            return matrix.at(*left, *right);
        }
        let pairs = all[row]
            .1
            .iter()
            .flat_map(|&left| all[column].1.iter().map(move |&right| (left, right)));
        pairs.map(|(left, right)| matrix.at(left, right)).max().unwrap_or(UNBOUNDED)
    })
}

/// What a matrix knows of a dimension that it may lack.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Standing {
    At(usize),
    /// It is quantified over a class that the structure lacks, so every bound holds.
    Vacuous,
    Free,
}

fn standings(matrix: &Matrix, facts: &Structure, dimensions: &[Dimension]) -> Vec<Standing> {
    let nodes = facts.nodes();
    let standing = |&dimension: &Dimension| match nodes.contains(dimension.class) {
        true => matrix.find(dimension).map_or(Standing::Free, Standing::At),
        false if dimension.quantity == Quantity::SIZE => Standing::At(0),
        false => Standing::Vacuous,
    };
    dimensions.iter().map(standing).collect()
}

/// `None` if every bound holds.
#[inline]
fn bound(matrix: &Matrix, left: Standing, right: Standing) -> Option<i64> {
    match (left, right) {
        (Standing::At(left), Standing::At(right)) => Some(matrix.at(left, right)),
        (Standing::Vacuous, _) | (_, Standing::Vacuous) => None,
        _ => Some(UNBOUNDED),
    }
}

pub(super) fn is_below(own: &Matrix, facts: &Structure, other: &Matrix) -> bool {
    let standings = standings(own, facts, other.dimensions());
    standings.iter().enumerate().filter(|(_, left)| **left != Standing::Vacuous).all(
        |(row, &left)| {
            standings.iter().zip(other.row(row)).enumerate().all(|(column, (&right, &most))| {
                most == UNBOUNDED || row == column || bound(own, left, right) <= Some(most)
            })
        },
    )
}

/// The order on the dimensions that belong to no class.
pub(super) fn scalars_are_below(own: &Matrix, other: &Matrix) -> bool {
    let scalars = other.dimensions().iter().zip(0..).filter(|(d, _)| d.class == Class::UNDEFINED);
    let scalars: SmallVec<[_; 32]> = scalars.map(|(&d, theirs)| (own.find(d), theirs)).collect();
    scalars.iter().all(|&(left, row)| {
        scalars.iter().all(|&(right, column)| {
            let most = left.zip(right).map_or(UNBOUNDED, |(left, right)| own.at(left, right));
            row == column || most <= other.at(row, column)
        })
    })
}

/// The join or, given thresholds, the widening.
pub(super) fn joined(
    matrices: [&Matrix; 2],
    facts: [&Structure; 2],
    thresholds: Option<&Thresholds>,
) -> Matrix {
    let mut dimensions = matrices.map(Matrix::dimensions).concat();
    dimensions.sort_unstable();
    dimensions.dedup();
    let [old, new] = [0, 1].map(|side| standings(matrices[side], facts[side], &dimensions));
    let joined = Matrix::tabulate(dimensions, |row, column| {
        let old = bound(matrices[0], old[row], old[column]);
        let new = bound(matrices[1], new[row], new[column]);
        match (old, new, thresholds) {
            (Some(old), Some(new), Some(thresholds)) if new > old => {
                widened(new, [row, column], thresholds)
            }
            _ => old.max(new).unwrap_or(UNBOUNDED),
        }
    });
    joined.without_free_dimensions()
}

/// A growing bound stops at -1, 0 and 1, and a bound on one dimension also at the thresholds.
fn widened(bound: i64, position: [usize; 2], thresholds: &Thresholds) -> i64 {
    let threshold = match position {
        [_, 0] => thresholds.at_least(&Int::from(bound)).cloned(),
        [0, _] => thresholds.at_most(&Int::from(-bound)).map(|lower| -lower),
        _ => None,
    };
    let threshold =
        threshold.and_then(|threshold| i64::try_from(threshold).ok()).map_or(UNBOUNDED, clamped);
    threshold.min(if bound <= 1 { bound.max(-1) } else { UNBOUNDED })
}

/// Takes from `next`, which lies below it, the bounds that `own` lacks.
pub(super) fn narrowed(own: &Matrix, next: &Matrix, next_facts: &Structure) -> Matrix {
    let mut dimensions = [own, next].map(Matrix::dimensions).concat();
    dimensions.sort_unstable();
    dimensions.dedup();
    let kept: Vec<_> = dimensions.iter().map(|&dimension| own.find(dimension)).collect();
    let new = standings(next, next_facts, &dimensions);
    let narrowed = Matrix::tabulate(dimensions, |row, column| {
        let old = kept[row].zip(kept[column]).map(|(row, column)| own.at(row, column));
        let old = old.filter(|&old| old < UNBOUNDED);
        old.or_else(|| bound(next, new[row], new[column])).unwrap_or(UNBOUNDED)
    });
    narrowed.without_free_dimensions()
}
