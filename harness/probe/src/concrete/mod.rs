//! What each operation does to a witness.
//!
//! Where an operation has many results, a few are chosen, from the operation and the witness alone.
//! So more witnesses at the start only ever give more at the end, and a script can be shrunk to
//! the one that matters.

mod integers;
pub mod machine;

use crate::fact::Point;
use crate::operation::{Kind, Operation};
use crate::script::{Script, Sort, Step};

/// A script with the witnesses of each of its values.
#[derive(Clone, Debug)]
pub struct Trace {
    pub script: Script,
    /// For each step, ascending. A query has none.
    pub witnesses: Vec<Vec<Point>>,
    /// For each step, that of its result, or of a query's operands.
    pub sorts: Vec<Sort>,
}

impl Trace {
    pub fn of(script: &Script) -> Trace {
        let empty = Script { steps: Vec::new(), ..script.clone() };
        let mut trace = Trace { script: empty, witnesses: Vec::new(), sorts: Vec::new() };
        script.steps.iter().for_each(|step| _ = trace.push(step.clone()));
        trace
    }

    /// Adds a step, and returns its number.
    pub fn push(&mut self, step: Step) -> usize {
        let operands = [0, 1].map(|at| match step.operands().get(at) {
            Some(&operand) => self.witnesses[operand].as_slice(),
            None => &[],
        });
        let operand_sort = step.operands().first().map(|&operand| self.sorts[operand]);
        let mut points = match step.operation {
            Operation::Sized(Kind::Top, _) => self.script.points.clone(),
            _ => image(&step.operation, operand_sort, operands),
        };
        points.sort_unstable();
        points.dedup();
        thin(&mut points, self.script.most_witnesses);
        self.witnesses.push(points);
        self.sorts.push(Sort::of(&step.operation, operand_sort));
        self.script.steps.push(step);
        self.witnesses.len() - 1
    }
}

/// Keeps at most `most`, evenly spread and with both ends.
fn thin(points: &mut Vec<Point>, most: usize) {
    let count = points.len();
    if count > most {
        (1..most).for_each(|kept| points.swap(kept, kept * (count - 1) / (most - 1)));
        points.truncate(most);
    }
}

/// Points that the result must contain if the operands, of this sort, contain these.
pub fn image(operation: &Operation, sort: Option<Sort>, [a, b]: [&[Point]; 2]) -> Vec<Point> {
    match (operation, sort) {
        (Operation::Plain(Kind::Join) | Operation::Widen(_), _) => [a, b].concat(),
        (Operation::Plain(Kind::Meet | Kind::Narrow), _) => {
            a.iter().filter(|point| b.contains(point)).cloned().collect()
        }
        _ if !operation.makes_value() => Vec::new(),
        (_, Some(Sort::Machine(width))) => machine::image(operation, width, a, b),
        (Operation::Range(range), _) => machine::members_of_range(range),
        (Operation::Pattern(pattern), _) => machine::members_of_pattern(pattern),
        _ => integers::image(operation, a),
    }
}
