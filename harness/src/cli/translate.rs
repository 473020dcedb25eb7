//! `harness translate`

use crate::error::{Error, Status};

#[derive(clap::Args)]
pub(super) struct Args {}

pub(super) fn run(_args: Args) -> Result<Status, Error> {
    Err("this command is not built yet".to_owned().into())
}
