//! Puts an objection into words that a library's maintainer can check by hand.

use serde::{Deserialize, Serialize};

use super::stabilisation::MOST_ROUNDS;
use super::{Evidence, Judgement, Objection, Oracle, Symptom};
use crate::concrete::{self, Trace};
use crate::fact::{Facts, Point};
use crate::operation::{Kind, Operation};
use crate::script::{Script, point_text, value_name};
use crate::shrink;
use crate::subject::{Answer, Failure};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Fault {
    pub operation: Kind,
    pub oracle: Oracle,
    pub step: usize,
    pub message: String,
    /// For each step, what the subject says that its value stands for.
    pub values: Vec<Option<String>>,
    /// The same step on operands that are made at once, which may have the same fault.
    pub isolated: Option<Script>,
}

impl Fault {
    pub fn symptom(&self) -> Symptom {
        (self.operation, self.oracle)
    }

    /// The fault of a step that gave no reply.
    pub fn of_failure(script: &Script, step: usize, failure: &Failure) -> Fault {
        let (Failure::Crash(message) | Failure::Hang(message)) = failure;
        Fault {
            operation: script.steps[step].operation.kind(),
            oracle: if matches!(failure, Failure::Hang(_)) { Oracle::Hang } else { Oracle::Crash },
            step,
            message: message.clone(),
            values: Vec::new(),
            isolated: None,
        }
    }

    /// The script, with the subject's values and the objection as comments. It can be replayed.
    pub fn annotate(&self, script: &Script) -> String {
        let lines: Vec<String> =
            script.steps.iter().enumerate().map(|(at, it)| it.text(at)).collect();
        let column =
            lines.iter().map(String::len).filter(|&length| length <= 60).max().unwrap_or(0);
        let mut text = Script { steps: Vec::new(), ..script.clone() }.to_string();
        for (at, line) in lines.iter().enumerate() {
            text += &match self.values.get(at).and_then(Option::as_ref) {
                Some(value) => format!("{line:column$}  # gives {value}\n"),
                None => format!("{line}\n"),
            };
        }
        let (operation, message) = (self.operation, self.message.replace('\n', " "));
        text + &format!("# `{operation}` {}.\n# Wrong: {message}.\n", operation.meaning())
    }
}

impl Judgement {
    pub fn explain(&self, trace: &Trace, objection: &Objection) -> Fault {
        let (step, (operation, oracle)) = (objection.step, objection.symptom());
        let it = &trace.script.steps[step];
        let witnesses = match &objection.evidence {
            Evidence::Lost(lost) => sources(trace, step, lost),
            Evidence::Refuted(_, points) => it.operands.into_iter().zip(points.clone()).collect(),
            _ => Vec::new(),
        };
        let shown = |value: usize, point: &Point| point_text(point, trace.sorts[value]);
        let contains = |(value, point): &(usize, Point)| {
            format!("{} contains {}", value_name(*value), shown(*value, point))
        };
        let premise = witnesses.iter().map(contains).collect::<Vec<_>>().join(" and ");
        let name = value_name(step);
        let message = match &objection.evidence {
            Evidence::Lost(lost) if premise.is_empty() => {
                format!("{name} must contain {}", shown(step, lost))
            }
            Evidence::Lost(lost) => {
                format!("{premise}, so {name} must contain {}", shown(step, lost))
            }
            Evidence::Refuted(..) if operation == Kind::Leq => {
                format!(
                    "the answer is true, but {premise}, and {} does not",
                    value_name(it.operands[1])
                )
            }
            Evidence::Refuted(answer, _) => {
                format!("the answer is {}, but {premise}", in_words(answer))
            }
            Evidence::Unordered(pair) => {
                let [below, above] = pair.map(value_name);
                format!("the inclusion test says that {below} is not included in {above}")
            }
            Evidence::Endless(latest) => format!(
                "widening again and again by this assignment still changes the value after \
                 {MOST_ROUNDS} rounds, when it is {}",
                latest.tidied()
            ),
            Evidence::Changed(operand, now) => {
                format!(
                    "it changed its operand {}, which is now {}",
                    value_name(*operand),
                    now.tidied()
                )
            }
            Evidence::Failed(Failure::Crash(why) | Failure::Hang(why)) => why.clone(),
        };
        let facts: Vec<_> = self.facts.iter().map(|it| it.as_ref().map(Facts::tidied)).collect();
        let values = facts.iter().map(|facts| facts.as_ref().map(ToString::to_string)).collect();
        let points = witnesses.into_iter().map(|(_, point)| point).collect();
        let isolated = shrink::isolate(trace, step, &facts, points);
        Fault { operation, oracle, step, message, values, isolated }
    }
}

fn in_words(answer: &Answer) -> String {
    let bound =
        |bound: &Option<_>, none: &str| bound.as_ref().map_or(none.to_owned(), ToString::to_string);
    match answer {
        Answer::Truth(Some(truth)) => truth.to_string(),
        Answer::Bounds(low, high) => {
            format!("{} to {}", bound(low, "minus infinity"), bound(high, "infinity"))
        }
        other => format!("{other:?}"),
    }
}

/// The witnesses of a step's operands, one for each that matters, from which it reaches `lost`.
fn sources(trace: &Trace, step: usize, lost: &Point) -> Vec<(usize, Point)> {
    let it = &trace.script.steps[step];
    let [a, b] = it.operands;
    let reaches = |operands: [&[Point]; 2]| {
        concrete::image(&it.operation, Some(trace.sorts[a]), operands).contains(lost)
    };
    let one = std::slice::from_ref;
    if it.operands().is_empty() {
        return Vec::new();
    }
    let (own, other) = (&trace.witnesses[a], &trace.witnesses[b]);
    if let Some(x) = own.iter().find(|&x| reaches([one(x), &[]])) {
        return vec![(a, x.clone())];
    }
    if let Some(y) = other.iter().find(|&y| reaches([&[], one(y)])) {
        return vec![(b, y.clone())];
    }
    // `expand` takes two witnesses of its one operand.
    let mut pairs = own.iter().flat_map(|x| other.iter().map(move |y| (x, y)));
    let pair = pairs.find(|&(x, y)| match it.operation {
        Operation::Expand(..) => reaches([&[x.clone(), y.clone()], &[]]),
        _ => reaches([one(x), one(y)]),
    });
    pair.map_or_else(Vec::new, |(x, y)| vec![(a, x.clone()), (b, y.clone())])
}
