//! `harness translate`

use std::path::PathBuf;

use c::Property;

use crate::error::{Error, Status};
use crate::output::print;
use crate::program::{Origin, Source};

const EXAMPLES: &str = "\
Examples:
  harness translate loop.c
  harness translate list.yml --property valid-memsafety > list.pbj";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// A .c, .i or .yml file, or the name of a mutant or a rewritten program
    file: PathBuf,
    /// What the program is checked for [default: the task's, or unreach-call]
    #[arg(long, value_name = "P")]
    property: Option<Property>,
}

pub(super) fn run(args: Args) -> Result<Status, Error> {
    let source = Source { property: args.property, ..Source::named(&args.file) };
    if !c::is_c_input(&args.file) && !matches!(source.origin, Origin::Variant(_)) {
        return Err(format!("{}: expected a .c, .i or .yml file", args.file.display()).into());
    }
    print(source.load()?.module).map(|()| Status::AllIsWell)
}
