//! Sequences of operations, and their text.

mod expressions;
mod parse;
mod print;

pub use print::{point_text, value_name};
use serde::{Deserialize, Serialize};

use crate::fact::Point;
use crate::operation::{Kind, Operation};

/// The names of the variables.
const VARIABLES: [&str; 6] = ["x", "y", "z", "u", "v", "w"];

pub const MOST_VARIABLES: usize = VARIABLES.len();

/// The widest machine integer.
pub const MOST_BITS: usize = 4096;

/// How many witnesses a value keeps, unless its script says otherwise.
pub const WITNESSES: usize = 256;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct Script {
    /// The witnesses of `top`, each with a value for every variable.
    pub points: Vec<Point>,
    /// At least 2.
    pub most_witnesses: usize,
    pub steps: Vec<Step>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Step {
    pub operation: Operation,
    /// Earlier steps. As many count as the operation takes.
    pub operands: [usize; 2],
}

/// What a value speaks of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    /// This many unbounded integers.
    Integers(usize),
    /// One machine integer of this width.
    Machine(usize),
}

impl Sort {
    /// The sort of a result, given that of the first operand.
    pub fn of(operation: &Operation, operand: Option<Sort>) -> Sort {
        match operation {
            Operation::Sized(Kind::Top | Kind::Bottom | Kind::Resize, count) => {
                Sort::Integers(*count)
            }
            Operation::Sized(_, width) => Sort::Machine(*width),
            Operation::Range(range) => Sort::Machine(range.width),
            Operation::Pattern(pattern) => Sort::Machine(pattern.width),
            _ => operand.expect("all but the constructors have an operand"),
        }
    }
}

impl Step {
    pub fn new(operation: Operation, operands: &[usize]) -> Step {
        // Equal steps must be equal values, so what the operation does not read is dropped.
        let operands = &operands[..operands.len().min(operation.arity())];
        let operand = |at: usize| operands.get(at).or(operands.first()).copied().unwrap_or(0);
        Step { operation, operands: [operand(0), operand(1)] }
    }

    pub fn operands(&self) -> &[usize] {
        &self.operands[..self.operation.arity()]
    }
}

impl Script {
    pub fn new(points: Vec<Point>) -> Script {
        Script { points, most_witnesses: WITNESSES, steps: Vec::new() }
    }

    /// The step `last`, after only those that it depends on.
    pub fn slice(&self, last: usize) -> Script {
        let mut is_needed = vec![false; last + 1];
        is_needed[last] = true;
        for at in (0..=last).rev() {
            if is_needed[at] {
                self.steps[at].operands().iter().for_each(|&operand| is_needed[operand] = true);
            }
        }
        let number = |step: &usize| is_needed[..*step].iter().filter(|&&needed| needed).count();
        let kept = self.steps.iter().zip(&is_needed).filter(|(_, needed)| **needed);
        let steps = kept.map(|(step, _)| {
            Step::new(
                step.operation.clone(),
                &step.operands().iter().map(number).collect::<Vec<_>>(),
            )
        });
        Script { points: self.points.clone(), steps: steps.collect(), ..*self }
    }
}

impl From<Script> for String {
    fn from(script: Script) -> String {
        script.to_string()
    }
}

impl TryFrom<String> for Script {
    type Error = String;

    fn try_from(text: String) -> Result<Script, String> {
        text.parse()
    }
}
