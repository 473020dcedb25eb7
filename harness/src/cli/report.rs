//! `harness report`

use std::path::PathBuf;

use system::files::write_atomically;

use crate::error::{Error, Status};
use crate::output::print;
use crate::results::RUNS_FOLDER;
use crate::tracking::report::{Format, History};

const EXAMPLES: &str = "\
Examples:
  harness report --out report.html           the latest saved run, and the trend over all of them
  harness report tonight.json --out junit.xml
  harness report --format markdown";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// Results files, and folders of them. The report is on the latest; the rest give the trend
    #[arg(value_name = "RUN", default_value = RUNS_FOLDER)]
    runs: Vec<PathBuf>,
    /// What to write [default: by the extension of --out, or else html]
    #[arg(long)]
    format: Option<Format>,
    /// Where to write it [default: stdout]
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
}

pub(super) fn run(args: Args) -> Result<Status, Error> {
    let history = History::load(&args.runs)?;
    let format = args.format.or_else(|| Format::of_file(args.out.as_ref()?));
    let text = format.unwrap_or(Format::Html).render(&history);
    match args.out {
        Some(out) if out.canonicalize().is_ok_and(|out| history.files.contains(&out)) => {
            Err(format!("--out would overwrite the results in {}", out.display()).into())
        }
        Some(out) => Ok(write_atomically(&out, |file| file.write_all(text.as_bytes()))?),
        None => print(text),
    }
    .map(|()| Status::AllIsWell)
}
