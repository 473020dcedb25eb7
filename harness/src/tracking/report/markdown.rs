//! The report as Markdown.

use super::escape::{fenced, markdown};
use super::{History, tables};
use crate::output::table::Table;
use crate::results::Standings;

pub(super) fn render(history: &History) -> String {
    let results = &history.latest;
    let (header, figures) =
        tables::headlines(history).into_iter().map(|(it, n)| (it.to_owned(), n)).unzip();
    let mut parts = vec![
        "# Soundings report\n".to_owned(),
        markdown(&tables::origin(history)) + "\n",
        render_table(&Table { text_columns: 0, header, rows: vec![figures] }),
    ];
    let findings = tables::findings(results);
    parts.extend((!findings.is_empty()).then(|| "## Findings\n".to_owned()));
    for group in findings {
        parts.push(format!("### {}\n", markdown(&group.title)));
        parts.push(
            group.evidence().map(|(label, it)| format!("- {label}: {}\n", markdown(&it))).collect(),
        );
        parts.extend(group.finding.reduced.as_deref().map(fenced));
    }
    let unreadable = tables::unreadable(results);
    parts.extend((!unreadable.is_empty()).then(|| "## Files not read\n".to_owned()));
    parts.extend(unreadable.into_iter().map(fenced));
    for (title, caption, table) in tables::rankings(&Standings::of(results)).into_iter().flatten() {
        parts.push(format!("## {title}\n\n{}\n\n{}", markdown(&caption), render_table(&table)));
    }
    for all in results.growth.chunk_by(|a, b| a.dimension == b.dimension) {
        parts.push(format!(
            "## Growth in {}\n\n{}",
            markdown(&all[0].dimension),
            render_table(&tables::growth(all))
        ));
    }
    let trend = (history.runs.len() > 1).then(|| ("Trend", tables::trend(history)));
    for (title, table) in
        results.tool_tables().into_iter().chain(tables::axes(results)).chain(trend)
    {
        parts.push(format!("## {title}\n\n{}", render_table(&table)));
    }
    parts.join("\n")
}

fn render_table(table: &Table) -> String {
    let line = |cells: Vec<String>| format!("| {} |\n", cells.join(" | "));
    let row = |cells: &Vec<String>| line(cells.iter().map(|cell| markdown(cell)).collect());
    let rule =
        (0..table.header.len()).map(|at| if at < table.text_columns { "---" } else { "--:" });
    row(&table.header)
        + &line(rule.map(String::from).collect())
        + &table.rows.iter().map(row).collect::<String>()
}
