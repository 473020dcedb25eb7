//! `harness reduce`

use std::path::PathBuf;

use c::Property;
use domains::analysis::ContextPolicy;

use crate::MakeRegistry;
use crate::error::{Error, Status};
use crate::findings::reduce::reduce;
use crate::output::{note, print};
use crate::program::Source;
use crate::results::Configuration;
use crate::run::worker::Worker;
use crate::subject::Limits;
use crate::subject::tool::Tool;

const EXAMPLES: &str = "\
Examples:
  harness reduce big.pbj --domain zones --solver wto --context calls:1
  harness reduce generated:numeric:7:100 --domain fault:flooring-remainder --out small.pbj

It takes the flags of a finding's `reproduce` line, and exits with 2 if they show no finding.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// A .pbj, .c, .i or .yml file, or the name that a suite gave a program
    file: PathBuf,
    /// The domain that has the finding
    #[arg(long, value_name = "D", required_unless_present = "tool")]
    domain: Option<String>,
    /// Its solver [default: the domain's]
    #[arg(long, value_name = "S")]
    solver: Option<String>,
    /// Its context policy [default: the domain's]
    #[arg(long, value_name = "C")]
    context: Option<ContextPolicy>,
    /// The outside analyzer that has the finding
    #[arg(long, value_name = "FILE", conflicts_with_all = ["domain", "solver", "context"])]
    tool: Option<String>,
    /// What a C program is checked for [default: the task's, or unreach-call]
    #[arg(long, value_name = "P")]
    property: Option<Property>,
    #[command(flatten)]
    limits: Limits,
    /// Where to write the reduced program [default: stdout]
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
}

pub(super) fn run(args: Args, registry: MakeRegistry<'_>) -> Result<Status, Error> {
    let registry = registry().with_method(args.solver.as_deref(), args.context);
    let configuration = match &args.tool {
        Some(adapter) => Tool::load(adapter).map(|_| Configuration::tool(adapter))?,
        None => registry.domain(&args.domain.unwrap_or_default())?.default_configuration(),
    };
    let source = Source { property: args.property, ..Source::named(&args.file) };
    if args.tool.is_some() && source.is_c() {
        let reduced = crate::findings::tool::reduce_c(&source, &configuration, &args.limits)?;
        match &args.out {
            Some(path) => {
                system::files::write_atomically(path, |it| it.write_all(reduced.as_bytes()))?
            }
            None => print(&reduced)?,
        }
        return Ok(Status::AllIsWell);
    }
    let mut worker = Worker::quiet(&registry);
    let cell = worker.examine(&source, &configuration, &args.limits).map_err(|e| e.to_string())?;
    let Some(finding) = &cell.finding else {
        let (name, outcome) = (&source.name, cell.outcome);
        return Err(format!("{name} has no finding under {configuration}: it is {outcome}").into());
    };
    note(format_args!("reducing a finding of the {} oracle", finding.oracle));
    let reduced = reduce(&mut worker, &source, &cell, &args.limits).ok_or_else(|| {
        format!(
            "cannot reduce \"{}\": it rests on what a comment or a task file promises, or it did \
             not happen again",
            finding.message
        )
    })?;
    match &args.out {
        Some(path) => reduced.save_as(path)?,
        None => print(&reduced.text)?,
    }
    note(format_args!("reduced to {} lines", reduced.lines));
    Ok(Status::AllIsWell)
}
