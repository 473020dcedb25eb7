//! The oracles: runs a script on a subject, and objects to what is wrong.
//!
//! A step is judged only if its operands passed, so their witnesses are known to lie inside them.
//! An objection is therefore a fault of that very step, whatever came before.

mod explain;
pub mod precision;
mod stabilisation;

use std::fmt;

use domains::lang::Int;
pub use explain::Fault;
use serde::{Deserialize, Serialize};

use crate::concrete::{Trace, machine};
use crate::fact::{Facts, Point, evaluate, signed};
use crate::operation::{Kind, Operation};
use crate::script::Sort;
use crate::subject::{Answer, Broken, Failure, Request, Subject};
use crate::tally::Tally;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Oracle {
    Soundness,
    Laws,
    Stabilisation,
    /// An operand was changed.
    Operands,
    Crash,
    Hang,
}

impl fmt::Display for Oracle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{self:?}").to_lowercase())
    }
}

/// What two faults share if they are one finding.
pub type Symptom = (Kind, Oracle);

pub struct Objection {
    pub step: usize,
    pub kind: Kind,
    evidence: Evidence,
}

enum Evidence {
    /// A witness that the result does not contain.
    Lost(Point),
    /// A query's answer, and the witnesses of its operands that refute it.
    Refuted(Answer, Vec<Point>),
    /// The first value is not below the second.
    Unordered([usize; 2]),
    Endless(Facts),
    /// What an operand now stands for.
    Changed(usize, Facts),
    Failed(Failure),
}

impl Objection {
    pub fn symptom(&self) -> Symptom {
        let oracle = match self.evidence {
            Evidence::Lost(_) | Evidence::Refuted(..) => Oracle::Soundness,
            Evidence::Unordered(_) => Oracle::Laws,
            Evidence::Endless(_) => Oracle::Stabilisation,
            Evidence::Changed(..) => Oracle::Operands,
            Evidence::Failed(Failure::Crash(_)) => Oracle::Crash,
            Evidence::Failed(Failure::Hang(_)) => Oracle::Hang,
        };
        (self.kind, oracle)
    }
}

#[derive(Default)]
pub struct Judgement {
    /// At most one for each step.
    pub objections: Vec<Objection>,
    /// What each value stands for, as far as the subject said.
    pub facts: Vec<Option<Facts>>,
    /// For each step, whether it or one that it depends on went wrong.
    pub is_tainted: Vec<bool>,
}

/// Why a request is made.
#[derive(Clone, Copy)]
enum Purpose {
    /// The join before a widening, or the meet before a narrowing.
    Preparation,
    PreparedFacts,
    Step,
    ResultFacts,
    Law,
    OperandFacts,
}

/// Values keep the numbers of their steps. Asking whether operands changed doubles the cost, so it
/// is done only if `watches_operands`.
pub fn judge(
    subject: &mut dyn Subject,
    trace: &Trace,
    watches_operands: bool,
    tally: &mut Tally,
) -> Result<Judgement, Broken> {
    let mut judgement = Judgement::default();
    judgement.catch_up(subject, trace, watches_operands, tally).map(|()| judgement)
}

/// The requests for the steps from `first` on.
fn plan<'a>(
    subject: &dyn Subject,
    trace: &'a Trace,
    first: usize,
    watches_operands: bool,
) -> (Vec<Request<'a>>, Vec<(usize, Purpose)>) {
    let (profile, steps) = (subject.profile(), &trace.script.steps);
    let (mut requests, mut purposes) = (Vec::with_capacity(64), Vec::with_capacity(64));
    for (at, step) in steps.iter().enumerate().skip(first) {
        let (operation, mut operands) = (&step.operation, step.operands);
        let mut add = |request, purpose| {
            requests.push(request);
            purposes.push((at, purpose));
        };
        let preparation = match operation {
            Operation::Iterate(_) => continue,
            Operation::Widen(_) => Some(Operation::JOIN),
            Operation::Plain(Kind::Narrow) => Some(Operation::MEET),
            _ => None,
        };
        if let Some(preparation) = preparation.filter(|_| !profile.takes_any_operands) {
            add(Request::make(steps.len(), preparation, operands), Purpose::Preparation);
            add(Request::facts(steps.len()), Purpose::PreparedFacts);
            operands[1] = steps.len();
        }
        add(Request::make(at, operation, operands), Purpose::Step);
        if operation.makes_value() {
            add(Request::facts(at), Purpose::ResultFacts);
        }
        for pair in orderings(trace, at).into_iter().flatten().filter(|_| profile.has(Kind::Leq)) {
            add(Request::ask(Operation::LEQ, pair), Purpose::Law);
        }
        for &operand in step.operands().iter().filter(|_| watches_operands) {
            add(Request::facts(operand), Purpose::OperandFacts);
        }
    }
    (requests, purposes)
}

/// The pairs of values that the lattice laws put in order once this step is done.
fn orderings(trace: &Trace, at: usize) -> [Option<[usize; 2]>; 3] {
    let steps = &trace.script.steps;
    let is_upper_bound = |at: usize| {
        matches!(steps[at].operation, Operation::Plain(Kind::Join) | Operation::Widen(_))
    };
    let [a, b] = steps[at].operands;
    match &steps[at].operation {
        // The third is transitivity.
        _ if is_upper_bound(at) => {
            [Some([a, at]), Some([b, at]), is_upper_bound(a).then(|| [steps[a].operands[0], at])]
        }
        Operation::Plain(Kind::Meet) => [Some([at, a]), Some([at, b]), None],
        Operation::Plain(Kind::Narrow) | Operation::Assume(_) => [Some([at, a]), None, None],
        Operation::Sized(Kind::Bottom, _) if trace.sorts[0] == trace.sorts[at] => {
            [Some([at, 0]), Some([at, at]), None]
        }
        other => [other.makes_value().then_some([at, at]), None, None],
    }
}

impl Judgement {
    /// Runs and judges the steps that the trace has gained.
    pub fn catch_up(
        &mut self,
        subject: &mut dyn Subject,
        trace: &Trace,
        watches_operands: bool,
        tally: &mut Tally,
    ) -> Result<(), Broken> {
        let (steps, first) = (&trace.script.steps, self.facts.len());
        let (requests, purposes) = plan(subject, trace, first, watches_operands);
        let replies = subject.run(&requests)?;
        let are_values_kept = replies.len() == requests.len()
            && !replies.last().is_some_and(|last| matches!(last.answer, Answer::Failed(_)));
        self.facts.resize(steps.len(), None);
        self.is_tainted.resize(steps.len(), false);
        for ((request, &(step, purpose)), reply) in requests.iter().zip(&purposes).zip(replies) {
            self.is_tainted[step] |= steps[step].operands().iter().any(|&it| self.is_tainted[it]);
            if self.is_tainted[step] {
                continue;
            }
            let asked = request.operation.kind();
            if !matches!(purpose, Purpose::Preparation) {
                tally.count(asked, &reply);
            }
            let is_own = matches!(reply.answer, Answer::Failed(_)) && asked != Kind::Facts;
            if let Some(evidence) = self.weigh(trace, step, purpose, request, reply.answer) {
                let kind = if is_own { asked } else { steps[step].operation.kind() };
                self.object(Objection { step, kind, evidence }, tally);
            }
        }
        for (step, it) in steps.iter().enumerate().skip(first).filter(|_| are_values_kept) {
            if let (Operation::Iterate(update), [start, _]) = (&it.operation, it.operands)
                && !self.is_tainted[start]
                && let Some((kind, evidence)) =
                    stabilisation::check(subject, update, start, steps.len(), tally)?
            {
                self.object(Objection { step, kind, evidence }, tally);
                break;
            }
        }
        Ok(())
    }

    fn object(&mut self, objection: Objection, tally: &mut Tally) {
        tally.of(objection.kind).failed += 1;
        self.is_tainted[objection.step] = true;
        self.objections.push(objection);
    }

    fn weigh(
        &mut self,
        trace: &Trace,
        step: usize,
        purpose: Purpose,
        request: &Request<'_>,
        answer: Answer,
    ) -> Option<Evidence> {
        let lost =
            |facts: &Facts| trace.witnesses[step].iter().find(|it| !facts.contains(it)).cloned();
        match (purpose, answer) {
            (_, Answer::Failed(failure)) => Some(Evidence::Failed(failure)),
            // An unsound join or meet is found where it is the step itself.
            (Purpose::PreparedFacts, Answer::Facts(facts)) => {
                self.is_tainted[step] = lost(&facts).is_some();
                None
            }
            (Purpose::ResultFacts, Answer::Facts(facts)) => {
                lost(self.facts[step].insert(facts)).map(Evidence::Lost)
            }
            (Purpose::OperandFacts, Answer::Facts(now)) => {
                let operand = request.operands[0];
                let is_changed = differ(self.facts[operand].as_ref()?, &now, trace, operand);
                self.is_tainted[operand] |= is_changed;
                is_changed.then_some(Evidence::Changed(operand, now))
            }
            (Purpose::Law, Answer::Truth(Some(false))) => {
                let is_fair = request.operands.iter().all(|&it| !self.is_tainted[it]);
                is_fair.then_some(Evidence::Unordered(request.operands))
            }
            (Purpose::Step, answer) => {
                let points = self.refutation(trace, step, &answer)?;
                Some(Evidence::Refuted(answer, points))
            }
            _ => None,
        }
    }

    /// Witnesses of a query's operands, one for each, that show its answer to be wrong.
    fn refutation(&self, trace: &Trace, step: usize, answer: &Answer) -> Option<Vec<Point>> {
        let (operation, [a, b]) =
            (&trace.script.steps[step].operation, trace.script.steps[step].operands);
        let find = |refutes: &dyn Fn(&Point) -> bool| {
            trace.witnesses[a].iter().find(|it| refutes(it)).map(|it| vec![it.clone()])
        };
        match (operation, answer, trace.sorts[step]) {
            (Operation::Plain(Kind::Leq), Answer::Truth(Some(true)), _) => {
                let above = self.facts[b].as_ref()?;
                find(&|point| !above.contains(point))
            }
            (Operation::Plain(Kind::Leq), ..) => None,
            (Operation::Contains(asked), Answer::Truth(Some(false)), _) => {
                find(&|it| it[..] == asked[..])
            }
            (Operation::Decide(fact), Answer::Truth(Some(claim)), _) => {
                find(&|point| fact.holds(point) == Some(!claim))
            }
            (_, Answer::Bounds(low, high), sort) => find(&|point| {
                let value = match (operation, sort) {
                    (Operation::Bounds(expr), _) => evaluate(expr, point),
                    (Operation::Plain(Kind::BoundsSigned), Sort::Machine(width)) => {
                        Some(signed(&point[0], width))
                    }
                    _ => Some(point[0].clone()),
                };
                value.is_some_and(|value| is_outside(&value, low, high))
            }),
            (Operation::Plain(kind), Answer::Truth(Some(claim)), Sort::Machine(width)) => {
                let pairs = trace.witnesses[a]
                    .iter()
                    .flat_map(|x| trace.witnesses[b].iter().map(move |y| [x, y]));
                let mut wrong =
                    pairs.filter(|[x, y]| machine::compare(*kind, width, &x[0], &y[0]) != *claim);
                wrong.next().map(|pair| pair.map(Point::clone).to_vec())
            }
            _ => None,
        }
    }
}

fn is_outside(value: &Int, low: &Option<Int>, high: &Option<Int>) -> bool {
    low.as_ref().is_some_and(|low| value < low) || high.as_ref().is_some_and(|high| value > high)
}

/// Whether two descriptions of a value disagree on some witness of the script. A library is free
/// to word the same set differently each time.
fn differ(before: &Facts, after: &Facts, trace: &Trace, value: usize) -> bool {
    let of_its_sort =
        trace.sorts.iter().zip(&trace.witnesses).filter(|(it, _)| **it == trace.sorts[value]);
    let mut points = of_its_sort.flat_map(|(_, points)| points);
    before != after && points.any(|point| before.contains(point) != after.contains(point))
}
