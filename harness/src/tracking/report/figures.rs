//! What the page's charts plot.

use super::History;
use super::chart::{Axis, Chart, Labels, Scale, Series};
use super::history::RunSummary;
use super::tables::milliseconds_a_cell;
use crate::results::{Cell, Configuration, Growth, Outcome, Point, Results, Standings, Totals};
use crate::tracking::compare::why_times_differ;

/// The percentage of assertions that are proved, if there are any.
fn share(totals: &Totals) -> Option<f64> {
    let proved = totals.proved;
    (proved.of_assertions > 0)
        .then(|| 100.0 * proved.assertions as f64 / proved.of_assertions as f64)
}

/// The colour of the domain at this place in the alphabet, which is the same in every chart.
fn colour(position: usize) -> String {
    // Steps of the golden angle keep neighbours apart.
    format!("hsl({} 65% {}%)", (210 + position * 137) % 360, 30 + position % 3 * 5)
}

/// A series for each domain, from the configuration that stands for it.
fn by_domain(
    standings: &Standings,
    points: impl Fn(&Configuration) -> Vec<(f64, f64)>,
) -> Vec<Series> {
    let series = standings.usual().into_iter().enumerate().map(|(position, (name, of))| Series {
        name: name.to_owned(),
        colour: colour(position),
        points: points(of),
    });
    series.collect()
}

/// Each domain against the reference, on the programs that the two share.
pub(super) fn precision_against_cost(standings: &Standings) -> Chart {
    let (ranking, usual) = (standings.domains(), standings.usual());
    let reference = ranking.as_ref().map(|ranking| usual[&*ranking.reference]);
    let point = |of: &Configuration| match reference {
        Some(reference) if reference != of => {
            let paired = standings.between(of, reference).unwrap_or_default();
            Vec::from_iter(paired.log_time.mean().map(f64::exp).zip(paired.assertions.mean()))
        }
        _ => vec![(1.0, 0.0)],
    };
    let title = |what: &str| format!("{what}, against {}", reference.map_or("", |of| &of.domain));
    Chart {
        x: Axis { title: title("time"), scale: Scale::Logarithmic },
        y: Axis { title: title("assertions proved (points)"), scale: Scale::Linear },
        series: by_domain(standings, point),
        labels: Labels::Beside,
    }
}

/// Each domain's fully proved programs, quickest first, against the time that they add up to. Only
/// the programs that every domain has run count.
pub(super) fn cactus(results: &Results, standings: &Standings) -> Chart {
    // One that has run few programs would leave the others few.
    let mut usual = standings.usual();
    let most = usual.values().map(|of| standings.programs(of)).max().unwrap_or(0);
    usual.retain(|_, of| 2 * standings.programs(of) >= most);
    let cell_of = |cells: &[Cell], of: &Configuration| {
        cells.iter().position(|cell| cell.configuration == *of)
    };
    let programs = results.cells.chunk_by(|a, b| a.program == b.program);
    let shared: Vec<&[Cell]> =
        programs.filter(|cells| usual.values().all(|of| cell_of(cells, of).is_some())).collect();
    let points = |of: &Configuration| {
        let shared = shared.iter().filter(|_| usual.contains_key(&*of.domain));
        let cells = shared.filter_map(|cells| Some(&cells[cell_of(cells, of)?]));
        let proves_all = |it: &&Cell| {
            it.outcome == Outcome::Ok && it.proved.assertions == it.proved.of_assertions.max(1)
        };
        let mut times: Vec<f64> = cells.filter(proves_all).map(|cell| cell.cpu_seconds).collect();
        times.sort_by(f64::total_cmp);
        let sums = times.into_iter().scan(0.0, |sum, seconds| {
            *sum += 1e3 * seconds;
            Some(*sum)
        });
        (1..).map(f64::from).zip(sums).collect()
    };
    Chart {
        x: Axis {
            title: format!("programs with every assertion proved, of {}", shared.len()),
            scale: Scale::Count,
        },
        y: Axis { title: "total processor time (ms)".to_owned(), scale: Scale::Logarithmic },
        series: by_domain(standings, points),
        labels: Labels::InColumn,
    }
}

/// Allocations and time against the size. On these scales the slope of a line is its exponent.
pub(super) fn growth(all: &[Growth]) -> [Chart; 2] {
    let chart = |title: &str, cost: fn(&Point) -> f64| {
        let series = all.iter().enumerate().map(|(position, growth)| Series {
            name: growth.configuration.domain.clone(),
            colour: colour(position),
            points: growth.points.iter().map(|point| (point.size as f64, cost(point))).collect(),
        });
        Chart {
            x: Axis { title: all[0].dimension.clone(), scale: Scale::Doubling },
            y: Axis { title: title.to_owned(), scale: Scale::Logarithmic },
            series: series.collect(),
            labels: Labels::InColumn,
        }
    };
    [
        chart("allocations", |it| it.allocations as f64),
        chart("processor time (ms)", |it| 1e3 * it.cpu_seconds),
    ]
}

/// Precision and cost, run by run. Only times that compare with the latest run's are shown.
pub(super) fn trend(history: &History) -> [Chart; 2] {
    let chart = |title: &str, value: &dyn Fn(&RunSummary) -> Option<f64>| {
        let runs = (1..).map(f64::from).zip(&history.runs);
        let points = runs.filter_map(|(number, run)| Some((number, value(run)?))).collect();
        let series =
            vec![Series { name: "latest".to_owned(), colour: "#1f5fa8".to_owned(), points }];
        let (x, y) = (
            Axis { title: "run".to_owned(), scale: Scale::Count },
            Axis { title: title.to_owned(), scale: Scale::Linear },
        );
        Chart { x, y, series, labels: Labels::Beside }
    };
    let latest = &history.latest_run().provenance;
    let cost = |run: &RunSummary| {
        why_times_differ(&run.provenance, latest)
            .is_none()
            .then(|| milliseconds_a_cell(&run.totals))
    };
    [
        chart("assertions proved (%)", &|run| share(&run.totals)),
        chart("processor time for a cell (ms)", &cost),
    ]
}
