//! The text of requests and replies: words between spaces, with expressions in prefix form.

use std::fmt::Write;
use std::str::SplitAsciiWhitespace;

use domains::base::{Expr, Var};
use domains::lang::{Arithmetic, Int, Relation};

use crate::fact::{Fact, Facts, Pattern, Range};
use crate::operation::{Kind, Operation, Update};
use crate::script::Sort;
use crate::subject::{Answer, Failure, Reply, Request};

const RELATIONS: [(&str, Relation); 6] = {
    use Relation::*;
    [("==", Eq), ("!=", Ne), ("<", Lt), ("<=", Le), (">", Gt), (">=", Ge)]
};

/// What reads an expression recurses.
const DEEPEST: usize = 1000;

/// Safe to show, and short enough.
pub(super) fn clipped(text: &str) -> String {
    const LONGEST: usize = 400;
    let shown = text.chars().take(LONGEST).map(|c| if c.is_control() { '\u{FFFD}' } else { c });
    shown.chain(text.chars().nth(LONGEST).map(|_| '…')).collect()
}

struct Line<'a>(&'a mut String);

impl Line<'_> {
    fn word(&mut self, word: impl std::fmt::Display) -> &mut Self {
        _ = write!(self.0, " {word}");
        self
    }

    fn variable(&mut self, variable: Var) -> &mut Self {
        self.word(format_args!("x{}", variable.0))
    }

    fn relation(&mut self, relation: Relation) -> &mut Self {
        self.word(RELATIONS.iter().find(|it| it.1 == relation).expect("all six are there").0)
    }

    fn expr(&mut self, expr: &Expr) -> &mut Self {
        match (expr, expr.as_arithmetic()) {
            (_, Some((operation, left, right))) => self.word(operation).expr(left).expr(right),
            (Expr::Var(variable), _) => self.variable(*variable),
            (Expr::Constant(value), _) => self.word(value),
            _ => unreachable!("only arithmetic is sent"),
        }
    }

    fn fact(&mut self, fact: &Fact) -> &mut Self {
        match fact {
            Fact::Compare(it) => self.relation(it.relation).expr(&it.left).expr(&it.right),
            Fact::Divides(modulus, expr) => self.word("divides").word(modulus).expr(expr),
            Fact::Range(_) | Fact::Pattern(_) => unreachable!("these are only received"),
        }
    }

    fn update(&mut self, Update { left, bounds, denominator }: &Update) -> &mut Self {
        match (left, bounds.as_slice()) {
            (Expr::Var(x), [(Relation::Eq, value)]) => {
                self.variable(*x).word(denominator).expr(value)
            }
            (Expr::Var(x), [(relation, bound)]) => {
                self.variable(*x).word(denominator).relation(*relation).expr(bound)
            }
            (_, [(relation, right)]) => self.relation(*relation).expr(left).expr(right),
            _ => self.expr(left).word(denominator).expr(&bounds[0].1).expr(&bounds[1].1),
        }
    }
}

pub(super) fn write_request(text: &mut String, request: &Request<'_>) {
    let operation = request.operation;
    // The finer kinds are only declared, so that a library is not sent what it cannot take.
    text.push_str(match operation.kind() {
        _ if matches!(operation, Operation::Assume(_)) => Kind::Assume.name(),
        Kind::AssignNonlinear => Kind::Assign.name(),
        Kind::SubstituteNonlinear => Kind::Substitute.name(),
        other => other.name(),
    });
    let line = &mut Line(text);
    let result = operation.makes_value().then_some(&request.result);
    result.into_iter().chain(&request.operands[..operation.arity()]).fold(&mut *line, Line::word);
    match operation {
        Operation::Plain(_) => line,
        Operation::Sized(_, size) => line.word(size),
        Operation::Assume(facts) => facts.iter().fold(line, Line::fact),
        Operation::Update(_, update) => line.update(update),
        Operation::Wrap { variable, width, is_signed } => line
            .variable(*variable)
            .word(width)
            .word(if *is_signed { "signed" } else { "unsigned" }),
        Operation::Forget(variable) => line.variable(*variable),
        Operation::Rename(targets) => targets.iter().copied().fold(line, Line::variable),
        Operation::Expand(x, y) | Operation::Fold(x, y) => line.variable(*x).variable(*y),
        Operation::Range(it) => line.word(it.width).word(&it.low).word(&it.high).word(&it.stride),
        Operation::Pattern(pattern) => line.word(pattern),
        Operation::Widen(numbers) | Operation::Contains(numbers) => {
            numbers.iter().fold(line, Line::word)
        }
        Operation::Decide(fact) => line.fact(fact),
        Operation::Bounds(expr) => line.expr(expr),
        Operation::Iterate(_) => unreachable!("it is made of other requests"),
    };
    text.push('\n');
}

/// `sort` is that of the result, or of a query's operands. The error says what is wrong with it.
pub(super) fn read_reply(line: &str, operation: &Operation, sort: Sort) -> Result<Reply, String> {
    let (head, rest) = line.split_once(' ').unwrap_or((line, ""));
    match head {
        "ok" => {}
        "raised" => {
            let failure = Failure::Crash(format!("the library raised: {}", clipped(rest)));
            return Ok(Reply { answer: Answer::Failed(failure), nanoseconds: None });
        }
        "error" => return Err("it could not carry out a request".to_owned()),
        _ => return Err("a reply starts with `ok`, `raised` or `error`".to_owned()),
    }
    let (rest, nanoseconds) = match rest.rsplit_once('@') {
        Some((rest, time)) => {
            (rest, Some(time.parse().map_err(|_| "expected nanoseconds after `@`")?))
        }
        None => (rest, None),
    };
    let mut words = Words { rest: rest.split_ascii_whitespace(), sort };
    let answer = match operation.kind() {
        Kind::Facts => Answer::Facts(words.facts()?),
        Kind::Bounds | Kind::BoundsUnsigned | Kind::BoundsSigned => {
            Answer::Bounds(words.bound(-1)?, words.bound(1)?)
        }
        kind if kind.is_query() => Answer::Truth(match words.rest.next() {
            Some("true") => Some(true),
            Some("false") => Some(false),
            Some("maybe") => None,
            _ => return Err("expected `true`, `false` or `maybe`".to_owned()),
        }),
        _ => Answer::Done,
    };
    match words.rest.next() {
        Some(extra) => Err(format!("the reply should end before `{}`", clipped(extra))),
        None => Ok(Reply { answer, nanoseconds }),
    }
}

struct Words<'a> {
    rest: SplitAsciiWhitespace<'a>,
    sort: Sort,
}

fn integer(word: &str) -> Result<Int, String> {
    let small = word.parse::<i64>().map(Int::from);
    small
        .or_else(|_| word.parse())
        .map_err(|_| format!("expected an integer, not `{}`", clipped(word)))
}

/// `dividend / divisor`, rounded down, in terms of a remainder that truncates.
fn floor(dividend: Expr, divisor: Int) -> Expr {
    let remainder = (dividend.clone() % divisor.clone() + divisor.clone()) % divisor.clone();
    (dividend - remainder) / divisor
}

impl<'a> Words<'a> {
    fn next(&mut self) -> Result<&'a str, String> {
        self.rest.next().ok_or_else(|| "the reply ends too soon".to_owned())
    }

    fn positive(&mut self) -> Result<Int, String> {
        let value = integer(self.next()?)?;
        if value > Int::ZERO {
            Ok(value)
        } else {
            Err(format!("expected a positive integer, not {value}"))
        }
    }

    /// `none`, an integer or a fraction. Only integers matter, so it is rounded against `outward`.
    fn bound(&mut self, outward: i32) -> Result<Option<Int>, String> {
        let word = self.next()?;
        if word == "none" {
            return Ok(None);
        }
        let (numerator, denominator) = word.split_once('/').unwrap_or((word, "1"));
        let (numerator, denominator) = (integer(numerator)? * outward, integer(denominator)?);
        if denominator <= Int::ZERO {
            return Err("a denominator is positive".to_owned());
        }
        let rounded_down = crate::fact::evaluate(&floor(numerator.into(), denominator), &[]);
        Ok(rounded_down.map(|bound| bound * outward))
    }

    fn facts(&mut self) -> Result<Facts, String> {
        if self.rest.clone().next() == Some("false") {
            self.rest.next();
            return Ok(Facts(Vec::new()));
        }
        let (mut cases, mut case) = (Vec::new(), Vec::new());
        while let Some(word) = self.rest.next() {
            match word {
                "or" => cases.push(std::mem::take(&mut case)),
                _ => case.push(self.fact(word)?),
            }
        }
        cases.push(case);
        Ok(Facts(cases))
    }

    fn fact(&mut self, first: &str) -> Result<Fact, String> {
        let relation = RELATIONS.iter().find(|it| it.0 == first);
        match (first, relation, self.sort) {
            (_, Some(&(_, relation)), Sort::Integers(_)) => {
                Ok(Fact::Compare(self.expr(0)?.compared(relation, self.expr(0)?)))
            }
            ("divides", _, Sort::Integers(_)) => Ok(Fact::Divides(self.positive()?, self.expr(0)?)),
            ("range", _, Sort::Machine(width)) => {
                let mut number = || integer(self.next()?);
                let (low, high, stride) = (number()?, number()?, number()?);
                match stride >= Int::ZERO {
                    true => Ok(Fact::Range(Range { width, low, high, stride })),
                    false => Err("a stride is not negative".to_owned()),
                }
            }
            ("pattern", _, Sort::Machine(width)) => match self.next()?.parse::<Pattern>()? {
                pattern if pattern.width == width => Ok(Fact::Pattern(pattern)),
                _ => Err(format!("this value has {width} bits")),
            },
            (_, _, Sort::Machine(_)) => {
                Err(format!("expected `range` or `pattern`, not `{}`", clipped(first)))
            }
            _ => Err(format!("expected a comparison or `divides`, not `{}`", clipped(first))),
        }
    }

    fn expr(&mut self, depth: usize) -> Result<Expr, String> {
        if depth > DEEPEST {
            return Err(format!("an expression is at most {DEEPEST} deep"));
        }
        let operation = match self.next()? {
            "+" => Arithmetic::Add,
            "-" => Arithmetic::Subtract,
            "*" => Arithmetic::Multiply,
            "/" => Arithmetic::Divide,
            "%" => Arithmetic::Remainder,
            // Each `floor` doubles what is inside it, so few may nest.
            "floor" => return Ok(floor(self.expr(depth + DEEPEST / 8)?, self.positive()?)),
            word => return self.leaf(word),
        };
        Ok(Expr::arithmetic(operation, self.expr(depth + 1)?, self.expr(depth + 1)?))
    }

    fn leaf(&self, word: &str) -> Result<Expr, String> {
        match (word.strip_prefix('x').map(str::parse::<u32>), self.sort) {
            (None, _) => integer(word).map(Expr::from),
            (Some(Ok(at)), Sort::Integers(count)) if (at as usize) < count => Ok(Var(at).into()),
            _ => Err(format!("this value has no variable `{}`", clipped(word))),
        }
    }
}
