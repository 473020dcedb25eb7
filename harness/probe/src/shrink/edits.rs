//! The ways to make a script a little simpler.

use domains::base::{Expr, Var};
use domains::lang::{Arithmetic, Int};

use crate::fact::{Fact, Pattern, Range, renamed, unsigned};
use crate::linear::Linear;
use crate::operation::{Kind, Operation};
use crate::script::Script;

/// The boldest come first. Each is a script that reads back from its text.
pub(super) fn simpler(script: &Script) -> Vec<Script> {
    let last = script.steps.len() - 1;
    let mut found = Vec::new();
    for (at, step) in script.steps.iter().enumerate().rev() {
        for (place, &operand) in step.operands().iter().enumerate() {
            for &earlier in script.steps[operand].operands() {
                let mut bypassed = script.clone();
                bypassed.steps[at].operands[place] = earlier;
                found.push(bypassed.slice(last));
            }
        }
    }
    found.extend(with_fewer_variables(script));
    found.extend(with_fewer_bits(script));
    for (at, step) in script.steps.iter().enumerate() {
        found.extend(operations(&step.operation).into_iter().map(|operation| {
            let mut edited = script.clone();
            edited.steps[at].operation = operation;
            edited
        }));
    }
    found.retain(|candidate| candidate.to_string().parse::<Script>().is_ok());
    found
}

pub(super) fn expressions_in(operation: &mut Operation) -> Vec<&mut Expr> {
    fn sides(fact: &mut Fact) -> Vec<&mut Expr> {
        match fact {
            Fact::Compare(it) => vec![&mut it.left, &mut it.right],
            Fact::Divides(_, expr) => vec![expr],
            Fact::Range(_) | Fact::Pattern(_) => Vec::new(),
        }
    }
    match operation {
        Operation::Assume(facts) => facts.iter_mut().flat_map(sides).collect(),
        Operation::Decide(fact) => sides(fact),
        Operation::Bounds(expr) => vec![expr],
        Operation::Update(_, update) | Operation::Iterate(update) => [&mut update.left]
            .into_iter()
            .chain(update.bounds.iter_mut().map(|it| &mut it.1))
            .collect(),
        _ => Vec::new(),
    }
}

/// For each variable, the script in which another takes its place.
fn with_fewer_variables(script: &Script) -> Vec<Script> {
    let count = script.steps.iter().find_map(|step| match step.operation {
        Operation::Sized(Kind::Top | Kind::Bottom, count) => Some(count as u32),
        _ => None,
    });
    let without = |dropped: u32| {
        let name = |variable: Var| Var(variable.0 - u32::from(variable.0 >= dropped.max(1)));
        let mut script = script.clone();
        script.points.iter_mut().for_each(|point| _ = point.remove(dropped as usize));
        for step in &mut script.steps {
            expressions_in(&mut step.operation).into_iter().for_each(|it| *it = renamed(it, &name));
            match &mut step.operation {
                Operation::Sized(_, count) => *count -= 1,
                Operation::Wrap { variable, .. } | Operation::Forget(variable) => {
                    *variable = name(*variable)
                }
                Operation::Expand(x, y) | Operation::Fold(x, y) => (*x, *y) = (name(*x), name(*y)),
                Operation::Contains(point) => _ = point.remove(dropped as usize),
                Operation::Rename(targets) => {
                    targets.retain(|target| target.0 != dropped);
                    targets.iter_mut().for_each(|target| *target = name(*target));
                }
                _ => {}
            }
        }
        script
    };
    (0..count.filter(|&count| count > 1).unwrap_or(0)).rev().map(without).collect()
}

/// The script with all widths less by the same amount. Numbers keep their low bits, or their
/// distance from the pole that is nearest.
fn with_fewer_bits(script: &Script) -> Vec<Script> {
    let widths = script.steps.iter().filter_map(|step| match &step.operation {
        Operation::Range(Range { width, .. }) | Operation::Pattern(Pattern { width, .. }) => {
            Some(*width)
        }
        Operation::Sized(Kind::Truncate, width) => Some(*width),
        _ => None,
    });
    let least = widths.min().unwrap_or(1);
    let narrowed = |less: usize| {
        let mut script = script.clone();
        for step in &mut script.steps {
            match &mut step.operation {
                Operation::Sized(_, width) => *width -= less,
                Operation::Range(range) => {
                    let width = range.width - less;
                    let is_near_middle =
                        (1..=2).any(|it| &range.low >> (range.width.max(2) - 2) == Int::from(it));
                    let low = &range.low + (Int::from(u8::from(is_near_middle)) << (width - 1));
                    let stride = unsigned(&range.stride, width).max(Int::ONE);
                    let steps = range.steps().min(((Int::ONE << width) - 1) / &stride);
                    *range = Range::stepping(width, unsigned(&low, width), stride, steps);
                }
                Operation::Pattern(pattern) => {
                    let width = pattern.width - less;
                    let [known, bits] =
                        [&pattern.known, &pattern.bits].map(|it| unsigned(it, width));
                    *pattern = Pattern { width, known, bits };
                }
                _ => {}
            }
        }
        script
    };
    let targets =
        [2, 3, 4, 8, 16, 32, least - 1].into_iter().filter(|width| (1..least).contains(width));
    targets.map(|width| narrowed(least - width)).collect()
}

fn operations(operation: &Operation) -> Vec<Operation> {
    let mut found = Vec::new();
    match operation {
        Operation::Assume(facts) => {
            for (at, fact) in facts.iter().enumerate() {
                found.push(Operation::Assume([&facts[..at], &facts[at + 1..]].concat()));
                let Fact::Divides(modulus, expr) = fact else { continue };
                found.extend(numbers(modulus).into_iter().map(|modulus| {
                    let mut edited = facts.clone();
                    edited[at] = Fact::Divides(modulus, expr.clone());
                    Operation::Assume(edited)
                }));
            }
        }
        Operation::Decide(Fact::Divides(modulus, expr)) => {
            let smaller = numbers(modulus).into_iter();
            found.extend(
                smaller.map(|modulus| Operation::Decide(Fact::Divides(modulus, expr.clone()))),
            );
        }
        Operation::Update(direction, update) => {
            for denominator in numbers(&update.denominator) {
                let mut edited = update.clone();
                edited.denominator = denominator;
                found.push(Operation::Update(*direction, edited));
            }
        }
        Operation::Wrap { variable, width: 9.., is_signed } => {
            found.push(Operation::Wrap { variable: *variable, width: 8, is_signed: *is_signed });
        }
        Operation::Widen(thresholds) if !thresholds.is_empty() => {
            found.push(Operation::Widen(Vec::new()))
        }
        Operation::Range(range) => found.extend(ranges(range).map(Operation::Range)),
        Operation::Pattern(pattern) => {
            let unknown = (0..pattern.width)
                .map(|bit| Int::ONE << bit)
                .filter(|bit| (bit & &pattern.known).is_zero());
            found.extend(unknown.map(|bit| {
                Operation::Pattern(Pattern { known: &pattern.known | bit, ..pattern.clone() })
            }));
        }
        _ => {}
    }
    for (at, expr) in expressions_in(&mut operation.clone()).into_iter().enumerate() {
        found.extend(expressions(expr).into_iter().map(|simpler| {
            let mut edited = operation.clone();
            *expressions_in(&mut edited)[at] = simpler;
            edited
        }));
    }
    found
}

fn ranges(range: &Range) -> impl Iterator<Item = Range> {
    let (Range { width, low, high, stride }, steps) = (range.clone(), range.steps());
    let mut parts = Vec::new();
    for fewer in numbers(&steps) {
        let from_the_end = unsigned(&(&high - &stride * &fewer), width);
        parts.extend([
            (low.clone(), stride.clone(), fewer.clone()),
            (from_the_end, stride.clone(), fewer),
        ]);
    }
    parts.extend(numbers(&stride).into_iter().map(|stride| (low.clone(), stride, steps.clone())));
    parts.extend(numbers(&low).into_iter().map(|low| (low, stride.clone(), steps.clone())));
    let is_range = |(_, stride, steps): &(Int, Int, Int)| steps.is_zero() || !stride.is_zero();
    parts
        .into_iter()
        .filter(is_range)
        .map(move |(low, stride, steps)| Range::stepping(width, low, stride, steps))
}

fn expressions(expr: &Expr) -> Vec<Expr> {
    match (expr, expr.as_arithmetic()) {
        (Expr::Constant(value), _) => numbers(value).into_iter().map(Expr::from).collect(),
        (_, Some((operation, left, right))) => {
            let rebuilt = |left, right| Expr::arithmetic(operation, left, right);
            let mut found = vec![left.clone(), right.clone()];
            let collected = Linear::of(expr).map(|form| form.to_expr());
            found.extend(collected.filter(|collected| size(collected) < size(expr)));
            if let (Expr::Constant(a), Expr::Constant(b)) = (left, right) {
                found.extend(Arithmetic::apply(operation, a, b).map(Expr::from));
            }
            found.extend(expressions(left).into_iter().map(|it| rebuilt(it, right.clone())));
            found.extend(expressions(right).into_iter().map(|it| rebuilt(left.clone(), it)));
            found
        }
        _ => vec![0.into()],
    }
}

fn size(expr: &Expr) -> usize {
    expr.as_arithmetic().map_or(1, |(_, left, right)| 1 + size(left) + size(right))
}

/// Numbers of the same sign that are closer to zero, and the opposite of a negative one.
fn numbers(value: &Int) -> Vec<Int> {
    if *value < Int::ZERO {
        let closer = numbers(&-value).into_iter().map(|it| -it);
        return closer.chain([-value]).collect();
    }
    let powers = [8, 16, 32, 53, 64].map(|exponent| Int::ONE << exponent);
    let mut found: Vec<Int> = [0, 1, 2, 3].map(Int::from).into();
    found.extend(powers.into_iter().flat_map(|power| [power.clone(), power + 1]));
    found.extend([value / 256, value / 2]);
    found.extend((*value < Int::from(64)).then(|| value - 1));
    found.retain(|it| Int::ZERO <= *it && it < value);
    found.sort_unstable();
    found.dedup();
    found
}
