//! A suite's results as text.

use std::collections::BTreeMap;

use super::tasks::Score;
use crate::results::{Cell, Finding, Outcome, Results, Totals};
use crate::table::{Table, percent};

/// Findings past this many get two lines each.
const FINDINGS_IN_FULL: usize = 20;
const LONGEST_DETAIL: usize = 600;

/// The tables, the findings and a last line that says how it went.
pub(crate) fn summary(results: &Results) -> String {
    let cells = &results.cells;
    let mut parts = vec![
        axis_table("domain", cells, |cell| &cell.configuration.domain),
        axis_table("solver", cells, |cell| &cell.configuration.solver),
        axis_table("context", cells, |cell| &cell.configuration.context),
    ];
    parts.extend(family_table(results));
    parts.extend(completeness_line(cells));
    parts.extend(inapplicable_reasons(cells));
    let findings = results.findings().enumerate();
    parts.extend(findings.map(|(at, (program, cell, finding))| {
        describe_finding(program, cell, finding, at < FINDINGS_IN_FULL || finding.reduced.is_some())
    }));
    parts.extend(Score::of(results).map(|score| format!("tasks: {score}\n")));
    parts.push(closing_line(results));
    parts.join("\n")
}

fn axis_table(axis: &str, cells: &[Cell], key: fn(&Cell) -> &String) -> String {
    let all: Totals = cells.iter().collect();
    let shown = |&outcome: &Outcome| outcome <= Outcome::Diverged || all.count(outcome) > 0;
    let outcomes: Vec<Outcome> = Outcome::ALL.into_iter().filter(shown).collect();
    let figures = ["limited", "assertions proved", "checks proved", "evaluations", "seconds"];
    let header = [axis, "cells"].map(str::to_owned).into_iter();
    let header =
        header.chain(outcomes.iter().map(Outcome::to_string)).chain(figures.map(str::to_owned));
    let mut table = Table::new(1, header);
    for (name, totals) in Totals::by(cells, key) {
        let counts = outcomes.iter().map(|&outcome| totals.count(outcome).to_string());
        table.row([name.clone(), totals.cells.to_string()].into_iter().chain(counts).chain([
            totals.hit_limit.to_string(),
            percent(totals.proved.assertions, totals.proved.of_assertions),
            percent(totals.proved.checks, totals.proved.of_checks),
            totals.evaluations.to_string(),
            format!("{:.2}", totals.cpu_seconds),
        ]));
    }
    table.to_string()
}

fn family_table(results: &Results) -> Option<String> {
    let mut families: BTreeMap<&String, [u64; 4]> = BTreeMap::new();
    for program in &results.programs {
        let Some(family) = &program.family else { continue };
        let own = [1, program.lines, program.points_reached, program.points];
        families.entry(family).or_default().iter_mut().zip(own).for_each(|(sum, own)| *sum += own);
    }
    let mut table = Table::new(1, ["family", "programs", "lines", "points reached"]);
    for (family, [programs, lines, reached, points]) in &families {
        table.row([
            family.to_string(),
            programs.to_string(),
            lines.to_string(),
            percent(*reached, *points),
        ]);
    }
    (!families.is_empty()).then(|| table.to_string())
}

fn completeness_line(cells: &[Cell]) -> Option<String> {
    let claims = || cells.iter().filter_map(|cell| cell.shown_complete);
    let (shown, all) = (claims().filter(|&shown| shown).count(), claims().count());
    let undecided = all - shown;
    (all > 0).then(|| format!("completeness: shown in {shown} cells, undecided in {undecided}\n"))
}

fn inapplicable_reasons(cells: &[Cell]) -> Option<String> {
    let mut reasons: BTreeMap<&String, usize> = BTreeMap::new();
    let inapplicable = cells.iter().filter(|cell| cell.outcome == Outcome::Inapplicable);
    inapplicable
        .flat_map(|cell| &cell.reason)
        .for_each(|reason| *reasons.entry(reason).or_default() += 1);
    let line = |(reason, count)| format!("inapplicable ({count}): {reason}\n");
    Some(reasons.into_iter().map(line).collect::<String>()).filter(|lines| !lines.is_empty())
}

/// A finding, with the command that reproduces it and, `in_full`, its evidence.
pub(crate) fn describe_finding(
    program: &str,
    cell: Option<&Cell>,
    finding: &Finding,
    in_full: bool,
) -> String {
    let line = finding.line.map_or_else(String::new, |line| format!(", line {line}"));
    let under = cell.map_or_else(String::new, |cell| format!(", under {}", cell.configuration));
    let mut text = format!(
        "FINDING ({}) {program}{line}{under}: {}\n",
        finding.oracle,
        clipped(&finding.message)
    );
    let evidence = [
        ("seed", finding.seed.map(|seed| seed.to_string())),
        ("state", finding.state.as_deref().map(clipped)),
        ("fact", finding.fact.as_deref().map(clipped)),
        ("reduced", finding.saved_as.clone()),
    ];
    for (label, value) in evidence.into_iter().filter(|_| in_full) {
        text.extend(value.map(|value| format!("  {label}: {value}\n")));
    }
    text + &format!("  reproduce: {}\n", finding.command)
}

fn clipped(text: &str) -> String {
    match text.char_indices().nth(LONGEST_DETAIL) {
        Some((end, _)) => format!("{}... (whole in the results file)", &text[..end]),
        None => text.to_owned(),
    }
}

fn closing_line(results: &Results) -> String {
    let summary = &results.summary;
    let counted =
        |count: usize, what: &str| format!("{count} {what}{}", if count == 1 { "" } else { "s" });
    let choice = match results.plan.exhaustive {
        true => "the whole product".to_owned(),
        false => {
            format!("a cover with seed {}; --exhaustive runs the whole product", results.plan.seed)
        }
    };
    let mut line = format!(
        "{}, {}, {} ({choice})\n{} concrete states checked",
        counted(summary.programs, "program"),
        counted(summary.configurations, "configuration"),
        counted(summary.cells, "cell"),
        summary.states_checked,
    );
    if summary.gave_up > 0 {
        line += &format!(", and {} more on which the search gave up", summary.gave_up);
    }
    if summary.unreadable > 0 {
        line += &format!("; {} not read", counted(summary.unreadable, "file"));
    }
    line + &format!("; {}\n", counted(summary.findings, "finding"))
}
