//! Replays a trace of operations on a numeric domain, and prints how long that took.
//!
//! `cargo run --release -p domains --example replay -- DOMAIN FILE`
//!
//! The format of a trace is in docs/numeric.md.

use std::process::ExitCode;
use std::str::{FromStr, SplitWhitespace};
use std::time::Instant;

use domains::base::{BaseDomain, Constraint, Expr, Var};
use domains::lang::{Int, Relation};
use domains::numeric::{Congruences, Intervals, Octagons, Polyhedra, Zones};

const USAGE: &str = "usage: replay intervals|congruences|zones|octagons|polyhedra FILE";
const REGISTERS: usize = 3;

/// What a line does to its register.
enum Operation {
    Assume(Constraint),
    Assign(Var, Expr),
    Forget(Var),
    Copy(usize),
    Join(usize),
    Widen(usize),
    Leq(usize),
    Bounds(Expr),
}

struct Line<'a> {
    words: SplitWhitespace<'a>,
    variables: usize,
}

impl Line<'_> {
    fn next<T: FromStr>(&mut self, what: &str) -> Result<T, String> {
        let word =
            self.words.next().ok_or_else(|| format!("expected {what}, but the line ends"))?;
        word.parse().map_err(|_| format!("expected {what}, found `{word}`"))
    }

    fn index(&mut self, what: &str, count: usize) -> Result<usize, String> {
        let index = self.next(&format!("a {what}"))?;
        (index < count).then_some(index).ok_or_else(|| format!("there is no {what} {index}"))
    }

    fn register(&mut self) -> Result<usize, String> {
        self.index("register", REGISTERS)
    }

    fn variable(&mut self) -> Result<Var, String> {
        Ok(Var(self.index("variable", self.variables)? as u32))
    }

    fn expression(&mut self) -> Result<Expr, String> {
        let mut sum = Expr::from(self.next::<Int>("a constant")?);
        for _ in 0..self.next::<usize>("a number of terms")? {
            sum = sum + Expr::from(self.next::<Int>("a coefficient")?) * self.variable()?;
        }
        Ok(sum)
    }

    fn operation(&mut self, name: &str) -> Result<(usize, Operation), String> {
        let register = self.register()?;
        let operation = match name {
            "assume" => Operation::Assume(self.expression()?.compared(Relation::Ge, 0)),
            "assign" => Operation::Assign(self.variable()?, self.expression()?),
            "forget" => Operation::Forget(self.variable()?),
            "copy" => Operation::Copy(self.register()?),
            "join" => Operation::Join(self.register()?),
            "widen" => Operation::Widen(self.register()?),
            "leq" => Operation::Leq(self.register()?),
            "bounds" => Operation::Bounds(self.variable()?.into()),
            _ => return Err(format!("unknown operation `{name}`")),
        };
        Ok((register, operation))
    }
}

fn parse(text: &str) -> Result<Vec<(usize, Operation)>, String> {
    let (mut variables, mut trace) = (None, Vec::new());
    for (number, text) in (1..).zip(text.trim_start_matches('\u{feff}').lines()) {
        let mut line = Line { words: text.split_whitespace(), variables: variables.unwrap_or(0) };
        let read = match (line.words.next(), variables) {
            (None, _) => Ok(()),
            (Some("vars"), None) => {
                line.next::<u32>("a count").map(|n| variables = Some(n as usize))
            }
            (Some(_), None) => Err("a trace starts with `vars N`".to_owned()),
            (Some(name), Some(_)) => line.operation(name).map(|operation| trace.push(operation)),
        };
        let ends =
            |()| line.words.next().map_or(Ok(()), |word| Err(format!("unexpected `{word}`")));
        read.and_then(ends).map_err(|cause| format!("line {number}: {cause}"))?;
    }
    variables.map(|_| trace).ok_or_else(|| "the trace is empty".to_owned())
}

fn replay<D: BaseDomain>(trace: &[(usize, Operation)]) {
    let start = Instant::now();
    let mut registers = [(); REGISTERS].map(|()| D::top());
    let (mut included, mut finite, mut hit_limit) = (0, 0, false);
    for &(at, ref operation) in trace {
        match operation {
            Operation::Assume(constraint) => registers[at].constrain(constraint),
            Operation::Assign(target, value) => registers[at].assign(*target, value),
            Operation::Forget(variable) => registers[at].eliminate(*variable),
            Operation::Copy(from) => registers[at] = registers[*from].clone(),
            Operation::Join(with) => {
                let other = registers[*with].clone();
                registers[at].join_with(&other);
            }
            Operation::Widen(with) => {
                let next = registers[*with].clone();
                registers[at].widen_with(&next);
            }
            Operation::Leq(other) => included += usize::from(registers[at].leq(&registers[*other])),
            Operation::Bounds(variable) => {
                let (low, high) = registers[at].bounds(variable);
                finite += low.iter().chain(&high).count();
            }
        }
        hit_limit |= registers[at].hit_limit();
    }
    println!("seconds {:.6} included {included} finite {finite}", start.elapsed().as_secs_f64());
    if hit_limit {
        eprintln!("note: a size limit made some results coarser");
    }
}

fn run(arguments: &[String]) -> Result<(), String> {
    let [domain, path] = arguments else { return Err(USAGE.to_owned()) };
    let replay = match domain.as_str() {
        "intervals" => replay::<Intervals>,
        "congruences" => replay::<Congruences>,
        "zones" => replay::<Zones>,
        "octagons" => replay::<Octagons>,
        "polyhedra" => replay::<Polyhedra>,
        _ => return Err(format!("unknown domain `{domain}`\n{USAGE}")),
    };
    let text = std::fs::read_to_string(path).map_err(|e| format!("cannot read {path}: {e}"))?;
    replay(&parse(&text).map_err(|cause| format!("{path}: {cause}"))?);
    Ok(())
}

fn main() -> ExitCode {
    let arguments = std::env::args_os().skip(1).map(|a| a.to_string_lossy().into_owned());
    match run(&arguments.collect::<Vec<_>>()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(message) => {
            eprintln!("{message}");
            ExitCode::from(2)
        }
    }
}
