//! A confidence interval that assumes nothing of the noise but that rounds are independent.

/// The median of some ratios, with bounds on the median of their distribution.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Interval {
    pub low: f64,
    pub median: f64,
    pub high: f64,
}

impl Interval {
    /// Misses the true median with a probability of at most `risk`; `None` for too few samples.
    ///
    /// Each sample lies below the true median with probability one half, so the bounds are the
    /// samples at the ranks where the binomial tails reach the risk.
    pub fn of(samples: &[f64], risk: f64) -> Option<Interval> {
        let mut sorted = samples.to_vec();
        sorted.sort_by(f64::total_cmp);
        let count = sorted.len();
        // In logarithms, since the first term underflows past a thousand samples.
        let (mut term, mut tail) = (-(count as f64) * 2f64.ln(), 0.0);
        let ranks = (0..count / 2).take_while(|&rank| {
            tail += term.exp();
            term += ((count - rank) as f64 / (rank + 1) as f64).ln();
            2.0 * tail <= risk
        });
        let rank = ranks.last()?;
        let median = (sorted[(count - 1) / 2] + sorted[count / 2]) / 2.0;
        Some(Interval { low: sorted[rank], median, high: sorted[count - 1 - rank] })
    }
}
