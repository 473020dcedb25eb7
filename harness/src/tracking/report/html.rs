//! The report as one page, which has no script and loads nothing.

use std::collections::BTreeSet;

use super::chart::Chart;
use super::escape::markup;
use super::{History, figures, tables};
use crate::output::table::{Table, percent};
use crate::results::{Configuration, Outcome, Results, Totals};

/// Findings past this many start folded.
const OPEN_FINDINGS: usize = 5;

const HEAD: &str = r#"<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Soundings report</title>"#;

pub(super) fn render(history: &History) -> String {
    let results = &history.latest;
    let mut parts = vec![
        format!("{HEAD}\n<style>\n{}</style>", include_str!("page.css")),
        format!("<h1>Soundings report</h1>\n<p>{}</p>", markup(tables::origin(history))),
        headlines(history),
        findings(results),
        charts([
            ("Precision against cost", figures::precision_against_cost(results)),
            ("Cactus plot", figures::cactus(results)),
        ]),
        matrix(results),
        "<h2>Trend</h2>".to_owned(),
    ];
    if history.runs.len() > 1 {
        let [precision, cost] = figures::trend(history);
        parts.push(charts([("Precision", precision), ("Cost", cost)]));
    }
    parts.push(render_table(&tables::trend(history)));
    parts.extend(
        (results.tool_tables().into_iter().chain(tables::axes(results)))
            .map(|(title, table)| format!("<h2>{title}</h2>\n{}", render_table(&table))),
    );
    let unreadable = tables::unreadable(results);
    parts.extend((!unreadable.is_empty()).then(|| "<h2>Files not read</h2>".to_owned()));
    parts.extend(unreadable.into_iter().map(|why| format!("<pre>{}</pre>", markup(why))));
    parts.join("\n") + "\n</html>\n"
}

fn headlines(history: &History) -> String {
    let state = if history.latest.summary.findings == 0 { "clean" } else { "alarming" };
    let figures = tables::headlines(history).into_iter();
    let figures: String =
        figures.map(|(label, value)| format!("<li><b>{value}</b>{label}</li>")).collect();
    format!(r#"<ul class="headlines {state}">{figures}</ul>"#)
}

fn findings(results: &Results) -> String {
    let mut html = String::new();
    for (position, group) in tables::findings(results).iter().enumerate() {
        if position == 0 {
            html += "<h2>Findings</h2>\n";
        }
        let open = if position < OPEN_FINDINGS { " open" } else { "" };
        html += &format!("<details{open}><summary>{}</summary><dl>", markup(&group.title));
        html.extend(
            group.evidence().map(|(label, it)| format!("<dt>{label}</dt><dd>{}</dd>", markup(it))),
        );
        html += "</dl>";
        html.extend(
            group.finding.reduced.iter().map(|text| format!("<pre>{}</pre>", markup(text))),
        );
        html += "</details>\n";
    }
    html
}

fn charts(charts: [(&str, Chart); 2]) -> String {
    let figure = |(title, chart): (&str, Chart)| {
        let svg = chart.svg().unwrap_or_else(|| "<p>There is nothing to plot.</p>".to_owned());
        format!("<figure><figcaption>{title}</figcaption>\n{svg}</figure>\n")
    };
    format!("<div class=\"charts\">\n{}</div>", charts.map(figure).concat())
}

/// Domains down, and solvers within contexts across.
fn matrix(results: &Results) -> String {
    let totals = Totals::by(&results.cells, |cell| &cell.configuration);
    let faulty: BTreeSet<_> =
        results.findings().filter_map(|(_, cell, _)| Some(&cell?.configuration)).collect();
    let domains: BTreeSet<_> = totals.keys().map(|it| &it.domain).collect();
    let columns =
        Vec::from_iter(totals.keys().map(|it| (&it.context, &it.solver)).collect::<BTreeSet<_>>());

    let mut html =
        "<h2>Configuration matrix</h2>\n<p>The percentage of assertions proved; red marks a finding."
            .to_owned();
    if !results.plan.exhaustive {
        html += " In a cover each configuration has its own few programs; --exhaustive gives all the same.";
    }
    html += "</p>\n<div class=\"scrolls\"><table class=\"matrix\">\n<tr><td></td>";
    for group in columns.chunk_by(|a, b| a.0 == b.0) {
        html += &format!("<th colspan=\"{}\">{}</th>", group.len(), markup(group[0].0));
    }
    html += "</tr>\n<tr><td></td>";
    html.extend(
        columns.iter().map(|(_, solver)| format!("<th><span>{}</span></th>", markup(solver))),
    );
    for domain in domains {
        html += &format!("</tr>\n<tr><th class=\"text\">{}</th>", markup(domain));
        for (context, solver) in &columns {
            let configuration = &Configuration::new(domain, solver, context);
            html += &match totals.get(configuration) {
                Some(totals) => matrix_cell(configuration, totals, faulty.contains(configuration)),
                None => "<td></td>".to_owned(),
            };
        }
    }
    html + "</tr>\n</table></div>"
}

fn matrix_cell(configuration: &Configuration, totals: &Totals, has_finding: bool) -> String {
    let outcomes = Outcome::ALL.into_iter().filter(|&outcome| totals.count(outcome) > 0);
    let outcomes: String = outcomes.map(|it| format!("{} {it}, ", totals.count(it))).collect();
    let cost = tables::milliseconds_a_cell(totals);
    let title = markup(format!("{configuration}: {outcomes}{cost:.2} ms a cell"));
    let look = match figures::share(totals) {
        _ if has_finding => r#" class="finding""#.to_owned(),
        Some(share) => {
            format!(r#" style="background:hsl(210 65% {:.0}%)""#, 98.0 - 0.0038 * share * share)
        }
        None => String::new(),
    };
    let share = percent(totals.proved.assertions, totals.proved.of_assertions);
    format!(r#"<td title="{title}"{look}>{}</td>"#, share.trim_end_matches('%'))
}

fn render_table(table: &Table) -> String {
    let row = |tag: &str, cells: &[String]| {
        let cells = cells.iter().enumerate().map(|(column, cell)| {
            let class = if column < table.text_columns { r#" class="text""# } else { "" };
            format!("<{tag}{class}>{}</{tag}>", markup(cell))
        });
        format!("<tr>{}</tr>\n", cells.collect::<String>())
    };
    let rows: String = table.rows.iter().map(|cells| row("td", cells)).collect();
    format!("<div class=\"scrolls\"><table>\n{}{rows}</table></div>", row("th", &table.header))
}
