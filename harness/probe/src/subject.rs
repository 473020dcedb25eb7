//! What is tested: anything that keeps numbered abstract values and answers requests about them.

use std::fmt;

use domains::lang::Int;
use serde::{Deserialize, Serialize};

use crate::fact::{Fact, Facts, is_linear};
use crate::operation::{Kind, Operation};

pub trait Subject {
    fn profile(&self) -> &Profile;

    /// Carries out the requests in order, with a reply for each. After [`Answer::Failed`] the
    /// replies may stop, and every value is then lost.
    fn run(&mut self, requests: &[Request<'_>]) -> Result<Vec<Reply>, Broken>;
}

/// What a subject says of itself.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Profile {
    /// Such as the library and its version.
    pub title: String,
    pub kinds: Vec<Kind>,
    /// Whether `widen` and `narrow` take any second operand. Otherwise it is first joined, or met,
    /// with the first, as most libraries require.
    pub takes_any_operands: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Request<'a> {
    pub operation: &'a Operation,
    /// The number of the value that it makes, in place of any that has that number.
    pub result: usize,
    /// As many count as the operation takes.
    pub operands: [usize; 2],
}

#[derive(Clone, Debug)]
pub struct Reply {
    pub answer: Answer,
    /// The time that the domain took, where it is known.
    pub nanoseconds: Option<u64>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Answer {
    Done,
    Facts(Facts),
    /// `None` is "maybe".
    Truth(Option<bool>),
    Bounds(Option<Int>, Option<Int>),
    Failed(Failure),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Failure {
    /// An exception, a panic or a signal, in words.
    Crash(String),
    Hang(String),
}

/// Why testing cannot go on: a fault of the adapter or of its file, and never of the domain.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Broken(pub String);

impl fmt::Display for Broken {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl<'a> Request<'a> {
    pub fn make(result: usize, operation: &'a Operation, operands: [usize; 2]) -> Self {
        Request { operation, result, operands }
    }

    pub fn ask(operation: &'a Operation, operands: [usize; 2]) -> Self {
        Request { operation, result: 0, operands }
    }

    pub fn facts(of: usize) -> Request<'static> {
        Request::ask(Operation::FACTS, [of, of])
    }
}

impl Profile {
    pub fn has(&self, kind: Kind) -> bool {
        self.kinds.contains(&kind)
    }

    pub fn has_integers(&self) -> bool {
        self.has(Kind::Top)
    }

    pub fn has_machine_integers(&self) -> bool {
        self.has(Kind::Range) || self.has(Kind::Pattern)
    }

    /// The first kind that the operation needs and this subject has not.
    pub fn lacks(&self, operation: &Operation) -> Option<Kind> {
        let prepared = |kind| (!self.takes_any_operands).then_some(kind);
        let mut needed = vec![operation.kind()];
        match operation {
            Operation::Assume(facts) => needed.extend(facts.iter().map(Fact::guard_kind)),
            Operation::Decide(fact) => needed.push(fact.guard_kind()),
            Operation::Bounds(expr) if !is_linear(expr) => needed.push(Kind::AssumeNonlinear),
            Operation::Widen(_) => needed.extend(prepared(Kind::Join)),
            Operation::Plain(Kind::Narrow) => needed.extend(prepared(Kind::Meet)),
            Operation::Iterate(_) => needed.extend([Kind::Join, Kind::Assign]),
            _ => {}
        }
        needed.into_iter().find(|&kind| !self.has(kind))
    }
}
