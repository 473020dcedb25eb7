//! What the page's charts plot.

use std::collections::BTreeMap;

use super::History;
use super::chart::{Axis, Chart, Scale, Series};
use super::history::Run;
use super::tables::milliseconds_a_cell;
use crate::compare::why_times_differ;
use crate::results::{Outcome, Results, Totals};

const SHARE: Axis = Axis { title: "checks proved (%)", scale: Scale::Linear };

/// The percentage of checks that are proved, if there are any.
pub(super) fn share(totals: &Totals) -> Option<f64> {
    let proved = totals.proved;
    (proved.of_checks > 0).then(|| 100.0 * proved.checks as f64 / proved.of_checks as f64)
}

/// A series for each domain, whose colour is the same in every chart.
fn by_domain(results: &Results, points: impl Fn(&str, &Totals) -> Vec<(f64, f64)>) -> Vec<Series> {
    let domains = Totals::by(&results.cells, |cell| &cell.configuration.domain);
    let series = domains.into_iter().enumerate().map(|(position, (name, totals))| Series {
        name: name.clone(),
        // Steps of the golden angle keep neighbours apart.
        colour: format!("hsl({} 65% {}%)", (210 + position * 137) % 360, 34 + position % 3 * 6),
        points: points(name, &totals),
    });
    series.collect()
}

pub(super) fn precision_against_cost(results: &Results) -> Chart {
    let point = |_: &str, totals: &Totals| {
        Vec::from_iter(share(totals).map(|it| (milliseconds_a_cell(totals), it)))
    };
    Chart {
        x: Axis { title: "processor time for a cell (ms)", scale: Scale::Logarithmic },
        y: SHARE,
        series: by_domain(results, point),
    }
}

/// Each domain's fully proved programs, quickest first, against the time that they add up to.
pub(super) fn cactus(results: &Results) -> Chart {
    let points = |domain: &str, _: &Totals| {
        let mut quickest: BTreeMap<&str, f64> = BTreeMap::new();
        for cell in results.cells.iter().filter(|cell| cell.configuration.domain == domain) {
            if cell.outcome == Outcome::Ok && cell.proved.checks == cell.proved.of_checks.max(1) {
                let seconds = quickest.entry(&cell.program).or_insert(f64::INFINITY);
                *seconds = seconds.min(cell.cpu_seconds);
            }
        }
        let mut times = Vec::from_iter(quickest.into_values());
        times.sort_by(f64::total_cmp);
        let sums = times.into_iter().scan(0.0, |sum, seconds| {
            *sum += 1e3 * seconds;
            Some(*sum)
        });
        (1..).map(f64::from).zip(sums).collect()
    };
    Chart {
        x: Axis { title: "programs proved", scale: Scale::Count },
        y: Axis { title: "total processor time (ms)", scale: Scale::Logarithmic },
        series: by_domain(results, points),
    }
}

/// Precision and cost, run by run. Only times that compare with the latest run's are shown.
pub(super) fn trend(history: &History) -> [Chart; 2] {
    let chart = |y: Axis, value: &dyn Fn(&Run) -> Option<f64>| {
        let runs = (1..).map(f64::from).zip(&history.runs);
        let points = runs.filter_map(|(number, run)| Some((number, value(run)?))).collect();
        let series =
            vec![Series { name: "latest".to_owned(), colour: "#1f5fa8".to_owned(), points }];
        Chart { x: Axis { title: "run", scale: Scale::Count }, y, series }
    };
    let latest = &history.latest_run().provenance;
    let cost = |run: &Run| {
        why_times_differ(&run.provenance, latest)
            .is_none()
            .then(|| milliseconds_a_cell(&run.totals))
    };
    [
        chart(SHARE, &|run| share(&run.totals)),
        chart(Axis { title: "processor time for a cell (ms)", scale: Scale::Linear }, &cost),
    ]
}
