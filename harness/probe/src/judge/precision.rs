//! How often a result is the best that the domain could give. This is a figure, and never a finding.
//!
//! An operation is rated only on operands whose members are all witnesses, so that the witnesses of
//! its result are the exact image.

use domains::base::{Expr, Var};
use domains::lang::{Int, Relation};
use smallvec::smallvec;

use super::Judgement;
use crate::concrete::Trace;
use crate::draw::{Dice, Terms};
use crate::fact::{Fact, Facts, Point};
use crate::operation::{Direction, Kind, Operation, Update};
use crate::script::{Script, Sort, Step};
use crate::subject::{Answer, Broken, Profile, Request, Subject};
use crate::tally::Tally;

/// The points of a square of this side are the witnesses of a sample.
const SIDE: i32 = 4;

/// Those whose image of a finite set is finite.
const RATED: [Kind; 9] = {
    use Kind::*;
    [
        Assume,
        AssumeDisequality,
        AssumeCongruence,
        AssumeNonlinear,
        Assign,
        AssignNonlinear,
        Wrap,
        Join,
        Meet,
    ]
};

/// One operation on two small parts of a square, which are steps 1 and 2.
pub fn sample(profile: &Profile, dice: &mut Dice<'_>) -> Option<Trace> {
    let kind = *dice.pick(&RATED);
    let centre = Int::from(if kind == Kind::Wrap { 126 } else { -2 });
    let corner = [(); 2].map(|()| &centre + dice.small(3));
    let point = |at: i32| smallvec![&corner[0] + at / SIDE, &corner[1] + at % SIDE];
    let mut trace = Trace::of(&Script::new((0..SIDE * SIDE).map(point).collect()));
    let mut terms = Terms { dice, variables: 2, is_bold: false };
    trace.push(Step::new(Operation::Sized(Kind::Top, 2), &[]));
    for _ in 0..2 {
        let mut facts = Vec::new();
        for (variable, low) in [Var(0), Var(1)].into_iter().zip(&corner) {
            let mut ends = [(); 2].map(|()| low + terms.dice.below(SIDE as usize));
            ends.sort();
            let walls = [Relation::Ge, Relation::Le].into_iter().zip(ends);
            facts.extend(
                walls.map(|(wall, at)| Fact::Compare(Expr::from(variable).compared(wall, at))),
            );
        }
        trace.push(Step::new(Operation::Assume(facts), &[0]));
    }
    let operation = terms.operation(kind, &trace.witnesses[1])?;
    let is_exact = match &operation {
        Operation::Update(Direction::Image, Update { denominator, .. }) => denominator.is_one(),
        other => RATED.contains(&other.kind()),
    };
    (is_exact && profile.lacks(&operation).is_none()).then(|| {
        trace.push(Step::new(operation, &[1, 2]));
        trace
    })
}

/// Rates the last step of a [`sample`] that has just been judged. It is best if the domain holds it
/// to lie below its own join of the points of the image.
pub fn rate_sample(
    subject: &mut dyn Subject,
    trace: &Trace,
    judged: &Judgement,
    tally: &mut Tally,
) -> Result<(), Broken> {
    let last = trace.witnesses.len() - 1;
    let is_exact = |&operand: &usize| {
        // A domain that ignores the walls has members next to the witnesses, or far away.
        let near = trace.witnesses[operand].iter().flat_map(|point| {
            let steps = [-1000, -1, 1, 1000].into_iter().flat_map(|step| [[step, 0], [0, step]]);
            steps.map(|[dx, dy]| -> Point { smallvec![&point[0] + dx, &point[1] + dy] })
        });
        let mut others = near.filter(|point| !trace.witnesses[operand].contains(point));
        judged.facts[operand].as_ref().is_some_and(|facts| others.all(|it| !facts.contains(&it)))
    };
    let (step, profile) = (&trace.script.steps[last], subject.profile());
    let can_tell = profile.has(Kind::Join) && profile.has(Kind::Leq);
    if !can_tell || judged.is_tainted[last] || !step.operands().iter().all(is_exact) {
        return Ok(());
    }
    let Some(result) = &judged.facts[last] else { return Ok(()) };
    if trace.witnesses[last].is_empty() {
        tally.rate(step.operation.kind(), result.0.is_empty());
        return Ok(());
    }
    let single = |point: &Point| {
        let fixed =
            (0..).zip(point).map(|(at, it)| Expr::from(Var(at)).compared(Relation::Eq, it.clone()));
        Operation::Assume(fixed.map(Fact::Compare).collect())
    };
    let singles: Vec<Operation> = trace.witnesses[last].iter().map(single).collect();
    let (hull, next) = (last + 1, last + 2);
    let mut requests = vec![Request::make(hull, &singles[0], [0; 2])];
    for single in &singles[1..] {
        requests.push(Request::make(next, single, [0; 2]));
        requests.push(Request::make(hull, Operation::JOIN, [hull, next]));
    }
    requests.push(Request::ask(Operation::LEQ, [last, hull]));
    let replies = subject.run(&requests)?;
    let failed = replies.iter().any(|reply| matches!(reply.answer, Answer::Failed(_)));
    if let (false, Some(Answer::Truth(truth))) = (failed, replies.last().map(|it| &it.answer)) {
        tally.rate(step.operation.kind(), *truth == Some(true));
    }
    Ok(())
}

/// The members of a machine integer of at most four bits, a bit for each.
pub fn members(facts: &Facts, width: usize) -> u16 {
    (0..1 << width)
        .filter(|&value| facts.contains(&[Int::from(value)]))
        .fold(0, |set, value: u32| set | 1 << value)
}

/// Rates each step of an enumerated pair. Wrapped intervals have no least upper bound, so a result
/// is best if none of the domain's `shapes` holds the image with fewer members.
pub fn rate_pair(trace: &Trace, judged: &Judgement, shapes: &[Vec<u16>], tally: &mut Tally) {
    let sets = |step: usize| {
        let Sort::Machine(width) = trace.sorts[step] else { return None };
        let shapes = shapes.get(width - 1).filter(|_| !judged.is_tainted[step])?;
        let bit = |point: &Point| u32::try_from(&point[0]).map_or(0, |value| 1 << value);
        let image = trace.witnesses[step].iter().map(bit).fold(0, |set: u16, bit| set | bit);
        Some((image, members(judged.facts[step].as_ref()?, width), shapes))
    };
    if ![0, 1].into_iter().all(|operand| sets(operand).is_some_and(|(image, all, _)| image == all))
    {
        return;
    }
    for (at, step) in trace.script.steps.iter().enumerate().skip(2) {
        let kind = step.operation.kind();
        if let Some((image @ 1.., result, shapes)) =
            sets(at).filter(|_| kind != Kind::Widen && kind != Kind::Narrow)
        {
            let is_better =
                |shape: &u16| shape & image == image && shape.count_ones() < result.count_ones();
            tally.rate(kind, !shapes.iter().any(is_better));
        }
    }
}
