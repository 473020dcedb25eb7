//! The report as JUnit XML: a test suite for each domain, and a test case for each cell.

use std::collections::BTreeMap;

use super::escape::markup;
use crate::results::{Cell, Finding, Outcome, Results, describe_finding};

/// The suite for what is wrong with a program under any configuration.
const PROGRAMS: &str = "programs";

#[derive(Default)]
struct Tally {
    tests: usize,
    failures: usize,
    errors: usize,
    skipped: usize,
    seconds: f64,
}

struct Case<'a> {
    class: String,
    name: &'a str,
    seconds: f64,
    result: CaseResult<'a>,
}

enum CaseResult<'a> {
    Passed,
    Failed(Option<&'a Cell>, &'a Finding),
    Error(&'a str),
    Skipped(String),
}

pub(super) fn render(results: &Results) -> String {
    let mut suites: BTreeMap<&str, Vec<Case<'_>>> = BTreeMap::new();
    for cell in &results.cells {
        let result = match (&cell.finding, cell.outcome) {
            (Some(finding), _) => CaseResult::Failed(Some(cell), finding),
            (None, Outcome::Ok) => CaseResult::Passed,
            (None, outcome) => CaseResult::Skipped(format!(
                "{outcome}: {}",
                cell.reason.as_deref().unwrap_or_default()
            )),
        };
        let class = cell.configuration.to_string();
        let case = Case { class, name: &cell.program, seconds: cell.cpu_seconds, result };
        suites.entry(&cell.configuration.domain).or_default().push(case);
    }
    for program in &results.programs {
        let unread = program.error.iter().map(|error| match error.unsupported {
            true => CaseResult::Skipped(error.message.clone()),
            false => CaseResult::Error(&error.message),
        });
        for result in unread.chain(program.findings.iter().map(|it| CaseResult::Failed(None, it))) {
            let case =
                Case { class: PROGRAMS.to_owned(), name: &program.name, seconds: 0.0, result };
            suites.entry(PROGRAMS).or_default().push(case);
        }
    }

    let mut xml = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n".to_owned();
    xml += &format!("<testsuites name=\"soundings\" {}>\n", counts(suites.values().flatten()));
    for (name, cases) in &suites {
        xml += &format!("  <testsuite name=\"{}\" {}>\n", markup(name), counts(cases.iter()));
        xml.extend(cases.iter().map(Case::element));
        xml += "  </testsuite>\n";
    }
    xml + "</testsuites>\n"
}

fn counts<'a>(cases: impl Iterator<Item = &'a Case<'a>>) -> String {
    let mut tally = Tally::default();
    for case in cases {
        tally.tests += 1;
        tally.seconds += case.seconds;
        match case.result {
            CaseResult::Passed => {}
            CaseResult::Failed(..) => tally.failures += 1,
            CaseResult::Error(_) => tally.errors += 1,
            CaseResult::Skipped(_) => tally.skipped += 1,
        }
    }
    let Tally { tests, failures, errors, skipped, seconds } = tally;
    format!(
        r#"tests="{tests}" failures="{failures}" errors="{errors}" skipped="{skipped}" time="{seconds:.6}""#
    )
}

impl Case<'_> {
    fn element(&self) -> String {
        let (class, name, seconds) = (markup(&self.class), markup(self.name), self.seconds);
        let start =
            format!(r#"    <testcase classname="{class}" name="{name}" time="{seconds:.6}""#);
        let inner = match &self.result {
            CaseResult::Passed => return start + "/>\n",
            CaseResult::Failed(cell, finding) => {
                let text = describe_finding(self.name, *cell, finding, true);
                let text = markup(text + finding.reduced.as_deref().unwrap_or_default());
                let (oracle, message) = (finding.oracle, markup(&finding.message));
                format!(r#"<failure type="{oracle}" message="{message}">{text}</failure>"#)
            }
            CaseResult::Error(message) => format!(r#"<error message="{}"/>"#, markup(message)),
            CaseResult::Skipped(message) => format!(r#"<skipped message="{}"/>"#, markup(message)),
        };
        format!("{start}>{inner}</testcase>\n")
    }
}
