//! The difference between two ways to analyse, on the programs that both have run.
//!
//! Programs differ far more than configurations do, so two averages over different programs say
//! little. Each shared program gives one difference instead, and the interval is Student's, at 95%.

use super::{Cell, Outcome};

/// With fewer programs an interval is too wide to be of use.
const FEWEST_PROGRAMS: u32 = 3;

/// The clock's noise would decide the ratio of shorter times.
const SHORTEST_SECONDS: f64 = 2e-5;

/// Percentages of a program's assertions and checks that are proved, and the logarithm of the time.
/// Each is `None` where it has no meaning.
pub(super) type Score = [Option<f64>; 3];

/// The scores of one program's cells. A cell that did not end has proved nothing.
pub(super) fn scores(cells: &[Cell]) -> Vec<(&Cell, Score)> {
    let most = |count: fn(&Cell) -> u64| cells.iter().map(count).max().filter(|&most| most > 0);
    let (assertions, checks) = (most(|it| it.proved.of_assertions), most(|it| it.proved.of_checks));
    let counted =
        cells.iter().filter(|it| !matches!(it.outcome, Outcome::Inapplicable | Outcome::Unsound));
    let share = |part: u64, whole: Option<u64>| Some(100.0 * part as f64 / whole? as f64);
    let scored = counted.map(|cell| {
        let is_timed = matches!(cell.outcome, Outcome::Ok | Outcome::Diverged);
        let time = is_timed.then(|| cell.cpu_seconds.max(SHORTEST_SECONDS).ln());
        (cell, [share(cell.proved.assertions, assertions), share(cell.proved.checks, checks), time])
    });
    scored.collect()
}

/// Sums of differences.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Sample {
    count: u32,
    sum: f64,
    squares: f64,
}

impl Sample {
    pub fn mean(&self) -> Option<f64> {
        (self.count > 0).then(|| self.sum / f64::from(self.count))
    }

    /// Half the width of the interval around the mean.
    pub fn margin(&self) -> Option<f64> {
        let (count, freedom) = (f64::from(self.count), f64::from(self.count) - 1.0);
        let variance = ((self.squares - self.sum * self.sum / count) / freedom).max(0.0);
        // The series of Student's quantile around the normal one; within 1% from 2 degrees on.
        let terms = [1.959_96, 2.372_27, 2.822_5, 2.555_8, 1.589_5];
        let quantile = terms.iter().rev().fold(0.0, |sum, term| sum / freedom + term);
        (self.count >= FEWEST_PROGRAMS).then(|| quantile * (variance / count).sqrt())
    }

    fn negated(self) -> Sample {
        Sample { sum: -self.sum, ..self }
    }
}

/// One way less another.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Paired {
    pub programs: u32,
    pub assertions: Sample,
    pub checks: Sample,
    pub log_time: Sample,
}

impl Paired {
    /// Adds one program, on which the two ways may meet in several pairs of cells.
    pub(super) fn add(&mut self, pairs: &[(Score, Score)]) {
        self.programs += 1;
        let samples = [&mut self.assertions, &mut self.checks, &mut self.log_time];
        for (at, sample) in samples.into_iter().enumerate() {
            let differences = pairs.iter().filter_map(|(own, other)| Some(own[at]? - other[at]?));
            let (count, sum) =
                differences.fold((0.0, 0.0), |(count, sum), it| (count + 1.0, sum + it));
            if count > 0.0 {
                sample.count += 1;
                sample.sum += sum / count;
                sample.squares += (sum / count).powi(2);
            }
        }
    }

    pub fn reversed(self) -> Paired {
        let [assertions, checks, log_time] =
            [self.assertions, self.checks, self.log_time].map(Sample::negated);
        Paired { programs: self.programs, assertions, checks, log_time }
    }

    /// Whether the first is no worse on average in any measure, and surely better in one.
    pub fn is_win(&self) -> bool {
        let gains = [self.assertions, self.checks, self.log_time.negated()];
        let is_sure = |gain: &Sample| {
            gain.mean().zip(gain.margin()).is_some_and(|(mean, margin)| mean > margin + 1e-9)
        };
        gains.iter().all(|gain| gain.mean().is_none_or(|mean| mean > -1e-9))
            && gains.iter().any(is_sure)
    }

    /// Points of assertions and of checks, and the ratio of the times, each with its interval.
    pub fn figures(&self) -> [String; 3] {
        let points = |sample: Sample| match (sample.mean(), sample.margin()) {
            (Some(mean), Some(margin)) => {
                format!("{:+.1} ± {margin:.1}", (mean * 10.0).round() / 10.0 + 0.0)
            }
            _ => "-".to_owned(),
        };
        let ratio = |logarithm: f64| match logarithm.exp() {
            large if large >= 9.95 => format!("{large:.0}"),
            small if small < 0.1 => format!("{small:.3}"),
            ratio => format!("{ratio:.2}"),
        };
        let time = match (self.log_time.mean(), self.log_time.margin()) {
            (Some(mean), Some(margin)) => {
                format!("{}x ({} to {})", ratio(mean), ratio(mean - margin), ratio(mean + margin))
            }
            _ => "-".to_owned(),
        };
        [points(self.assertions), points(self.checks), time]
    }
}
