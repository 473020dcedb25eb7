//! The answers as text and as JSON.

use domains::analysis::Verdict;
use domains::lang::CheckKind;
use serde_json::{Value, json};

use super::answers::{Answer, Answers};
use crate::program::ListedCheck;
use crate::results::{Configuration, FORMAT};

pub(crate) const OVERFLOW: &str = "after a signed overflow";

fn name_of(answer: Answer) -> &'static str {
    match answer {
        Answer::Verdict(Verdict::Proved) => "proved",
        Answer::Verdict(Verdict::Unreachable) => "unreachable",
        Answer::Verdict(Verdict::Unknown) => "unknown",
        Answer::Violated { .. } => "violated",
    }
}

/// Adds those of the fields that have a value.
pub(crate) fn with_fields<const N: usize>(
    mut object: Value,
    fields: [(&str, Option<Value>); N],
) -> Value {
    for (field, value) in fields {
        if let Some(value) = value {
            object[field] = value;
        }
    }
    object
}

pub(crate) fn place_as_json(check: &ListedCheck) -> Value {
    let ListedCheck { kind, file, line, column, subproperty, .. } = check;
    let place = json!({"kind": kind,  "line": line, "column": column});
    let file = c::is_c_input(file.as_ref()).then(|| json!(file));
    with_fields(
        place,
        [("file", file), ("subproperty", subproperty.map(|it| it.to_string().into()))],
    )
}

pub(crate) fn as_json(answers: &Answers, with_invariants: bool) -> Value {
    let seed_of = |answer| match answer {
        Answer::Violated { seed, .. } => Some(json!(seed)),
        Answer::Verdict(_) => None,
    };
    let checks = answers.each().map(|(listed, answer)| {
        let overflow =
            matches!(answer, Answer::Violated { has_overflowed: true, .. }).then_some(true.into());
        let fields = [
            ("verdict", Some(name_of(answer).into())),
            ("seed", seed_of(answer)),
            ("overflow", overflow),
        ];
        with_fields(place_as_json(listed), fields)
    });
    let attempts = answers.attempts.iter().map(|cell| {
        let Configuration { domain, solver, context } = &cell.configuration;
        let attempt = json!({
            "domain": domain, "solver": solver, "context": context, "outcome": cell.outcome,
            "hit_limit": cell.hit_limit, "counters": cell.counters, "cpu_seconds": cell.cpu_seconds,
        });
        with_fields(attempt, [("reason", cell.reason.as_deref().map(Into::into))])
    });
    let (outcome, reason) = answers.outcome();
    let document = json!({
        "format": FORMAT,
        "outcome": outcome,
        "verdict": answers.verdict(),
        "checks": checks.collect::<Vec<_>>(),
        "attempts": attempts.collect::<Vec<_>>(),
    });
    let assumptions = Some(&answers.listing.assumptions).filter(|all| !all.is_empty());
    with_fields(
        document,
        [
            ("reason", reason.map(Into::into)),
            ("seed", answers.checks.iter().copied().find_map(seed_of)),
            ("invariants", with_invariants.then(|| json!(answers.invariants))),
            ("hints", (!answers.hints.is_empty()).then(|| json!(answers.hints))),
            ("assumptions", assumptions.map(|all| json!(all))),
            ("all_runs", answers.all_runs.map(Into::into)),
            ("caveat", answers.caveat.as_deref().map(Into::into)),
            ("mismatch", answers.mismatch().map(Into::into)),
            ("native", answers.native.as_ref().map(super::native::as_json)),
        ],
    )
}

/// Every assertion gets a line; of the other checks, which are many, only those not proved.
pub(crate) fn as_text(answers: &Answers) -> String {
    let mut text = String::new();
    for point in &answers.invariants {
        let context =
            if point.context == 0 { String::new() } else { format!(", context {}", point.context) };
        let (file, line) = answers.listing.locate(point.line);
        text += &format!(
            "{file}:{line}:{}: {} in {}{context}\n",
            point.column, point.point, point.procedure
        );
        text.extend(point.invariant.lines().map(|line| format!("    {line}\n")));
    }
    let mut settled = 0;
    for (ListedCheck { kind, file, line, column, .. }, answer) in answers.each() {
        let is_settled = matches!(answer, Answer::Verdict(Verdict::Proved | Verdict::Unreachable));
        settled += usize::from(is_settled);
        if !is_settled || kind == CheckKind::Assert.name() {
            text += &format!("{file}:{line}:{column}: {kind} {}", name_of(answer));
            if let Answer::Violated { seed, has_overflowed } = answer {
                text.extend(has_overflowed.then(|| format!(" {OVERFLOW}")));
                text += &format!(" (replay with `run --seed {seed} --runs 1`)");
            }
            text.push('\n');
        }
    }
    text.extend(answers.hints.iter().map(|hint| format!("found hint: {hint}\n")));
    for cell in &answers.attempts {
        let limited = if cell.hit_limit { ", over-approximated at a size limit" } else { "" };
        let detail = cell.reason.clone().unwrap_or_else(|| {
            format!("{} evaluations, {:.3} s{limited}", cell.counters.evaluations, cell.cpu_seconds)
        });
        text += &format!("{}: {} ({detail})\n", cell.configuration, cell.outcome);
    }
    text.extend(
        answers
            .all_runs
            .map(|runs| format!("all runs: ok (the program has {runs}, and none fails)\n")),
    );
    text.extend(answers.native.as_ref().map(super::native::as_text));
    text.extend(answers.caveat.as_ref().map(|caveat| format!("not proved: {caveat}\n")));
    text.extend(answers.mismatch().map(|mismatch| format!("mismatch: {mismatch}\n")));
    text.extend(
        answers.listing.assumptions.iter().map(|sentence| format!("assumed: {sentence}\n")),
    );
    text + &format!("{}: {settled} of {} checks proved\n", answers.verdict(), answers.checks.len())
}
