//! Makes a script smaller while its last step keeps the same symptom.
//!
//! Every edit makes the script strictly simpler, so shrinking ends. An edit moves the boundary on
//! which the failing witness lay, so each candidate is given many new witnesses, and the few that
//! matter are picked out at the end.

mod edits;

use std::time::{Duration, Instant};

use domains::base::Expr;
use domains::lang::Int;

use crate::concrete::Trace;
use crate::fact::{Fact, Facts, Point};
use crate::judge::Symptom;
use crate::operation::{Kind, Operation};
use crate::script::{Script, Sort, Step, WITNESSES};
use crate::search::{Finding, Rig};
use crate::subject::Broken;

/// After this long, or this many candidates, the smallest script so far is the result.
const PATIENCE: Duration = Duration::from_secs(20);
const MOST_CANDIDATES: usize = 3000;

struct Shrinker<'a> {
    rig: &'a mut dyn Rig,
    symptom: Symptom,
    deadline: Instant,
    tried: usize,
}

/// `None` if the script does not have the symptom.
pub fn shrink(
    rig: &mut dyn Rig,
    script: &Script,
    symptom: Symptom,
    deadline: Option<Instant>,
) -> Result<Option<Finding>, Broken> {
    let own = Instant::now() + PATIENCE;
    let mut shrinker =
        Shrinker { rig, symptom, deadline: deadline.map_or(own, |it| it.min(own)), tried: 0 };
    let Some(mut best) = shrinker.test(script.clone())? else { return Ok(None) };
    let sliced = best.script.slice(best.fault.step);
    shrinker.improve(&mut best, [sliced])?;
    let isolated =
        best.fault.isolated.clone().filter(|it| it.steps.len() <= best.script.steps.len());
    shrinker.improve(&mut best, isolated)?;
    let unthinned = Script { most_witnesses: WITNESSES, ..best.script.clone() };
    shrinker.improve(&mut best, [unthinned])?;
    shrinker.drop_points(&mut best)?;
    loop {
        let candidates = edits::simpler(&best.script).into_iter().map(with_more_points);
        if !shrinker.improve(&mut best, candidates)? {
            return Ok(Some(best));
        }
        shrinker.drop_points(&mut best)?;
    }
}

impl Shrinker<'_> {
    fn test(&mut self, script: Script) -> Result<Option<Finding>, Broken> {
        self.tried += 1;
        let fault = self.rig.replay(&script)?.into_iter().find(|it| it.symptom() == self.symptom);
        Ok(fault.map(|fault| Finding { script, fault }))
    }

    /// Takes the first candidate that has the symptom.
    fn improve(
        &mut self,
        best: &mut Finding,
        candidates: impl IntoIterator<Item = Script>,
    ) -> Result<bool, Broken> {
        for candidate in candidates {
            // Dropping points and steps is cheap, and worth a moment past the deadline.
            let is_late = Instant::now() >= self.deadline && self.tried > 16;
            if is_late && candidate.points.len() >= best.script.points.len()
                || self.tried >= MOST_CANDIDATES
            {
                break;
            }
            if let Some(found) = self.test(candidate)? {
                *best = found;
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Halves the witnesses of `top` while that works, and then drops them one by one.
    fn drop_points(&mut self, best: &mut Finding) -> Result<(), Broken> {
        loop {
            let (script, count) = (best.script.clone(), best.script.points.len());
            let sizes = [count, count / 2, count / 4, 1]
                .into_iter()
                .filter(|size| (1..=count).contains(size));
            let mut sizes: Vec<usize> = sizes.collect();
            sizes.dedup();
            let cuts = sizes.into_iter().flat_map(|size| {
                (0..count).step_by(size).rev().map(move |at| at..count.min(at + size))
            });
            let candidates = cuts.map(|cut| {
                let mut fewer = script.clone();
                fewer.points.drain(cut);
                fewer
            });
            if !self.improve(best, candidates)? {
                return Ok(());
            }
        }
    }
}

/// The script with witnesses near zero, and near its own constants, in front of those that it has.
fn with_more_points(mut script: Script) -> Script {
    const MOST_POINTS: usize = 48;
    let Some(first) = script.points.first().cloned() else { return script };
    let mut values: Vec<Int> = [0, 1, -1, 2, -2].map(Int::from).to_vec();
    let mut collect = |value: &Int| {
        let near = [value.clone(), -value, value + 1, value - 1];
        values.extend(near.into_iter().filter(|it| !values.contains(it)).collect::<Vec<_>>());
    };
    for step in &mut script.steps {
        edits::expressions_in(&mut step.operation)
            .into_iter()
            .for_each(|it| constants(it, &mut collect));
    }
    let mut points: Vec<Point> = Vec::new();
    for value in &values {
        points.push(first.iter().map(|_| value.clone()).collect());
        points.extend((0..first.len()).map(|at| {
            let mut moved = first.clone();
            moved[at] = value.clone();
            moved
        }));
    }
    let mut random = fastrand::Rng::with_seed(0);
    points.extend(
        (0..MOST_POINTS)
            .map(|_| first.iter().map(|_| values[random.usize(..values.len())].clone()).collect()),
    );
    // The plainest come first, and `drop_points` keeps the first that will do.
    points.sort_by_cached_key(|point| (point.iter().map(|it| it * it).sum::<Int>(), point.clone()));
    points.dedup();
    points.retain(|point| !script.points.contains(point));
    let (plainest, stride) = (MOST_POINTS / 2, points.len() / MOST_POINTS + 1);
    let kept = points.into_iter().enumerate().filter(|(at, _)| *at < plainest || at % stride == 0);
    script.points.splice(0..0, kept.map(|(_, point)| point));
    script
}

fn constants(expr: &Expr, visit: &mut impl FnMut(&Int)) {
    match expr {
        Expr::Constant(value) => visit(value),
        Expr::Var(_) => {}
        Expr::Apply(_, arguments) => arguments.iter().for_each(|it| constants(it, visit)),
    }
}

/// A step alone, on operands that are made from what the subject said of the real ones.
pub(crate) fn isolate(
    trace: &Trace,
    step: usize,
    facts: &[Option<Facts>],
    points: Vec<Point>,
) -> Option<Script> {
    let it = &trace.script.steps[step];
    let mut script = Script::new(Vec::new());
    if let Sort::Integers(variables) = trace.sorts[*it.operands().first()?] {
        script.points = points;
        script.steps.push(Step::new(Operation::Sized(Kind::Top, variables), &[]));
    }
    let mut operands = Vec::new();
    for &operand in it.operands() {
        let [case] = facts[operand].as_ref()?.0.as_slice() else { return None };
        let made = match (case.as_slice(), trace.sorts[operand]) {
            ([Fact::Range(range)], _) if range.is_well_formed() => Operation::Range(range.clone()),
            ([Fact::Pattern(pattern)], _) => Operation::Pattern(pattern.clone()),
            (_, Sort::Integers(_)) => Operation::Assume(case.clone()),
            _ => return None,
        };
        operands.push(script.steps.len());
        script.steps.push(Step::new(made, &[0]));
    }
    script.steps.push(Step::new(it.operation.clone(), &operands));
    // A subject may speak of variables that it was not given, and the text would not read back.
    script.to_string().parse().ok()
}
