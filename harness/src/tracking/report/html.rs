//! The report as one page, which has no script and loads nothing.

use std::collections::BTreeSet;

use super::chart::Chart;
use super::escape::markup;
use super::{History, figures, tables};
use crate::output::table::Table;
use crate::results::{
    Configuration, Growth, KindsOfFinding, Outcome, Paired, Results, Standings, Totals,
};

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
    let standings = Standings::of(results);
    let mut parts = vec![
        format!("{HEAD}\n<style>\n{}</style>", include_str!("page.css")),
        format!("<h1>Soundings report</h1>\n<p>{}</p>", markup(tables::origin(history))),
    ];
    if !results.growth.is_empty() {
        parts.push(findings(results));
        parts.extend(results.growth.chunk_by(|a, b| a.dimension == b.dimension).map(growth));
        return parts.join("\n") + "\n</html>\n";
    }
    let [unbeaten, axes] = tables::rankings(&standings).map(|rankings| {
        let section = |(title, caption, table): (String, String, Table)| {
            format!("<h2>{title}</h2>\n<p>{}</p>\n{}\n", markup(caption), render_table(&table))
        };
        rankings.into_iter().map(section).collect::<String>()
    });
    parts.extend([
        headlines(history),
        kinds_of_finding(results),
        unbeaten,
        findings(results),
        charts([
            ("Precision against cost", figures::precision_against_cost(&standings)),
            ("Cactus plot", figures::cactus(results, &standings)),
        ]),
        axes,
        matrix(results, &standings),
        "<h2>Trend</h2>".to_owned(),
    ]);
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

/// What was found, in a line that leaves room for the ranking on the first screen.
fn kinds_of_finding(results: &Results) -> String {
    let mut kinds = KindsOfFinding::default();
    results.findings().for_each(|(program, cell, finding)| kinds.add(program, cell, finding));
    format!("<p class=\"found\">Found: {}.</p>", markup(kinds))
}

fn growth(all: &[Growth]) -> String {
    let [allocations, time] = figures::growth(all);
    let charts = charts([("Allocations", allocations), ("Time", time)]);
    format!(
        "<h2>Growth in {}</h2>\n{charts}\n{}",
        markup(&all[0].dimension),
        render_table(&tables::growth(all))
    )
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
fn matrix(results: &Results, standings: &Standings) -> String {
    let totals = Totals::by(&results.cells, |cell| &cell.configuration);
    let faulty: BTreeSet<_> =
        results.findings().filter_map(|(_, cell, _)| Some(&cell?.configuration)).collect();
    let domains: BTreeSet<_> = totals.keys().map(|it| &it.domain).collect();
    let columns =
        Vec::from_iter(totals.keys().map(|it| (&it.context, &it.solver)).collect::<BTreeSet<_>>());

    let mut html =
        "<h2>Configuration matrix</h2>\n<p>Points of assertions proved, against the square \
        marked • in the same row, on the programs that the two share. Red marks a finding.</p>\n\
        <div class=\"scrolls\"><table class=\"matrix\">\n<tr><td></td>"
            .to_owned();
    for group in columns.chunk_by(|a, b| a.0 == b.0) {
        html += &format!("<th colspan=\"{}\">{}</th>", group.len(), markup(group[0].0));
    }
    html += "</tr>\n<tr><td></td>";
    html.extend(
        columns.iter().map(|(_, solver)| format!("<th><span>{}</span></th>", markup(solver))),
    );
    let usual = standings.usual();
    for domain in domains {
        html += &format!("</tr>\n<tr><th class=\"text\">{}</th>", markup(domain));
        for (context, solver) in &columns {
            let configuration = &Configuration::new(domain, solver, context);
            html += &match totals.get(configuration) {
                Some(totals) => {
                    let reference = usual.get(&**domain).copied();
                    let paired = reference.and_then(|it| standings.between(configuration, it));
                    let is_reference = reference == Some(configuration);
                    matrix_cell(
                        configuration,
                        totals,
                        paired,
                        is_reference,
                        faulty.contains(configuration),
                    )
                }
                None => "<td></td>".to_owned(),
            };
        }
    }
    html + "</tr>\n</table></div>"
}

fn matrix_cell(
    configuration: &Configuration,
    totals: &Totals,
    paired: Option<Paired>,
    is_reference: bool,
    has_finding: bool,
) -> String {
    let outcomes = Outcome::ALL.into_iter().filter(|&outcome| totals.count(outcome) > 0);
    let outcomes: Vec<String> = outcomes.map(|it| format!("{} {it}", totals.count(it))).collect();
    let shared = paired.map_or_else(String::new, |it| format!("; {} shared programs", it.programs));
    let title = markup(format!("{configuration}: {}{shared}", outcomes.join(", ")));
    let gain = paired.and_then(|it| it.assertions.mean()).map(|gain| gain.round() as i32);
    let look = match gain {
        _ if has_finding => r#" class="finding""#.to_owned(),
        Some(gain) => {
            let (hue, light) = (if gain < 0 { 35 } else { 210 }, 96 - gain.abs().min(60) / 2);
            format!(r#" style="background:hsl({hue} 65% {light}%)""#)
        }
        None => String::new(),
    };
    let text = if is_reference {
        "•".to_owned()
    } else {
        gain.map_or_else(String::new, |it| it.to_string())
    };
    format!(r#"<td title="{title}"{look}>{text}</td>"#)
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
