//! `harness translate`

use super::program::ProgramArgs;
use crate::error::{Error, Status};
use crate::output::print;
use crate::program::Origin;

const EXAMPLES: &str = "\
Examples:
  harness translate loop.c
  harness translate list.yml --property valid-memsafety > list.pbj";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    #[command(flatten)]
    program: ProgramArgs,
}

pub(super) fn run(args: Args) -> Result<Status, Error> {
    let source = args.program.source()?;
    let refusal = || format!("{}: expected a .c, .i or .yml file", source.name).into();
    if matches!(&source.origin, Origin::File(path) if !c::is_c_input(path.as_ref())) {
        return Err(refusal());
    }
    let loaded = source.load()?;
    if loaded.from_c.is_none() && !matches!(source.origin, Origin::Variant(_)) {
        return Err(refusal());
    }
    print(loaded.module).map(|()| Status::AllIsWell)
}
