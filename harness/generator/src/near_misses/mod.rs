//! Dense near misses, for any program.
//!
//! Only a check that a run fails can convict a verdict. An assertion that fails ends its run, so a
//! program has room for few. A query does not, and changes no run, so there can be hundreds:
//!
//! ```text
//! y := x * x;
//! @query assert(y - x < 12); // fails
//! ```
//!
//! The program is run with a stand-in query before each statement, and the states there are kept.
//! Each stand-in then gives way to [claims](claims) that those states only just contradict. A last
//! run throws out the queries that do not fail, so the marks rest on that run alone.

mod claims;

use std::collections::BTreeMap;

use domains::lang::concrete::{Ending, State};
use domains::lang::syntax::{self, Module, Statement, StatementKind};
use domains::lang::{Error, Program};

use crate::dice::Dice;
use crate::trial::{Trial, runs_of};
use crate::{Generated, STEPS, tree};

/// How many queries a program gets. Each costs an analysis about as much as two statements.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Density {
    /// One after each assignment, which also keeps its variable alive for the other oracles.
    Sparse,
    /// Several at every point.
    Dense,
}

const QUERIES_A_POINT: usize = 7;
const MOST_POINTS: usize = 150;
const STATES_A_POINT: usize = 64;

/// Adds queries to a program of the generator's own, and marks each line that a run fails.
pub(crate) fn add(module: Module, density: Density, dice: &mut Dice) -> Generated {
    try_add(module.clone(), density, dice)
        .unwrap_or_else(|error| panic!("generated a bad program: {error}\n{module}"))
}

/// The error is a limit of the language that the queries take the program past.
pub(crate) fn try_add(
    mut module: Module,
    density: Density,
    dice: &mut Dice,
) -> Result<Generated, Error> {
    let stand_in = tree::parse_statements("@query assert(1);").remove(0);
    let is_worth_it = worth_watching(&module)?;
    for (procedure, _) in module.procedures.iter_mut().zip(is_worth_it).filter(|it| it.1) {
        let put = &mut |block: &mut _| put_stand_ins(block, &stand_in);
        tree::blocks_outside_queries(&mut procedure.body, put);
    }
    let mut module = syntax::parse(&module.to_string())?;
    let program = Program::new(&module, None)?.keeping_dead_values();

    let mut points = Vec::from_iter(states_at_queries(&program));
    dice.shuffle(&mut points);
    let mut queries: BTreeMap<u32, String> = BTreeMap::new();
    for (line, states) in points.iter().take(MOST_POINTS) {
        let mut point = claims::Point::new(states, dice);
        let wanted = match density {
            Density::Dense => QUERIES_A_POINT,
            Density::Sparse => point.sparse_count(),
        };
        queries.insert(*line, point.queries(wanted));
    }
    replace_queries(&mut module, |query| {
        queries.get(&query.span.line).map_or(Vec::new(), |text| tree::parse_statements(text))
    });

    let trial = Trial::of_text(module.to_string(), STEPS)?;
    let (failing, mut module) = (trial.failing_lines(), trial.module);
    replace_queries(&mut module, |query| {
        Vec::from_iter(failing.contains(&query.span.line).then_some(query))
    });
    marked(&Trial::of_text(module.to_string(), STEPS)?)
}

/// For each procedure, whether it gets stand-ins. They would double a large program, of which runs
/// reach little.
fn worth_watching(module: &Module) -> Result<Vec<bool>, Error> {
    const FEW_PROCEDURES: usize = 16;
    let count = module.procedures.len();
    if count <= FEW_PROCEDURES {
        return Ok(vec![true; count]);
    }
    let program = Program::new(module, None)?;
    let mut is_reached = vec![false; program.procedures().len()];
    for run in runs_of(&program, STEPS) {
        run.for_each_state(&program, |it| is_reached[program[it.node()].procedure.index()] = true);
    }
    Ok(is_reached)
}

fn put_stand_ins(block: &mut Vec<Statement>, stand_in: &Statement) {
    for statement in std::mem::take(block) {
        let goes_on = !matches!(statement.kind, StatementKind::Return(_) | StatementKind::Goto(_));
        if block.is_empty() {
            block.push(stand_in.clone());
        }
        if statement.as_query().is_none() {
            block.push(statement);
            block.extend(goes_on.then(|| stand_in.clone()));
        }
    }
}

fn replace_queries(module: &mut Module, mut replacement: impl FnMut(Statement) -> Vec<Statement>) {
    tree::all_blocks(module, &mut |block| {
        let replaced = std::mem::take(block).into_iter().flat_map(|statement| {
            if statement.as_query().is_some() { replacement(statement) } else { vec![statement] }
        });
        *block = replaced.collect();
    });
}

/// By line, the states in which runs come to a query. No one run takes up all the room.
fn states_at_queries(program: &Program) -> BTreeMap<u32, Vec<State<'_>>> {
    let mut states: BTreeMap<u32, Vec<State<'_>>> = BTreeMap::new();
    let runs = runs_of(program, STEPS);
    for (done, run) in (1..).zip(&runs) {
        let room = STATES_A_POINT * done / runs.len();
        run.for_each_state(program, |state| {
            let node = &program[state.node()];
            if !node.queries.is_empty() {
                let kept = states.entry(node.span.line).or_default();
                kept.extend((kept.len() < room).then(|| state.clone()));
            }
        });
    }
    states
}

fn marked(trial: &Trial) -> Result<Generated, Error> {
    let failing = trial.failing_lines();
    let (mut source, mut near_misses) = (String::new(), 0);
    for (number, line) in (1..).zip(trial.text.lines()) {
        let fails = failing.contains(&number);
        near_misses += usize::from(fails && line.trim_start().starts_with("@query"));
        source.extend([line, if fails { " // fails\n" } else { "\n" }]);
    }
    let fault = trial.runs.iter().find_map(|run| match run.ending {
        Ending::Failed(check) => Some(trial.program[check].kind),
        _ => None,
    });
    Ok(Generated {
        module: syntax::parse(&source)?,
        source,
        unmarked_checks_hold: false,
        planted_fault: fault,
        near_misses,
        needs_counting: false,
        coverage: trial.coverage(),
    })
}
