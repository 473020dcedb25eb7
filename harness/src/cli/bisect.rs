//! `harness bisect`

use std::ffi::OsString;
use std::path::PathBuf;

use system::files::write_atomically;

use super::compare::percentage;
use crate::error::{Error, Status};
use crate::output::print;
use crate::tracking::bisect::{Culprit, Recipe, bisect};

const EXAMPLES: &str = "\
Examples:
  harness bisect v1.0 HEAD -- --domain zones
  harness bisect good bad --build make -- --library adapter.toml --no-builtin --generate 20";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// A commit at which the suite was well
    good: String,
    /// A later one at which it is worse
    bad: String,
    /// The repository
    #[arg(long, value_name = "DIR", default_value = ".")]
    repository: PathBuf,
    /// The shell command that builds a commit [default: cargo build --bin harness]
    #[arg(long, value_name = "COMMAND")]
    build: Option<String>,
    /// The harness that the build makes [default: target/debug/harness; with --build, this binary]
    #[arg(long, value_name = "FILE")]
    binary: Option<PathBuf>,
    /// By how much a counter may grow
    #[arg(long, value_name = "PERCENT", default_value_t = 3.0, value_parser = percentage)]
    tolerance: f64,
    /// Where to save the reduced program
    #[arg(long, value_name = "DIR", default_value = "findings")]
    findings: PathBuf,
    /// The suite to run, from the root of each commit [default: the default suite]
    #[arg(last = true, value_name = "SUITE FLAGS")]
    suite: Vec<OsString>,
}

pub(super) fn run(args: Args) -> Result<Status, Error> {
    let binary = match (args.binary, &args.build) {
        (Some(binary), _) => binary,
        (None, None) => "target/debug/harness".into(),
        (None, Some(_)) => {
            std::env::current_exe().map_err(|error| format!("cannot find this binary: {error}"))?
        }
    };
    let build = args.build.unwrap_or_else(|| "cargo build --quiet --bin harness".to_owned());
    let recipe = Recipe { build, binary, tolerance: args.tolerance / 100.0 };
    let found = bisect(&args.repository, [&args.good, &args.bad], recipe, &args.suite)?;
    let Some(Culprit { regression, description, commits, cell, reduced }) = found else {
        return print(format!("no cell is worse at {} than at {}\n", args.bad, args.good))
            .map(|()| Status::AllIsWell);
    };
    let mut text = format!("{description}\n");
    text += &match commits.as_slice() {
        [only] => format!("first bad commit: {only}\n"),
        several => format!(
            "some commits do not build or run, so the first bad one is among:\n  {}\n",
            several.join("\n  ")
        ),
    };
    print(text)?;
    match reduced {
        Some(mut module) => {
            let path = args.findings.join(format!(
                "{}-{}.pbj",
                cell.configuration.file_stem(),
                regression.name().replace(' ', "-")
            ));
            module.header = vec![
                format!("reduced from: {}", cell.program),
                format!("configuration: {}", cell.configuration.flags().join(" ")),
                format!("{} at {}", regression.name(), commits[0]),
            ];
            write_atomically(&path, |file| file.write_all(module.to_string().as_bytes()))?;
            print(format!("reduced: {}\n", path.display()))?;
        }
        None if commits.len() == 1 => {
            print("not reduced: the program's PBJ text alone does not show it\n")?
        }
        None => {}
    }
    Ok(Status::Found)
}
