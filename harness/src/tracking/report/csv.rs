//! The report as CSV, with a row for each cell.

use super::escape::spreadsheet;
use crate::results::{Cell, Results};

type Column = (&'static str, fn(&Cell) -> String);

const COLUMNS: [Column; 20] = [
    ("program", |cell| cell.program.clone()),
    ("domain", |cell| cell.configuration.domain.clone()),
    ("solver", |cell| cell.configuration.solver.clone()),
    ("context", |cell| cell.configuration.context.clone()),
    ("outcome", |cell| cell.outcome.to_string()),
    ("assertions_proved", |cell| cell.proved.assertions.to_string()),
    ("assertions", |cell| cell.proved.of_assertions.to_string()),
    ("checks_proved", |cell| cell.proved.checks.to_string()),
    ("checks", |cell| cell.proved.of_checks.to_string()),
    ("evaluations", |cell| cell.counters.evaluations.to_string()),
    ("joins", |cell| cell.counters.joins.to_string()),
    ("widenings", |cell| cell.counters.widenings.to_string()),
    ("allocations", |cell| cell.counters.allocations.to_string()),
    ("peak_bytes", |cell| cell.counters.peak_bytes.to_string()),
    ("cpu_seconds", |cell| cell.cpu_seconds.to_string()),
    ("states_checked", |cell| cell.states_checked.to_string()),
    ("gave_up", |cell| cell.gave_up.to_string()),
    ("hit_limit", |cell| cell.hit_limit.to_string()),
    ("finding", |cell| cell.finding.iter().map(|finding| finding.oracle.to_string()).collect()),
    ("message", |cell| {
        let message = cell.finding.as_ref().map(|finding| &finding.message);
        message.or(cell.reason.as_ref()).cloned().unwrap_or_default()
    }),
];

pub(super) fn render(results: &Results) -> String {
    let write = || -> Result<String, Box<dyn std::error::Error>> {
        let mut writer = csv::Writer::from_writer(Vec::new());
        writer.write_record(COLUMNS.map(|(name, _)| name))?;
        for cell in &results.cells {
            writer.write_record(COLUMNS.map(|(_, value)| spreadsheet(&value(cell))))?;
        }
        Ok(String::from_utf8(writer.into_inner()?)?)
    };
    write().expect("writing text to memory cannot fail")
}
