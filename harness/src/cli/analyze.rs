//! `harness analyze`

use std::path::{Path, PathBuf};

use domains::analysis::{ContextPolicy, Verdict};
use domains::lang::CheckKind;
use serde_json::json;
use system::files::write_atomically;

use super::ProgramArgs;
use crate::analyze::answers::{Answer, Answers};
use crate::analyze::auto;
use crate::error::{Error, Status};
use crate::output::{note, print, print_json};
use crate::program::ListedCheck;
use crate::results::{Configuration, FORMAT, Outcome};
use crate::run::invariants::Detail;
use crate::run::worker::Worker;
use crate::subject::Limits;
use crate::{MakeRegistry, Registry};

const AUTO: &str = "auto";

const EXAMPLES: &str = "\
Examples:
  harness analyze task.c --timeout 10
  harness analyze loop.pbj --domain polyhedra --invariants
  harness analyze list.pbj --domain shape --dot pictures/

With `auto`, --timeout is the wall time for all configurations together.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    #[command(flatten)]
    program: ProgramArgs,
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
    let source = args.program.source();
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
    if let Some(folder) = &args.dot {
        save_pictures(&mut answers, folder)?;
    }
    answers.invariants.retain(|_| args.invariants);
    match args.json {
        true => print_json(&as_json(&answers, args.invariants))?,
        false => print(as_text(&answers))?,
    }
    Ok(Status::found_if(verdict(&answers) != "safe"))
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

fn verdict(answers: &Answers) -> &'static str {
    match answers.open().next() {
        _ if answers.is_violated() => "unsafe",
        None if answers.outcome().0 == Outcome::Ok => "safe",
        _ => "unknown",
    }
}

fn name_of(answer: Answer) -> &'static str {
    match answer {
        Answer::Verdict(Verdict::Proved) => "proved",
        Answer::Verdict(Verdict::Unreachable) => "unreachable",
        Answer::Verdict(Verdict::Unknown) => "unknown",
        Answer::Violated(_) => "violated",
    }
}

fn as_json(answers: &Answers, with_invariants: bool) -> serde_json::Value {
    let checks =
        answers.listing.checks.iter().zip(&answers.checks).map(|(listed, &(_, answer))| {
            let ListedCheck { kind, line, column, .. } = listed;
            let mut check =
                json!({"kind": kind, "line": line, "column": column, "verdict": name_of(answer)});
            if let Answer::Violated(seed) = answer {
                check["seed"] = seed.into();
            }
            check
        });
    let attempts = answers.attempts.iter().map(|cell| {
        let Configuration { domain, solver, context } = &cell.configuration;
        json!({
            "domain": domain, "solver": solver, "context": context, "outcome": cell.outcome,
            "hit_limit": cell.hit_limit, "counters": cell.counters, "cpu_seconds": cell.cpu_seconds,
        })
    });
    let (outcome, reason) = answers.outcome();
    let mut document = json!({
        "format": FORMAT,
        "outcome": outcome,
        "verdict": verdict(answers),
        "checks": checks.collect::<Vec<_>>(),
        "attempts": attempts.collect::<Vec<_>>(),
    });
    let seed = answers.checks.iter().find_map(|(_, answer)| match answer {
        Answer::Violated(seed) => Some(json!(seed)),
        Answer::Verdict(_) => None,
    });
    let invariants = with_invariants.then(|| json!(answers.invariants));
    for (field, value) in
        [("reason", reason.map(Into::into)), ("seed", seed), ("invariants", invariants)]
    {
        if let Some(value) = value {
            document[field] = value;
        }
    }
    document
}

/// Every assertion gets a line; of the other checks, which are many, only those not proved.
fn as_text(answers: &Answers) -> String {
    let file = &answers.listing.file;
    let mut text = String::new();
    for point in &answers.invariants {
        let context =
            if point.context == 0 { String::new() } else { format!(", context {}", point.context) };
        text += &format!(
            "{file}:{}:{}: {} in {}{context}\n",
            point.line, point.column, point.point, point.procedure
        );
        text.extend(point.invariant.lines().map(|line| format!("    {line}\n")));
    }
    let mut settled = 0;
    for (listed, &(_, answer)) in answers.listing.checks.iter().zip(&answers.checks) {
        let ListedCheck { kind, line, column, .. } = listed;
        let is_settled = matches!(answer, Answer::Verdict(Verdict::Proved | Verdict::Unreachable));
        settled += usize::from(is_settled);
        if !is_settled || kind == CheckKind::Assert.name() {
            text += &format!("{file}:{line}:{column}: {kind} {}", name_of(answer));
            text += &match answer {
                Answer::Violated(seed) => format!(" (replay with `run --seed {seed} --runs 1`)\n"),
                Answer::Verdict(_) => "\n".to_owned(),
            };
        }
    }
    for cell in &answers.attempts {
        let limited = if cell.hit_limit { ", over-approximated at a size limit" } else { "" };
        let detail = cell.reason.clone().unwrap_or_else(|| {
            format!("{} evaluations, {:.3} s{limited}", cell.counters.evaluations, cell.cpu_seconds)
        });
        text += &format!("{}: {} ({detail})\n", cell.configuration, cell.outcome);
    }
    text + &format!("{}: {settled} of {} checks proved\n", verdict(answers), answers.checks.len())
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
