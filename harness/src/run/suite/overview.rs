//! What a suite prints when it ends, gathered a program at a time.

use std::collections::BTreeMap;

use super::tasks::Score;
use crate::error::Error;
use crate::output::table::{Table, percent};
use crate::program::InputError;
use crate::results::describe_finding;
use crate::results::{
    ByProgram, Cell, Finding, KindsOfFinding, Outcome, PlanRecord, ProgramRecord, Ranking,
    Standings, Summary, Tally, ToolTables, Totals,
};

/// Findings past this many get two lines each.
const FINDINGS_IN_FULL: usize = 20;

const BRITTLE_CELLS_SHOWN: usize = 20;

const AXES: [&str; 3] = ["domain", "solver", "context"];

pub(crate) struct Overview {
    pub summary: Summary,
    /// The tables, the findings and a last line that says how it went.
    pub text: String,
    pub unreadable: Vec<InputError>,
}

#[derive(Default)]
struct Gathered {
    tally: Tally,
    /// The rows for each of the [`AXES`].
    axes: [BTreeMap<String, Totals>; 3],
    /// Programs, lines, points reached and points.
    families: BTreeMap<String, [u64; 4]>,
    /// How many cells showed their claim of completeness, and how many could not.
    shown_complete: u64,
    undecided_complete: u64,
    inapplicable: BTreeMap<String, usize>,
    findings: Vec<String>,
    kinds_of_finding: KindsOfFinding,
    /// How many cells a rewrite made worse, and the first of them.
    brittle: (usize, Vec<String>),
    score: Score,
    tools: ToolTables,
    standings: Standings,
    /// How many cells the oracles did not finish, and the first of them.
    unchecked: Option<(usize, String)>,
}

impl Overview {
    pub fn of(plan: &PlanRecord, programs: impl ByProgram) -> Result<Overview, Error> {
        let (mut gathered, mut unreadable) = (Gathered::default(), Vec::new());
        for results in programs {
            let results = results?;
            gathered.add_program(&results.program);
            results.cells.iter().for_each(|cell| gathered.add_cell(cell));
            gathered.standings.add(&results.cells);
            gathered.score.add(&results);
            gathered.tools.add(&results.program, &results.cells);
            unreadable.extend(results.program.error);
        }
        let summary = gathered.tally.summary();
        let mut parts = vec![format!("found: {}\n", gathered.kinds_of_finding)];
        let ranked = |what, ranking: Ranking| {
            format!("{what}, {}:\n{}", ranking.caption(), ranking.table(""))
        };
        let unbeaten = gathered.standings.unbeaten();
        parts.extend(
            unbeaten.map(|it| ranked("unbeaten in both precision and cost".to_owned(), it)),
        );
        parts.extend(gathered.standings.axes().map(|(axis, it)| ranked(format!("{axis}s"), it)));
        parts.extend(
            AXES.iter().zip(&gathered.axes).map(|(axis, rows)| axis_table(axis, rows, &summary)),
        );
        parts.extend(gathered.family_table());
        parts.extend(gathered.completeness_line());
        parts.extend(gathered.inapplicable_reasons());
        parts.extend(gathered.unchecked.iter().map(|(count, first)| {
            format!("cells that the oracles did not finish: {count}, such as {first}\n")
        }));
        parts.extend(gathered.brittleness());
        parts.extend(gathered.findings);
        parts.extend(gathered.tools.summary());
        let score = gathered.score;
        parts.extend((score != Score::default()).then(|| format!("tasks: {score}\n")));
        parts.push(closing_line(plan, &summary));
        Ok(Overview { summary, text: parts.join("\n"), unreadable })
    }
}

impl Gathered {
    fn add_program(&mut self, program: &ProgramRecord) {
        self.tally.add_program(program);
        if let Some(family) = &program.family {
            let own = [1, program.lines, program.points_reached, program.points];
            let sums = self.families.entry(family.clone()).or_default();
            sums.iter_mut().zip(own).for_each(|(sum, own)| *sum += own);
        }
        program.findings.iter().for_each(|finding| self.add_finding(&program.name, None, finding));
    }

    fn add_cell(&mut self, cell: &Cell) {
        self.tally.add_cell(cell);
        let of = &cell.configuration;
        for (rows, name) in self.axes.iter_mut().zip([&of.domain, &of.solver, &of.context]) {
            rows.entry(name.clone()).or_default().add(cell);
        }
        self.shown_complete += u64::from(cell.shown_complete == Some(true));
        self.undecided_complete += u64::from(cell.shown_complete == Some(false));
        if let (Outcome::Inapplicable, Some(reason)) = (cell.outcome, &cell.reason) {
            *self.inapplicable.entry(reason.clone()).or_default() += 1;
        }
        if let Some(why) = &cell.unchecked {
            self.unchecked
                .get_or_insert_with(|| (0, format!("{} under {of} ({why})", cell.program)))
                .0 += 1;
        }
        if let Some(how) = &cell.brittle {
            let (count, shown) = &mut self.brittle;
            let line = || format!("brittle: {}, under {of}: {how}\n", cell.program);
            shown.extend((*count < BRITTLE_CELLS_SHOWN).then(line));
            *count += 1;
        }
        if let Some(finding) = &cell.finding {
            self.add_finding(&cell.program, Some(cell), finding);
        }
    }

    fn add_finding(&mut self, program: &str, cell: Option<&Cell>, finding: &Finding) {
        self.kinds_of_finding.add(program, cell, finding);
        let in_full = self.findings.len() < FINDINGS_IN_FULL || finding.reduced.is_some();
        self.findings.push(describe_finding(program, cell, finding, in_full));
    }

    fn family_table(&self) -> Option<String> {
        let mut table = Table::new(1, ["family", "programs", "lines", "points reached"]);
        for (family, [programs, lines, reached, points]) in &self.families {
            table.row([
                family.to_string(),
                programs.to_string(),
                lines.to_string(),
                percent(*reached, *points),
            ]);
        }
        (!self.families.is_empty()).then(|| table.to_string())
    }

    fn completeness_line(&self) -> Option<String> {
        let (shown, undecided) = (self.shown_complete, self.undecided_complete);
        (shown + undecided > 0)
            .then(|| format!("completeness: shown in {shown} cells, undecided in {undecided}\n"))
    }

    fn brittleness(&self) -> Option<String> {
        let (count, shown) = &self.brittle;
        let total = format!("brittle cells, which are no findings: {count}\n");
        (*count > 0).then(|| shown.concat() + &total)
    }

    fn inapplicable_reasons(&self) -> Option<String> {
        let line = |(reason, count)| format!("inapplicable ({count}): {reason}\n");
        (!self.inapplicable.is_empty()).then(|| self.inapplicable.iter().map(line).collect())
    }
}

/// How the cells ended, and what was spent on them. Its rows have different programs, and rank nothing.
fn axis_table(axis: &str, rows: &BTreeMap<String, Totals>, summary: &Summary) -> String {
    let shown = |outcome: &Outcome| *outcome <= Outcome::Diverged || summary.outcomes[outcome] > 0;
    let outcomes: Vec<Outcome> = Outcome::ALL.into_iter().filter(shown).collect();
    let figures = ["limited", "evaluations", "seconds"];
    let header = [axis, "cells"].map(str::to_owned).into_iter();
    let header =
        header.chain(outcomes.iter().map(Outcome::to_string)).chain(figures.map(str::to_owned));
    let mut table = Table::new(1, header);
    for (name, totals) in rows {
        let counts = outcomes.iter().map(|&outcome| totals.count(outcome).to_string());
        table.row([name.clone(), totals.cells.to_string()].into_iter().chain(counts).chain([
            totals.hit_limit.to_string(),
            totals.evaluations.to_string(),
            format!("{:.2}", totals.cpu_seconds),
        ]));
    }
    table.to_string()
}

fn closing_line(plan: &PlanRecord, summary: &Summary) -> String {
    let counted =
        |count: usize, what: &str| format!("{count} {what}{}", if count == 1 { "" } else { "s" });
    let choice = match plan.exhaustive {
        true => "the whole product".to_owned(),
        false => {
            format!("a cover with seed {}; --exhaustive runs the whole product", plan.seed)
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
