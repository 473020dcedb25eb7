//! Findings as text.

use std::collections::BTreeMap;
use std::fmt;

use crate::results::{Cell, Finding};

const LONGEST_DETAIL: usize = 600;
const KINDS_SHOWN: usize = 6;

/// How many findings each oracle has in each domain, which prints as one line.
#[derive(Default)]
pub(crate) struct KindsOfFinding(BTreeMap<String, usize>);

impl KindsOfFinding {
    pub fn add(&mut self, program: &str, cell: Option<&Cell>, finding: &Finding) {
        let place = cell.map_or(program, |cell| &cell.configuration.domain);
        *self.0.entry(format!("{} in {place}", finding.oracle)).or_default() += 1;
    }
}

impl fmt::Display for KindsOfFinding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let shown =
            self.0.iter().take(KINDS_SHOWN).map(|(kind, count)| format!("{count} by {kind}"));
        let more = (self.0.len() > KINDS_SHOWN).then(|| "and more".to_owned());
        match self.0.is_empty() {
            true => f.write_str("nothing"),
            false => f.write_str(&shown.chain(more).collect::<Vec<_>>().join(", ")),
        }
    }
}

/// A finding, with the command that reproduces it and, `in_full`, its evidence.
pub(crate) fn describe_finding(
    program: &str,
    cell: Option<&Cell>,
    finding: &Finding,
    in_full: bool,
) -> String {
    let place = finding.place(program, cell);
    let mut text = format!("FINDING ({}) {place}: {}\n", finding.oracle, clipped(&finding.message));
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
