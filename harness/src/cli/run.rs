//! `harness run`

use std::collections::BTreeMap;

use domains::lang::concrete::{Ending, State};
use domains::lang::{Check, CheckKind};
use serde_json::json;

use super::program::{NativeArgs, ProgramArgs};
use crate::analyze::native;
use crate::analyze::report::{OVERFLOW, place_as_json, with_fields};
use crate::analyze::runs::{Failure, Runner, Version, Walk};
use crate::error::{Error, Status};
use crate::oracle::refute::LONGEST_RUN;
use crate::output::table::percent;
use crate::output::{print, print_json};
use crate::program::Loaded;
use crate::results::FORMAT;

const EXAMPLES: &str = "\
Examples:
  harness run list.pbj
  harness run list.pbj --seed 4 --runs 1      replay one run
  harness run module.c driver.c --native      also compare with the compiled program";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    #[command(flatten)]
    program: ProgramArgs,
    #[command(flatten)]
    native: NativeArgs,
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

/// What the runs have come to.
#[derive(Default)]
struct Tally {
    /// The first failure of each check, with the state that it ended in.
    failures: BTreeMap<Check, (Failure, String)>,
    /// The points of the first translation.
    reached: Vec<bool>,
    returned: u64,
    failed: u64,
    blocked: u64,
    cut_short: u64,
    /// Those that failed after an approximation.
    doubtful: u64,
}

pub(super) fn run(args: Args) -> Result<Status, Error> {
    let loaded = args.program.source()?.load()?;
    let native = args.native.native.then(|| native::compare(&loaded, args.steps)).transpose()?;
    let (mut runner, mut tally) = (Runner::new(&loaded), Tally::default());
    runner.steps = args.steps;
    for seed in args.seed..args.seed.saturating_add(args.runs) {
        let walk = tally.add_run(&args, &runner, &loaded, seed);
        runner.note(&walk);
    }

    let Tally { failures, reached, returned, failed, blocked, cut_short, doubtful } = &tally;
    let points_reached = reached.iter().filter(|&&reached| reached).count() as u64;
    if args.json {
        let failures = failures.values().map(|(failure, state)| {
            let overflow = failure.has_overflowed.then_some(true.into());
            let fields = [
                ("seed", Some(failure.seed.into())),
                ("state", Some(json!(state))),
                ("overflow", overflow),
            ];
            with_fields(place_as_json(&loaded.listed(&failure.check)), fields)
        });
        let runs = json!({"returned": returned, "failed": failed, "blocked": blocked, "cut_short": cut_short});
        let document = json!({
            "format": FORMAT,
            "failures": failures.collect::<Vec<_>>(),
            "runs": with_fields(runs, [("approximated", (*doubtful > 0).then(|| json!(doubtful)))]),
            "points": reached.len(),
            "points_reached": points_reached,
        });
        print_json(&with_fields(document, [("native", native.as_ref().map(native::as_json))]))?;
    } else {
        for (Failure { check, seed, has_overflowed }, state) in failures.values() {
            let (file, span) = loaded.locate(check.span);
            let overflow = if *has_overflowed { format!(", {OVERFLOW}") } else { String::new() };
            print(format!(
                "{file}:{span}: {} fails with seed {seed}{overflow}\n  where {state}\n",
                check.kind
            ))?;
        }
        native.iter().try_for_each(|outcome| print(native::as_text(outcome)))?;
        let doubtful = if *doubtful > 0 {
            format!(", {doubtful} failed after an approximation")
        } else {
            String::new()
        };
        print(format!(
            "{returned} returned, {failed} failed, {blocked} stopped at an assumption, {cut_short} cut short{doubtful}; {} of the points reached\n",
            percent(points_reached, reached.len() as u64)
        ))?;
    }
    Ok(Status::found_if(!failures.is_empty() || matches!(native, Some(Err(_)))))
}

impl Tally {
    fn add_run(&mut self, args: &Args, runner: &Runner<'_>, loaded: &Loaded, seed: u64) -> Walk {
        let mut runs: Vec<(&Version, Walk)> = Vec::new();
        for (position, version) in runner.versions().enumerate() {
            let mut unseen = Vec::new();
            let reached = if position == 0 { &mut self.reached } else { &mut unseen };
            reached.resize(version.program.nodes().len(), false);
            let visit = &mut |state: &State<'_>| reached[state.node().index()] = true;
            let mut walk = version.walk(&runner.options(seed), None, visit);
            if args.runs == 1 && args.steps == LONGEST_RUN {
                walk = version.prolong(&walk, None, visit).unwrap_or(walk);
            }
            runs.push((version, walk));
            // `analyze` may have cut a run short that ends here, and found the failure in the next.
            if walk.ending != Ending::CutShort
                && (args.runs > 1 || version.failed_check(loaded, &walk).is_some())
            {
                break;
            }
        }
        if runs.iter().all(|(version, walk)| version.failed_check(loaded, walk).is_none())
            && (args.runs == 1 || runs.iter().all(|run| run.1.ending != Ending::Returned))
            && let Some(stopping) = runner.stopping()
        {
            runs.push((stopping, stopping.walk(&runner.options(seed), None, &mut |_| {})));
            runs.pop_if(|(_, walk)| stopping.failed_check(loaded, walk).is_none());
        }
        let rank = |(version, walk): &&(&Version, Walk)| {
            (version.failed_check(loaded, walk).is_none(), walk.ending == Ending::CutShort)
        };
        let &(version, walk) = runs.iter().min_by_key(rank).expect("there is a translation");
        *match (walk.ending, version.failed_check(loaded, &walk)) {
            (_, Some(check)) => {
                self.add_failure(check, version, &walk, loaded, runner, seed);
                &mut self.failed
            }
            (Ending::Returned, _) => &mut self.returned,
            (Ending::CutShort, _) => &mut self.cut_short,
            (Ending::Failed(check), _) if loaded.decides(&version.program[check]) => {
                &mut self.doubtful
            }
            (Ending::Failed(check), _) if version.program[check].kind == CheckKind::Leak => {
                &mut self.returned
            }
            (Ending::Blocked | Ending::Failed(_), _) => &mut self.blocked,
        } += 1;
        walk
    }

    fn add_failure(
        &mut self,
        check: Check,
        version: &Version,
        walk: &Walk,
        loaded: &Loaded,
        runner: &Runner<'_>,
        seed: u64,
    ) {
        if self.failures.contains_key(&check) {
            return;
        }
        let (mut last_state, mut remaining) =
            (format!("{} steps have passed", walk.states), walk.states);
        if walk.states <= runner.steps + 1 {
            version.walk(&runner.options(seed), None, &mut |state| {
                remaining -= 1;
                if remaining == 0 {
                    last_state = state.to_string();
                }
            });
        }
        self.failures.extend(
            version.failure(loaded, walk, seed).map(|failure| (check, (failure, last_state))),
        );
    }
}
