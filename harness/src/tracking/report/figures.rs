//! What the page's charts plot.

use std::collections::BTreeMap;

use super::History;
use super::chart::{Axis, Chart, Scale, Series};
use super::history::RunSummary;
use super::tables::milliseconds_a_cell;
use crate::results::{Cell, Outcome, Results, Totals};
use crate::tracking::compare::why_times_differ;

const SHARE: Axis = Axis { title: "assertions proved (%)", scale: Scale::Linear };

/// The percentage of assertions that are proved, if there are any.
pub(super) fn share(totals: &Totals) -> Option<f64> {
    let proved = totals.proved;
    (proved.of_assertions > 0)
        .then(|| 100.0 * proved.assertions as f64 / proved.of_assertions as f64)
}

/// A series for each domain, from its cells. Its colour is the same in every chart.
fn by_domain(results: &Results, points: impl Fn(&[&Cell]) -> Vec<(f64, f64)>) -> Vec<Series> {
    let mut domains: BTreeMap<&String, Vec<&Cell>> = BTreeMap::new();
    for cell in results.cells.iter().filter(|cell| cell.outcome == Outcome::Ok) {
        domains.entry(&cell.configuration.domain).or_default().push(cell);
    }
    let series = domains.into_iter().enumerate().map(|(position, (name, cells))| Series {
        name: name.clone(),
        // Steps of the golden angle keep neighbours apart.
        colour: format!("hsl({} 65% {}%)", (210 + position * 137) % 360, 30 + position % 3 * 5),
        points: points(&cells),
    });
    series.collect()
}

fn by_program<'a>(cells: &'a [&'a Cell]) -> impl Iterator<Item = &'a [&'a Cell]> {
    cells.chunk_by(|a, b| a.program == b.program)
}

fn mean(values: impl Iterator<Item = f64>) -> Option<f64> {
    let (count, sum) = values.fold((0.0, 0.0), |(count, sum), value| (count + 1.0, sum + value));
    (count > 0.0).then(|| sum / count)
}

/// A cover runs some programs more often than others, so each program is averaged first.
pub(super) fn precision_against_cost(results: &Results) -> Chart {
    let point = |cells: &[&Cell]| {
        let programs: Vec<Totals> =
            by_program(cells).map(|it| it.iter().copied().collect()).collect();
        let cost = mean(programs.iter().map(milliseconds_a_cell));
        Vec::from_iter(cost.zip(mean(programs.iter().filter_map(share))))
    };
    Chart {
        x: Axis { title: "processor time for a cell (ms)", scale: Scale::Logarithmic },
        y: SHARE,
        series: by_domain(results, point),
    }
}

/// Each domain's fully proved programs, quickest first, against the time that they add up to.
pub(super) fn cactus(results: &Results) -> Chart {
    let points = |cells: &[&Cell]| {
        let quickest = by_program(cells).filter_map(|cells| {
            let proving =
                cells.iter().filter(|it| it.proved.assertions == it.proved.of_assertions.max(1));
            proving.map(|cell| cell.cpu_seconds).reduce(f64::min)
        });
        let mut times = Vec::from_iter(quickest);
        times.sort_by(f64::total_cmp);
        let sums = times.into_iter().scan(0.0, |sum, seconds| {
            *sum += 1e3 * seconds;
            Some(*sum)
        });
        (1..).map(f64::from).zip(sums).collect()
    };
    Chart {
        x: Axis { title: "programs with every assertion proved", scale: Scale::Count },
        y: Axis { title: "total processor time (ms)", scale: Scale::Logarithmic },
        series: by_domain(results, points),
    }
}

/// Precision and cost, run by run. Only times that compare with the latest run's are shown.
pub(super) fn trend(history: &History) -> [Chart; 2] {
    let chart = |y: Axis, value: &dyn Fn(&RunSummary) -> Option<f64>| {
        let runs = (1..).map(f64::from).zip(&history.runs);
        let points = runs.filter_map(|(number, run)| Some((number, value(run)?))).collect();
        let series =
            vec![Series { name: "latest".to_owned(), colour: "#1f5fa8".to_owned(), points }];
        Chart { x: Axis { title: "run", scale: Scale::Count }, y, series }
    };
    let latest = &history.latest_run().provenance;
    let cost = |run: &RunSummary| {
        why_times_differ(&run.provenance, latest)
            .is_none()
            .then(|| milliseconds_a_cell(&run.totals))
    };
    [
        chart(SHARE, &|run| share(&run.totals)),
        chart(Axis { title: "processor time for a cell (ms)", scale: Scale::Linear }, &cost),
    ]
}
