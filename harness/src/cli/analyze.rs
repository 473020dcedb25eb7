//! `harness analyze`

use std::path::{Path, PathBuf};

use domains::analysis::ContextPolicy;
use system::files::write_atomically;

use super::program::{NativeArgs, ProgramArgs};
use crate::analyze::answers::Answers;
use crate::analyze::report::{as_json, as_text};
use crate::analyze::{auto, native};
use crate::error::{Error, Status};
use crate::oracle::refute::LONGEST_RUN;
use crate::output::{note, print, print_json};
use crate::results::Configuration;
use crate::run::invariants::Detail;
use crate::run::worker::Worker;
use crate::subject::Limits;
use crate::{MakeRegistry, Registry};

const AUTO: &str = "auto";

const EXAMPLES: &str = "\
Examples:
  harness analyze task.c --timeout 10
  harness analyze driver.c cache.c -I include -D SIZE=2 --property valid-memsafety --malloc-may-fail
  harness analyze loop.pbj --domain polyhedra --invariants
  harness analyze list.pbj --domain shape --dot pictures/

With `auto`, --timeout is the wall time for all configurations together.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    #[command(flatten)]
    program: ProgramArgs,
    #[command(flatten)]
    native: NativeArgs,
    /// The domain
    #[arg(long, value_name = "D", default_value = AUTO)]
    domain: String,
    /// The solver [default: the domain's]
    #[arg(long, value_name = "S")]
    solver: Option<String>,
    /// The context policy [default: the domain's]
    #[arg(long, value_name = "C")]
    context: Option<ContextPolicy>,
    #[command(flatten)]
    limits: Limits,
    /// Show the invariants at loop heads, assertions, unproved checks, entries and exits
    #[arg(long)]
    invariants: bool,
    /// Draw the heap at each loop head and unproved check, as Graphviz files in this folder
    #[arg(long, value_name = "DIR")]
    dot: Option<PathBuf>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub(super) fn run(args: Args, registry: MakeRegistry<'_>) -> Result<Status, Error> {
    let known = registry();
    let configuration = args.configuration(&known)?;
    let source = args.program.source()?;
    let native =
        args.native.native.then(|| native::compare(&source.load()?, LONGEST_RUN)).transpose()?;
    let detail = Detail { invariants: args.invariants, pictures: args.dot.is_some() };
    let mut answers = match configuration {
        Some(chosen) => {
            let mut worker = Worker::new(&known);
            let mut answers = Answers::new(worker.list(&source, detail)?);
            answers.add_analysis(worker.analyze(&source, &chosen, &args.limits, detail)?);
            answers
        }
        None => {
            let restricted = || args.restrict(registry());
            auto::analyze(&restricted, &source, &source.load()?, &args.limits, detail)?
        }
    };
    answers.native = native;
    answers.apply_caveat();
    if let Some(folder) = &args.dot {
        save_pictures(&mut answers, folder)?;
    }
    answers.invariants.retain(|_| args.invariants);
    match args.json {
        true => print_json(&as_json(&answers, args.invariants))?,
        false => print(as_text(&answers))?,
    }
    Ok(Status::found_if(answers.verdict() != "safe"))
}

impl Args {
    /// `None` for `auto`.
    fn configuration(&self, registry: &Registry) -> Result<Option<Configuration>, Error> {
        self.solver.as_ref().map(|solver| registry.solver(solver)).transpose()?;
        if self.domain == AUTO {
            return Ok(None);
        }
        Ok(Some(self.restrict(registry.clone()).domain(&self.domain)?.default_configuration()))
    }

    /// Makes the solver and context that were asked for every domain's defaults.
    fn restrict(&self, registry: Registry) -> Registry {
        registry.with_method(self.solver.as_deref(), self.context)
    }
}

fn save_pictures(answers: &mut Answers, folder: &Path) -> Result<(), Error> {
    let mut saved = 0;
    for point in &mut answers.invariants {
        let Some(picture) = point.picture.take() else { continue };
        saved += 1;
        let name = format!("{saved:03}-{}-line{}-{}.dot", point.procedure, point.line, point.point);
        write_atomically(&folder.join(name), |out| out.write_all(picture.as_bytes()))?;
    }
    match saved {
        0 => note("no pictures: only the shape domains draw, at loop heads and unproved checks"),
        _ => note(format_args!("{saved} pictures are in {}", folder.display())),
    }
    Ok(())
}
