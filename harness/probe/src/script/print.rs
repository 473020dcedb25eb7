//! Writes scripts and facts for people.

use std::fmt::{self, Display};

use domains::base::{Expr, Var};
use domains::lang::{Int, Relation};

use super::{Script, Sort, Step, VARIABLES, WITNESSES};
use crate::fact::{Fact, Facts, Pattern, Range};
use crate::operation::{Kind, Operation, Update};

/// `a`, `b`, … `t`, `a1`, …, which leaves the last letters to the variables.
pub fn value_name(step: usize) -> String {
    let letter = char::from(b'a' + (step % 20) as u8);
    if step < 20 { letter.to_string() } else { format!("{letter}{}", step / 20) }
}

/// `x = 1, y = 2`, or a machine integer alone.
pub fn point_text(point: &[Int], sort: Sort) -> String {
    match sort {
        Sort::Machine(_) => point[0].to_string(),
        Sort::Integers(_) => {
            listed((0..).zip(point).map(|(at, value)| format!("{} = {value}", name(Var(at)))))
        }
    }
}

fn listed(items: impl IntoIterator<Item: ToString>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}

fn name(variable: Var) -> String {
    VARIABLES.get(variable.0 as usize).map_or_else(|| variable.to_string(), |it| (*it).to_owned())
}

/// `mark` follows each variable. Parentheses keep the tree, so that it reads back the same.
fn infix(expr: &Expr, mark: &str) -> String {
    let strength =
        |expr: &Expr| expr.as_arithmetic().map_or(2, |(op, ..)| u8::from(!op.is_additive()));
    match (expr, expr.as_arithmetic()) {
        (Expr::Var(variable), _) => name(*variable) + mark,
        (_, Some((operation, left, right))) => {
            let operand = |side: &Expr, least: u8| match strength(side) < least {
                true => format!("({})", infix(side, mark)),
                false => infix(side, mark),
            };
            let own = strength(expr);
            format!("{} {operation} {}", operand(left, own), operand(right, own + 1))
        }
        _ => expr.to_string(),
    }
}

fn sign(relation: Relation) -> String {
    if relation == Relation::Eq { "==".to_owned() } else { relation.to_string() }
}

impl Display for Fact {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Fact::Compare(it) => {
                write!(f, "{} {} {}", infix(&it.left, ""), sign(it.relation), infix(&it.right, ""))
            }
            Fact::Divides(modulus, expr) => write!(f, "{modulus} divides {}", infix(expr, "")),
            Fact::Range(range) => range.fmt(f),
            Fact::Pattern(pattern) => pattern.fmt(f),
        }
    }
}

impl Display for Range {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Range { low, high, stride, .. } = self;
        match () {
            () if low == high => write!(f, "{low}"),
            () if stride.is_one() => write!(f, "{low} to {high}"),
            () => write!(f, "{low} to {high} by {stride}"),
        }
    }
}

/// The top bit first, with `?` for one that is unknown.
impl Display for Pattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let has = |value: &Int, bit: usize| !(value & (Int::ONE << bit)).is_zero();
        (0..self.width).rev().try_for_each(|bit| match has(&self.known, bit) {
            true => write!(f, "{}", u8::from(has(&self.bits, bit))),
            false => f.write_str("?"),
        })
    }
}

impl Display for Facts {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let case =
            |facts: &Vec<Fact>| if facts.is_empty() { "anything".into() } else { listed(facts) };
        match self.0.as_slice() {
            [] => f.write_str("nothing"),
            cases => f.write_str(&cases.iter().map(case).collect::<Vec<_>>().join("; or ")),
        }
    }
}

impl Display for Update {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let bound = |(relation, right): &(Relation, Expr)| {
            let (left, relation, right) =
                (infix(&self.left, "'"), sign(*relation), infix(right, ""));
            match self.denominator.is_one() {
                true => format!("{left} {relation} {right}"),
                false if !right.contains(' ') => {
                    format!("{left} {relation} {right} over {}", self.denominator)
                }
                false => format!("{left} {relation} ({right}) over {}", self.denominator),
            }
        };
        f.write_str(&listed(self.bounds.iter().map(bound)))
    }
}

impl Step {
    /// Its line, as the step with this number.
    pub fn text(&self, number: usize) -> String {
        let mut arguments: Vec<String> = self.operands().iter().map(|&it| value_name(it)).collect();
        arguments.extend(match &self.operation {
            Operation::Plain(_) => None,
            Operation::Sized(Kind::Top | Kind::Bottom, count) => Some(listed(&VARIABLES[..*count])),
            Operation::Sized(_, width) => Some(format!("{width} bits")),
            Operation::Assume(facts) => Some(listed(facts)),
            Operation::Update(_, update) | Operation::Iterate(update) => Some(update.to_string()),
            Operation::Wrap { variable, width, is_signed } => {
                let sign = if *is_signed { "signed" } else { "unsigned" };
                Some(format!("{}, {width} bits, {sign}", name(*variable)))
            }
            Operation::Forget(variable) => Some(name(*variable)),
            Operation::Rename(targets) => Some(listed(targets.iter().copied().map(name))),
            Operation::Expand(x, y) | Operation::Fold(x, y) => Some(listed([name(*x), name(*y)])),
            Operation::Range(range) => Some(format!("{} bits, {range}", range.width)),
            Operation::Pattern(pattern) => Some(pattern.to_string()),
            Operation::Widen(numbers) | Operation::Contains(numbers) => Some(listed(numbers)),
            Operation::Decide(fact) => Some(fact.to_string()),
            Operation::Bounds(expr) => Some(infix(expr, "")),
        });
        arguments.retain(|argument| !argument.is_empty());
        let (kind, arguments) = (self.operation.kind(), arguments.join(", "));
        match &self.operation {
            Operation::Iterate(_) => format!("iterate({arguments})"),
            _ if kind.is_query() => format!("{kind}({arguments})"),
            _ => format!("{} = {kind}({arguments})", value_name(number)),
        }
    }
}

impl Display for Script {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.most_witnesses != WITNESSES {
            writeln!(f, "keep {}", self.most_witnesses)?;
        }
        if !self.points.is_empty() {
            let point = |point: &crate::fact::Point| format!("({})", listed(point));
            writeln!(f, "witness {}", listed(self.points.iter().map(point)))?;
        }
        self.steps.iter().enumerate().try_for_each(|(at, step)| writeln!(f, "{}", step.text(at)))
    }
}
