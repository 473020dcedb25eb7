//! What the page and the Markdown both say, as plain text that neither has escaped yet.

use indexmap::IndexMap;

use super::History;
use crate::output::table::{Table, percent};
use crate::results::{Cell, Finding, Growth, Outcome, Ranking, Results, Standings, Totals};
use crate::tracking::compare::why_times_differ;

/// The trend's table shows this many runs.
const RECENT_RUNS: usize = 15;

/// Which run this is.
pub(super) fn origin(history: &History) -> String {
    let (run, plan) = (history.latest_run(), &history.latest.plan);
    let build = &run.provenance;
    let commit = build.commit.as_ref().map_or_else(String::new, |commit| format!(" at {commit}"));
    let shard =
        plan.shard.map_or_else(String::new, |it| format!(", shard {}/{}", it.index, it.count));
    let cells = if plan.exhaustive { "the whole product" } else { "a cover" };
    format!(
        "{} UTC; version {}{commit}, {} profile; {}; {cells} with seed {}{shard}",
        run.date(),
        build.version,
        build.profile,
        build.machine,
        plan.seed
    )
}

pub(super) fn headlines(history: &History) -> Vec<(&'static str, String)> {
    let (summary, proved) = (&history.latest.summary, history.latest_run().totals.proved);
    let mut figures = vec![
        ("findings", summary.findings.to_string()),
        ("programs", summary.programs.to_string()),
        ("configurations", summary.configurations.to_string()),
        ("cells", summary.cells.to_string()),
        ("states checked", summary.states_checked.to_string()),
        ("assertions proved", percent(proved.assertions, proved.of_assertions)),
    ];
    figures
        .extend((summary.gave_up > 0).then(|| ("states undecided", summary.gave_up.to_string())));
    let unchecked = history.latest.cells.iter().filter(|cell| cell.unchecked.is_some()).count();
    figures.extend((unchecked > 0).then(|| ("cells not fully checked", unchecked.to_string())));
    figures.extend(
        (summary.unreadable > 0).then(|| ("files not read", summary.unreadable.to_string())),
    );
    figures
}

/// The configurations that no other beats, and then the ranking of each axis, with titles and captions.
pub(super) fn rankings(standings: &Standings) -> [Vec<(String, String, Table)>; 2] {
    let titled = |title: String, what, ranking: Ranking| {
        (title, format!("Differences {}.", ranking.caption()), ranking.table(what))
    };
    let unbeaten = standings
        .unbeaten()
        .map(|it| titled("Unbeaten in both precision and cost".into(), "configuration", it));
    let axes = standings.axes().map(|(axis, it)| titled(format!("Ranking of {axis}s"), axis, it));
    [Vec::from_iter(unbeaten), axes.collect()]
}

/// The exponents that `bench` found in one dimension.
pub(super) fn growth(all: &[Growth]) -> Table {
    let mut table = Table::new(
        1,
        ["exponents of", "evaluations", "allocations", "memory", "time", "largest size"],
    );
    for growth in all {
        let figures = growth
            .exponents
            .named()
            .map(|(_, it)| it.map_or("-".to_owned(), |it| format!("{it:.2}")));
        let largest = growth.sizes.last().map_or("-".to_owned(), usize::to_string);
        table.row([growth.configuration.to_string()].into_iter().chain(figures).chain([largest]));
    }
    table
}

/// How the cells ended along each axis, under its title. The rows have different programs.
pub(super) fn axes(results: &Results) -> [(&'static str, Table); 3] {
    [
        ("Cells by domain", axis("domain", results, |cell| &cell.configuration.domain)),
        ("Cells by solver", axis("solver", results, |cell| &cell.configuration.solver)),
        ("Cells by context", axis("context", results, |cell| &cell.configuration.context)),
    ]
}

fn axis(name: &str, results: &Results, key: fn(&Cell) -> &String) -> Table {
    let occurring = results.summary.outcomes.iter().filter(|(_, count)| **count > 0);
    let outcomes: Vec<Outcome> = occurring.map(|(&outcome, _)| outcome).collect();
    let mut header = vec![name.to_owned(), "cells".to_owned()];
    header.extend(outcomes.iter().map(Outcome::to_string));
    header.extend(["evaluations", "seconds"].map(String::from));
    let row = |(name, totals): (&String, Totals)| {
        let mut row = vec![name.clone(), totals.cells.to_string()];
        row.extend(outcomes.iter().map(|&outcome| totals.count(outcome).to_string()));
        row.extend([totals.evaluations.to_string(), format!("{:.2}", totals.cpu_seconds)]);
        row
    };
    Table {
        text_columns: 1,
        header,
        rows: Totals::by(&results.cells, key).into_iter().map(row).collect(),
    }
}

pub(super) fn milliseconds_a_cell(totals: &Totals) -> f64 {
    1e3 * totals.cpu_seconds / (totals.cells - totals.count(Outcome::Inapplicable)).max(1) as f64
}

/// The recent runs, latest first.
pub(super) fn trend(history: &History) -> Table {
    let header = ["started (UTC)", "commit", "cells", "findings", "assertions proved", "ms a cell"];
    let latest = &history.latest_run().provenance;
    let rows = history.runs.iter().rev().take(RECENT_RUNS).map(|run| {
        vec![
            run.date(),
            run.provenance.commit.clone().unwrap_or_default(),
            run.totals.cells.to_string(),
            run.findings.to_string(),
            percent(run.totals.proved.assertions, run.totals.proved.of_assertions),
            match why_times_differ(&run.provenance, latest) {
                None => format!("{:.2}", milliseconds_a_cell(&run.totals)),
                Some(_) => "other profile or machine".to_owned(),
            },
        ]
    });
    Table { text_columns: 2, header: header.map(String::from).into(), rows: rows.collect() }
}

/// A finding, with the others that were reduced to the same program.
pub(super) struct Group<'a> {
    pub title: String,
    pub finding: &'a Finding,
    pub others: usize,
}

impl Group<'_> {
    pub fn evidence(&self) -> impl Iterator<Item = (&'static str, String)> {
        let finding = self.finding;
        let evidence = [
            ("what", Some(finding.message.clone())),
            ("seed", finding.seed.map(|seed| seed.to_string())),
            ("concrete state", finding.state.clone()),
            ("abstract fact", finding.fact.clone()),
            ("reproduce", Some(finding.command.clone())),
            ("saved as", finding.saved_as.clone()),
            ("others like it", (self.others > 0).then(|| self.others.to_string())),
        ];
        evidence.into_iter().filter_map(|(label, value)| Some((label, value?)))
    }
}

pub(super) fn findings(results: &Results) -> Vec<Group<'_>> {
    let mut groups: IndexMap<_, Group<'_>> = IndexMap::new();
    for (position, (program, cell, finding)) in results.findings().enumerate() {
        let place = finding.place(program, cell);
        let title = format!("{}: {place}", finding.oracle);
        let group = groups.entry(finding.saved_as.as_ref().ok_or(position));
        group.and_modify(|group| group.others += 1).or_insert(Group { title, finding, others: 0 });
    }
    groups.into_values().collect()
}

/// Why each file that was not read was not.
pub(super) fn unreadable(results: &Results) -> Vec<&str> {
    results.programs.iter().filter_map(|it| Some(it.error.as_ref()?.message.as_str())).collect()
}
