//! Measures how cost grows, and searches for the programs that cost the most.

pub(crate) mod worst;

use std::path::Path;

use super::invariants::Detail;
use super::worker::Worker;
use crate::program::{Dimension, InputError, Source};
use crate::results::{Cell, Configuration, Exponents, Growth, Outcome, Point};
use crate::subject::Limits;

/// Analyses the programs of each size, without the oracles, up to the first that does not end.
pub(crate) fn measure(
    worker: &mut Worker<'_>,
    configuration: &Configuration,
    (dimension, sizes): (Dimension, &[usize]),
    seed: u64,
    limits: &Limits,
) -> Result<(Growth, Vec<Cell>), InputError> {
    let (mut points, mut cells) = (Vec::new(), Vec::new());
    for &size in sizes {
        let mut point = Point { size, ..Point::default() };
        for name in dimension.programs(size, seed) {
            let source = Source::named(Path::new(&name));
            let cell = worker.analyze(&source, configuration, limits, Detail::default())?.cell;
            point.evaluations += cell.counters.evaluations;
            point.allocations += cell.counters.allocations;
            point.peak_bytes = point.peak_bytes.max(cell.counters.peak_bytes);
            point.cpu_seconds += cell.cpu_seconds;
            cells.push(cell);
        }
        if cells.iter().any(|cell| cell.outcome != Outcome::Ok) {
            break;
        }
        points.push(point);
    }
    let (configuration, exponents) = (configuration.clone(), Exponents::fitted(&points));
    let sizes = sizes[..points.len()].to_vec();
    Ok((
        Growth { configuration, dimension: dimension.to_string(), sizes, points, exponents },
        cells,
    ))
}
