//! An outside analyzer as one more configuration of a suite.

use std::path::Path;
use std::time::Duration;

use c::emit::Witness;
use c::is_c_input;
use domains::analysis::Verdict;
use domains::lang::concrete::Ending;
use system::resources::children_cpu_time;

use super::{Failure, GroupLimits, Tool};
use crate::oracle::{self, Specimen};
use crate::results::{Cell, Configuration, Finding, Oracle, Outcome, Verdicts};
use crate::subject::Limits;

/// Reads an adapter file before any cell runs, so that a bad one is bad usage.
pub(crate) fn validate(adapter: &str) -> Result<(), String> {
    Tool::load(Path::new(adapter)).map(drop)
}

/// Runs an outside analyzer as one cell.
pub(crate) fn examine(
    specimen: &Specimen,
    of: &Configuration,
    limits: &Limits,
) -> Result<Cell, String> {
    let tool = Tool::load(Path::new(of.adapter().unwrap_or_default()))?;
    let limits = GroupLimits {
        time: Duration::from_secs_f64(limits.timeout),
        memory: limits.memory.saturating_mul(1 << 20),
    };
    let before = children_cpu_time();
    let answer = match is_c_input(Path::new(&specimen.name)) {
        true => {
            Err(Failure::Inapplicable("--tool takes PBJ programs, which it writes as C".to_owned()))
        }
        false => tool.ask(&specimen.loaded.module, &specimen.loaded.program, limits),
    };
    let mut cell = Cell::new(&specimen.name, of, Outcome::Ok);
    cell.cpu_seconds = (children_cpu_time() - before).as_secs_f64();
    let (outcome, reason) = match answer {
        Ok(proved) => return Ok(judge(&tool, specimen, &proved, cell)),
        Err(Failure::Timeout) => (Outcome::Timeout, format!("no result after {:?}", limits.time)),
        Err(Failure::OutOfMemory) => (Outcome::OutOfMemory, "over the memory limit".to_owned()),
        Err(Failure::Crashed(why)) => (Outcome::Crashed, why),
        Err(Failure::Inapplicable(why)) => (Outcome::Inapplicable, why),
    };
    // Nothing says that an outside analyzer ends.
    Ok(cell.stopped(outcome, reason, false))
}

fn judge(tool: &Tool, specimen: &Specimen, proved: &[bool], mut cell: Cell) -> Cell {
    let program = &specimen.loaded.program;
    let verdict = |&proved: &bool| if proved { Verdict::Proved } else { Verdict::Unknown };
    cell.verdicts = Verdicts(proved.iter().map(verdict).collect());
    cell.proved = oracle::proved(specimen, &cell.verdicts.0);
    cell.finding = specimen.runs().iter().find_map(|run| {
        let Ending::Failed(id) = run.ending else { return None };
        let Witness { inputs, .. } = tool.witness(program, run).filter(|_| proved[id.index()])?;
        let (check, inputs) = (program[id], inputs.iter().map(i32::to_string).collect::<Vec<_>>());
        let message =
            format!("a check ({}) is proved by {}, but a run fails it", check.kind, tool.name);
        let finding =
            Finding::new(Oracle::Verdicts, message).on_line(check.span.line).in_run(run.seed);
        let state =
            format!("the C program's nondeterministic calls return [{}]", inputs.join(", "));
        Some(Box::new(Finding { state: Some(state), ..finding }))
    });
    if cell.finding.is_some() {
        cell.outcome = Outcome::Unsound;
    }
    cell
}
