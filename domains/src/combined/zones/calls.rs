//! What a call asks of the integer side: which dimensions belong together, and the meet on return.

use super::matrix::{Matrix, UNBOUNDED};
use crate::shape::logic::Classes;
use crate::shape::model::Dimension;

/// The bounds of both matrices. Each is closed, so a new path changes from one to the other at a
/// dimension that they share.
pub(super) fn met(one: &Matrix, other: &Matrix, doubtful: Classes) -> Matrix {
    let mut dimensions = [one, other].map(Matrix::dimensions).concat();
    dimensions.sort_unstable();
    dimensions.dedup();
    let positions: Vec<_> = dimensions.iter().map(|&it| [one.find(it), other.find(it)]).collect();
    let mut met = Matrix::tabulate(dimensions, |row, column| {
        let bound = |matrix: &Matrix, side: usize| {
            let both = positions[row][side].zip(positions[column][side]);
            both.map_or(UNBOUNDED, |(row, column)| matrix.at(row, column))
        };
        bound(one, 0).min(bound(other, 1))
    });
    for (shared, _) in positions.iter().enumerate().filter(|(_, at)| at.iter().all(Option::is_some))
    {
        met.pivot(shared, doubtful);
    }
    met
}

pub(super) fn related_to(matrix: &Matrix, these: &dyn Fn(Dimension) -> bool) -> Vec<Dimension> {
    let all = matrix.dimensions().iter().copied().enumerate().skip(1);
    let chosen: Vec<_> = all.clone().filter(|&(_, it)| these(it)).map(|(at, _)| at).collect();
    let is_tighter = |left: usize, right: usize| {
        let ranges = [matrix.at(left, 0), matrix.at(0, right)];
        let implied = if ranges.contains(&UNBOUNDED) { UNBOUNDED } else { ranges[0] + ranges[1] };
        matrix.at(left, right) < implied
    };
    let is_related = |own: usize| {
        chosen
            .iter()
            .any(|&other| own != other && (is_tighter(own, other) || is_tighter(other, own)))
    };
    all.filter(|&(own, _)| is_related(own)).map(|(_, dimension)| dimension).collect()
}
