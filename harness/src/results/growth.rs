//! How the cost of a configuration grows with one dimension of its programs.

use serde::{Deserialize, Serialize};

use super::Configuration;

/// An exponent is fitted to this many of the largest sizes, where lower terms matter least.
const SIZES_FITTED: usize = 3;

/// Below this, the clock's noise decides an exponent.
const SHORTEST_SECONDS: f64 = 0.002;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Growth {
    #[serde(flatten)]
    pub configuration: Configuration,
    pub dimension: String,
    /// Those that ended, ascending. Exponents compare only if these agree.
    pub sizes: Vec<usize>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub points: Vec<Point>,
    pub exponents: Exponents,
}

/// The cost of the programs of one size, summed; but the memory is that of the largest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Point {
    pub size: usize,
    pub evaluations: u64,
    pub allocations: u64,
    pub peak_bytes: u64,
    pub cpu_seconds: f64,
}

/// Each is `k` if the cost goes as the size to the `k`th.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Exponents {
    pub evaluations: Option<f64>,
    pub allocations: Option<f64>,
    pub memory: Option<f64>,
    pub time: Option<f64>,
}

impl Exponents {
    /// Least squares in logarithms.
    pub fn fitted(points: &[Point]) -> Exponents {
        let points = &points[points.len().saturating_sub(SIZES_FITTED)..];
        let slope = |cost: fn(&Point) -> f64| {
            let logarithms = || points.iter().map(|it| ((it.size as f64).ln(), cost(it).ln()));
            let mean = logarithms().map(|it| it.0).sum::<f64>() / points.len() as f64;
            let rise: f64 = logarithms().map(|(x, y)| (x - mean) * y).sum();
            let slope = rise / logarithms().map(|(x, _)| (x - mean).powi(2)).sum::<f64>();
            // Adding 0 turns -0 into 0.
            (points.len() > 1 && slope.is_finite()).then(|| (slope * 100.0).round() / 100.0 + 0.0)
        };
        let is_long = points.last().is_some_and(|it| it.cpu_seconds >= SHORTEST_SECONDS);
        Exponents {
            evaluations: slope(|it| it.evaluations as f64),
            allocations: slope(|it| it.allocations as f64),
            memory: slope(|it| it.peak_bytes as f64),
            time: slope(|it| it.cpu_seconds).filter(|_| is_long),
        }
    }

    pub fn named(&self) -> [(&'static str, Option<f64>); 4] {
        let Exponents { evaluations, allocations, memory, time } = *self;
        [
            ("evaluations", evaluations),
            ("allocations", allocations),
            ("memory", memory),
            ("time", time),
        ]
    }
}

impl Growth {
    /// What a baseline keeps: the exponents of counters, which hardly depend on the machine.
    pub fn without_times(&self) -> Growth {
        Growth {
            points: Vec::new(),
            exponents: Exponents { time: None, ..self.exponents },
            ..self.clone()
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_exponent_of_a_power_is_found_past_a_costly_start() {
        let point = |size: u64| Point {
            size: size as usize,
            evaluations: if size == 2 { 500 } else { 7 * size },
            allocations: 3 * size * size,
            peak_bytes: 100,
            cpu_seconds: 1e-9 * size.pow(3) as f64,
        };
        let (evaluations, allocations, memory) = (Some(1.0), Some(2.0), Some(0.0));
        let expected = Exponents { evaluations, allocations, memory, time: None };
        assert_eq!(Exponents::fitted(&[2, 4, 8, 16].map(point)), expected);
        assert_eq!(Exponents::fitted(&[200, 400].map(point)).time, Some(3.0));
        assert_eq!(Exponents::fitted(&[point(4)]), Exponents::default());
    }
}
