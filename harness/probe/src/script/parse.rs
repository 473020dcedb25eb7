//! Reads a script, and refuses one that no subject could be asked.

use std::str::FromStr;

use domains::base::Var;
use domains::lang::{Int, suggestion};

use super::expressions::{Parsed, Tokens};
use super::{MOST_BITS, Script, Sort, Step};
use crate::fact::{Pattern, Point, Range, unsigned};
use crate::operation::{Direction, Kind, Operation};

const MOST_STEPS: usize = 1000;
const MOST_WITNESSES: usize = 4096;

#[derive(Default)]
struct Reader<'a> {
    /// The name and the sort of each step. A query has no name.
    values: Vec<(Option<&'a str>, Sort)>,
    variables: Option<usize>,
}

impl FromStr for Script {
    type Err = String;

    fn from_str(text: &str) -> Parsed<Script> {
        let (mut script, mut reader) = (Script::new(Vec::new()), Reader::default());
        for (number, line) in (1..).zip(text.lines()) {
            let line = line.split('#').next().unwrap_or_default().trim();
            reader.line(line, &mut script).map_err(|why| format!("line {number}: {why}"))?;
        }
        match script.steps.is_empty() {
            true => Err("the script has no operation".to_owned()),
            false => Ok(script),
        }
    }
}

impl FromStr for Pattern {
    type Err = String;

    fn from_str(text: &str) -> Parsed<Pattern> {
        if !(1..=MOST_BITS).contains(&text.len()) || text.contains(|c| !"01?".contains(c)) {
            return Err(format!("a pattern is 1 to {MOST_BITS} of 0, 1 and ?"));
        }
        let number =
            |has: fn(u8) -> bool| text.bytes().fold(Int::ZERO, |n, c| n * 2 + u8::from(has(c)));
        Ok(Pattern { width: text.len(), known: number(|c| c != b'?'), bits: number(|c| c == b'1') })
    }
}

impl<'a> Reader<'a> {
    fn line(&mut self, line: &'a str, script: &mut Script) -> Parsed<()> {
        if line.is_empty() {
            return Ok(());
        }
        let mut tokens = Tokens::new(line)?;
        if tokens.skip("keep") {
            let count =
                |token: &str| token.parse().ok().filter(|n| (2..=MOST_WITNESSES).contains(n));
            script.most_witnesses = tokens.take(&format!("2 to {MOST_WITNESSES}"), count)?;
        } else if tokens.skip("witness") {
            for point in tokens.list(point)? {
                self.count_variables(point.len())?;
                script.points.push(point);
            }
        } else if script.steps.len() == MOST_STEPS {
            return Err(format!("a script has at most {MOST_STEPS} operations"));
        } else {
            script.steps.push(self.step(line)?);
            return Ok(());
        }
        tokens.end()
    }

    fn count_variables(&mut self, count: usize) -> Parsed<()> {
        match *self.variables.get_or_insert(count) {
            _ if count == 0 => Err("there must be a variable".to_owned()),
            earlier if earlier != count => {
                Err(format!("{count} variables here, but {earlier} above"))
            }
            _ => Ok(()),
        }
    }

    fn step(&mut self, line: &'a str) -> Parsed<Step> {
        let (head, rest) =
            line.split_once('(').ok_or("expected an operation, as in `c = join(a, b)`")?;
        let (result, name) = match head.split_once('=') {
            Some((result, name)) => (Some(result.trim()), name.trim()),
            None => (None, head.trim()),
        };
        let is_scripted = |kind: &Kind| !matches!(kind, Kind::Facts | Kind::Resize);
        let kind = Kind::named(name).filter(is_scripted);
        if kind.is_none() && name != "iterate" {
            let nearest = suggestion(name, Kind::ALL.iter().map(|kind| kind.name()));
            return Err(format!("unknown operation `{}`{nearest}", name.escape_debug()));
        }
        let (mut tokens, mut operands) = (Tokens::new(rest)?, Vec::new());
        for _ in 0..kind.map_or(1, Kind::arity) {
            let named = |token: &str| self.values.iter().rposition(|value| value.0 == Some(token));
            operands.push(tokens.take("an earlier value", named)?);
            tokens.skip(",");
        }
        let sort = operands.first().map(|&operand| self.values[operand].1);
        if let Some(Sort::Integers(count)) = sort {
            tokens.variables = count;
        }
        let operation = match kind {
            Some(kind) => arguments(kind, &mut tokens)?,
            None => Operation::Iterate(tokens.update()?),
        };
        tokens.expect(")").and_then(|()| tokens.end())?;

        let actual = operation.kind();
        if kind.is_some_and(|named| named != actual) {
            return Err(format!("with these arguments the operation is called `{actual}`"));
        }
        if operands.iter().any(|&it| Some(self.values[it].1) != sort) || !accepts(&operation, sort)
        {
            return Err(format!("`{name}` does not take these operands and arguments"));
        }
        if result.is_some() != operation.makes_value() {
            return Err(
                "an operation has a name in front if it makes a value, and only then".into()
            );
        }
        if let Operation::Sized(Kind::Top | Kind::Bottom, count) = operation {
            self.count_variables(count)?;
        }
        self.values.push((result, Sort::of(&operation, sort)));
        Ok(Step::new(operation, &operands))
    }
}

fn point(tokens: &mut Tokens<'_>) -> Parsed<Point> {
    tokens.expect("(")?;
    let values = tokens.list(Tokens::integer)?;
    tokens.expect(")").map(|()| values.into())
}

fn width(tokens: &mut Tokens<'_>) -> Parsed<usize> {
    let read = |token: &str| token.parse().ok().filter(|bits| (1..=MOST_BITS).contains(bits));
    let width = tokens.take(&format!("a width from 1 to {MOST_BITS}"), read)?;
    tokens.expect("bits")?;
    tokens.skip(",");
    Ok(width)
}

fn arguments(kind: Kind, tokens: &mut Tokens<'_>) -> Parsed<Operation> {
    use Kind::*;
    Ok(match kind {
        Top | Bottom => {
            let variables = tokens.list(Tokens::variable)?;
            if (0..).zip(&variables).any(|(at, variable)| *variable != Var(at)) {
                return Err("the variables are x, y, z, u, v, w, in this order".to_owned());
            }
            Operation::Sized(kind, variables.len())
        }
        _ if (Assume..=AssumeNonlinear).contains(&kind) => {
            Operation::Assume(tokens.list(Tokens::fact)?)
        }
        _ if (Assign..=AssignForm).contains(&kind) => {
            Operation::Update(Direction::Image, tokens.update()?)
        }
        _ if (Substitute..=SubstituteForm).contains(&kind) => {
            Operation::Update(Direction::Preimage, tokens.update()?)
        }
        Wrap => {
            let (variable, (), width) = (tokens.variable()?, tokens.expect(",")?, width(tokens)?);
            let sign = |token: &str| ["unsigned", "signed"].iter().position(|it| *it == token);
            let is_signed = tokens.take("`signed` or `unsigned`", sign)? == 1;
            Operation::Wrap { variable, width, is_signed }
        }
        Forget => Operation::Forget(tokens.variable()?),
        Rename => Operation::Rename(tokens.list(Tokens::variable)?),
        Expand | Fold => {
            let (x, (), y) = (tokens.variable()?, tokens.expect(",")?, tokens.variable()?);
            if kind == Expand { Operation::Expand(x, y) } else { Operation::Fold(x, y) }
        }
        Range => Operation::Range(range(tokens)?),
        Pattern => Operation::Pattern(tokens.take("0, 1 and ?", |token| token.parse().ok())?),
        ZeroExtend | SignExtend | Truncate => Operation::Sized(kind, width(tokens)?),
        Widen => Operation::Widen(tokens.list(Tokens::integer)?),
        Contains => Operation::Contains(tokens.list(Tokens::integer)?),
        Decide => Operation::Decide(tokens.fact()?),
        Bounds => Operation::Bounds(tokens.expression()?),
        _ => Operation::Plain(kind),
    })
}

fn range(tokens: &mut Tokens<'_>) -> Parsed<Range> {
    let (width, low) = (width(tokens)?, tokens.integer()?);
    let high = if tokens.skip("to") { tokens.integer()? } else { low.clone() };
    let stride = if tokens.skip("by") { tokens.integer()? } else { u8::from(low != high).into() };
    let range = Range { width, low, high, stride };
    match range.is_well_formed() {
        true => Ok(range),
        false => Err("the ends of a range fit its width, without sign, whole strides apart".into()),
    }
}

/// Whether the operation makes sense for operands of this sort.
fn accepts(operation: &Operation, sort: Option<Sort>) -> bool {
    use Kind::*;
    let kind = operation.kind();
    match (operation, sort) {
        (_, None) | (Operation::Plain(Join | Meet | Narrow | Leq), _) => true,
        (Operation::Widen(thresholds), _) => thresholds.is_sorted(),
        (Operation::Contains(point), Some(Sort::Integers(count))) => point.len() == count,
        (Operation::Contains(point), Some(Sort::Machine(width))) => {
            matches!(point.as_slice(), [value] if unsigned(value, width) == *value)
        }
        (Operation::Sized(Truncate, to), Some(Sort::Machine(from))) => *to < from,
        (Operation::Sized(_, to), Some(Sort::Machine(from))) => *to > from,
        (_, Some(Sort::Machine(_))) => kind.is_of_machine_integers(),
        (Operation::Rename(targets), Some(Sort::Integers(count))) => {
            targets.len() == count && (0..count as u32).all(|at| targets.contains(&Var(at)))
        }
        (Operation::Expand(x, y) | Operation::Fold(x, y), _) => x != y,
        (Operation::Iterate(update), _) => {
            Operation::Update(Direction::Image, update.clone()).kind() == Assign
        }
        _ => !kind.is_of_machine_integers(),
    }
}
