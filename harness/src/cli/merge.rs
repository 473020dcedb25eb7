//! `harness merge`

use std::path::PathBuf;

use crate::error::{Error, Status};
use crate::output::{note, print};
use crate::results::{self, RUNS_FOLDER, Results};
use crate::run::suite::Overview;

const EXAMPLES: &str = "\
Example:
  harness suite --shard 1/2 --out 1.json
  harness suite --shard 2/2 --out 2.json
  harness merge 1.json 2.json --out whole.json";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// The results of every shard, in any order
    #[arg(value_name = "SHARD", required = true)]
    shards: Vec<PathBuf>,
    /// Where to write the results [default: a new file in results/runs]
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
}

pub(super) fn run(args: Args) -> Result<Status, Error> {
    let shards =
        args.shards.into_iter().map(|path| Results::load(&path).map(|shard| (path, shard)));
    let results = crate::tracking::compare::merge(shards.collect::<Result<_, _>>()?)?;
    let out = args.out.unwrap_or_else(|| {
        let started = results.run.as_ref().map_or(0, |run| run.started);
        [RUNS_FOLDER, &format!("{started}-{}.json", results.plan.digest)].iter().collect()
    });
    let Results { run, plan, summary, .. } = &results;
    results::save(&out, run.as_ref(), plan, summary, &[], results.by_program())?;
    print(Overview::of(plan, results.by_program())?.text)?;
    note(format_args!("results are in {}", out.display()));
    // As in a suite, a file that could not be read costs only its own results.
    let errors = results.programs.iter().filter_map(|program| program.error.as_ref());
    let malformed: Vec<_> = errors.filter(|error| !error.unsupported).collect();
    malformed.iter().for_each(|error| note(format_args!("error: {error}")));
    match malformed.is_empty() && !results.cells.iter().any(|cell| cell.broken_adapter) {
        true => Ok(Status::found_if(results.summary.findings > 0)),
        false => Ok(Status::BadInput),
    }
}
