//! `harness generate`

use std::path::PathBuf;

use c::emit;
use generator::{MOST_LINES, from_seed};

use crate::error::{Error, Status};
use crate::output::print;
use crate::program::{AnyFamily, MACHINE_LINES};

const EXAMPLES: &str = "\
Examples:
  harness generate --family lists --seed 3
  harness generate --family numeric --seed 1 --size 10000 > large.pbj
  harness generate --family recursive --seed 8 --task tasks/recursive-8.yml";

#[derive(Clone, Copy, clap::ValueEnum)]
enum Language {
    Pbj,
    C,
}

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// numeric, recursive, terms, lists, structures, cache, mixed, free or machine (which is C)
    #[arg(long, value_name = "F")]
    family: AnyFamily,
    /// Decides the program
    #[arg(long, value_name = "S", default_value_t = 1)]
    seed: u64,
    /// About how long the program is [default: 60, or 3000 for machine]
    #[arg(long, value_name = "LINES")]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=MOST_LINES as i64))]
    size: Option<u32>,
    /// The language to print it in
    #[arg(long, value_enum, default_value = "pbj")]
    emit: Language,
    /// Write an SV-COMP task file instead, with the C file and its property files beside it
    #[arg(long, value_name = "FILE.yml", conflicts_with = "emit")]
    task: Option<PathBuf>,
}

pub(super) fn run(args: Args) -> Result<Status, Error> {
    let size = args.size.map(|size| size as usize);
    let AnyFamily::Pbj(family) = args.family else {
        let queries = machine::from_seed(args.seed, size.unwrap_or(MACHINE_LINES));
        let text = machine::File::new(&queries).text;
        match &args.task {
            Some(path) => emit::write_unsafe_task(path, &text)?,
            None => print(text)?,
        }
        return Ok(Status::AllIsWell);
    };
    let generated = from_seed(family, args.seed, size.unwrap_or(60));
    match (&args.task, args.emit) {
        (Some(path), _) => emit::write_task(path, &generated.module, generated.is_safe())?,
        (None, Language::Pbj) => print(&generated.source)?,
        (None, Language::C) => {
            print(emit::c(&generated.module).expect("generated programs are well typed"))?;
        }
    }
    Ok(Status::AllIsWell)
}
