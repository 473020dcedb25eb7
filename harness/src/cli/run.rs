//! `harness run`

use std::collections::BTreeMap;
use std::ops::ControlFlow;

use domains::lang::CheckKind;
use domains::lang::concrete::Ending;
use serde_json::json;

use super::ProgramArgs;
use crate::error::{Error, Status};
use crate::oracle::refute::{LONGEST_RUN, Search, prolong};
use crate::output::table::percent;
use crate::output::{print, print_json};
use crate::results::FORMAT;

const EXAMPLES: &str = "\
Examples:
  harness run list.pbj
  harness run list.pbj --seed 4 --runs 1      replay one run";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    #[command(flatten)]
    program: ProgramArgs,
    /// The seed of the first run; the others follow
    #[arg(long, value_name = "S", default_value_t = 0, value_parser = clap::value_parser!(u64).range(..u64::MAX))]
    seed: u64,
    /// How many runs to make. A single run that makes no choices may take 100 million steps
    #[arg(long, value_name = "N", default_value_t = 1000, value_parser = clap::value_parser!(u64).range(1..))]
    runs: u64,
    /// The most steps in a run; each run that uses them all halves them for the next
    #[arg(long, value_name = "N", default_value_t = LONGEST_RUN)]
    steps: usize,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub(super) fn run(args: Args) -> Result<Status, Error> {
    let loaded = args.program.source().load()?;
    let program = &loaded.program;
    let mut search = Search::new(program, args.seed..args.seed.saturating_add(args.runs));
    search.steps = args.steps;

    let mut failures = BTreeMap::new();
    let mut reached = vec![false; program.nodes().len()];
    let [mut returned, mut failed, mut blocked, mut cut_short] = [0; 4];
    for run in search {
        let mut last_state = String::new();
        let is_news = matches!(run.ending, Ending::Failed(check) if !failures.contains_key(&check));
        let mut remaining = run.states();
        run.for_each_state(program, |state| {
            reached[state.node().index()] = true;
            remaining -= 1;
            if remaining == 0 && is_news {
                last_state = state.to_string();
            }
        });
        let mut ending = run.ending;
        if args.runs == 1 && args.steps == LONGEST_RUN {
            let prolonged = prolong(program, &run, |state| {
                reached[state.node().index()] = true;
                ControlFlow::Continue(())
            });
            if let Some((end, steps)) = prolonged {
                (ending, last_state) = (end, format!("{steps} steps have passed"));
            }
        }
        *match ending {
            Ending::Returned => &mut returned,
            Ending::CutShort => &mut cut_short,
            Ending::Failed(check) if loaded.is_relevant(program[check].kind) => {
                failures.entry(check).or_insert((run.seed, last_state));
                &mut failed
            }
            Ending::Failed(check) if program[check].kind == CheckKind::Leak => &mut returned,
            Ending::Blocked | Ending::Failed(_) => &mut blocked,
        } += 1;
    }

    let points_reached = reached.iter().filter(|&&reached| reached).count() as u64;
    let found = failures.iter().map(|(&check, (seed, state))| (program[check], seed, state));
    if args.json {
        let failures = found.map(|(check, seed, state)| {
            let (kind, line, column) = (check.kind.name(), check.span.line, check.span.column);
            json!({"kind": kind, "line": line, "column": column, "seed": seed, "state": state})
        });
        print_json(&json!({
            "format": FORMAT,
            "failures": failures.collect::<Vec<_>>(),
            "runs": {"returned": returned, "failed": failed, "blocked": blocked, "cut_short": cut_short},
            "points": reached.len(),
            "points_reached": points_reached,
        }))?;
    } else {
        for (check, seed, state) in found {
            print(format!(
                "{}:{}: {} fails with seed {seed}\n  where {state}\n",
                loaded.file, check.span, check.kind
            ))?;
        }
        print(format!(
            "{returned} returned, {failed} failed, {blocked} stopped at an assumption, {cut_short} cut short; {} of the points reached\n",
            percent(points_reached, reached.len() as u64)
        ))?;
    }
    Ok(Status::found_if(!failures.is_empty()))
}
