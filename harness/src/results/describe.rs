//! A finding as text.

use crate::results::{Cell, Finding};

const LONGEST_DETAIL: usize = 600;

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
