//! `harness compare`

use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

use crate::error::{Error, Status};
use crate::output::print;
use crate::results::Results;
use crate::tracking::compare::{Differences, Race};

/// How many regressions of each kind are listed without `--all`.
const LISTED: usize = 20;

const EXAMPLES: &str = "\
Examples:
  harness compare results/baseline.json tonight.json
  harness compare --time old/harness target/release/harness
  harness compare --time old/harness new/harness -- --domain zones --no-builtin --generate 10";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// A results file or a baseline; with --time, a binary
    old: PathBuf,
    /// The same, after the change
    new: PathBuf,
    /// By how much a counter, or with --time a time, may grow
    #[arg(long, value_name = "PERCENT", default_value_t = 3.0, value_parser = percentage)]
    tolerance: f64,
    /// List every regression, not the first 20 of each kind
    #[arg(long, conflicts_with = "time")]
    all: bool,
    /// Pass even if most cells have no counterpart, as when one run is a part of the other
    #[arg(long, conflicts_with = "time")]
    partial: bool,
    /// Run two binaries in alternation, and report the ratio of their times
    #[arg(long)]
    time: bool,
    /// How long --time may go on while its intervals are too wide to decide
    #[arg(long, value_name = "SECS", default_value_t = 300, requires = "time")]
    seconds: u64,
    /// The suite that --time runs [default: six generated programs under every domain]
    #[arg(last = true, value_name = "SUITE FLAGS", requires = "time")]
    suite: Vec<OsString>,
}

pub(super) fn percentage(text: &str) -> Result<f64, String> {
    let value =
        text.trim_end_matches('%').parse().ok().filter(|it: &f64| it.is_finite() && *it >= 0.0);
    value.ok_or_else(|| "expected a percentage of 0 or more".to_owned())
}

pub(super) fn run(args: Args) -> Result<Status, Error> {
    let tolerance = args.tolerance / 100.0;
    if args.time {
        let budget = Duration::from_secs(args.seconds);
        let race = Race { binaries: [&args.old, &args.new], suite: &args.suite, tolerance, budget };
        let timing = race.run()?;
        print(timing.text())?;
        return Ok(Status::found_if(timing.has_slowdown()));
    }
    let (old, new) = (Results::load(&args.old)?, Results::load(&args.new)?);
    let differences = Differences::between(&old, &new, tolerance);
    if differences.compared == 0 && !differences.has_regressions() {
        let why = "the runs have no cell in common; give both the same programs, flags and seed";
        return Err(why.to_owned().into());
    }
    print(differences.text(if args.all { usize::MAX } else { LISTED }))?;
    if !differences.has_regressions() && differences.is_mostly_uncompared() && !args.partial {
        let why =
            "most cells have no counterpart, so this is no pass; if that is meant, add --partial";
        return Err(why.to_owned().into());
    }
    Ok(Status::found_if(differences.has_regressions()))
}
