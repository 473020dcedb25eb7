//! `harness list`

use serde_json::json;

use crate::Registry;
use crate::error::{Error, Status};
use crate::output::table::Table;
use crate::output::{print, print_json};
use crate::program::AnyFamily;
use crate::results::FORMAT;

const CONTEXTS: [[&str; 2]; 5] = [
    ["none", "one analysis of each procedure"],
    ["calls:K", "one for each string of the last K call sites"],
    ["inline", "one for each path of calls; not for recursive programs"],
    ["full", "one for each entry state; needs a local solver, and may diverge on recursion"],
    ["bounded:T", "as full, but widens a recursive procedure's contexts once it has more than T"],
];

#[derive(clap::Args)]
pub(super) struct Args {
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub(super) fn run(args: Args, registry: &Registry) -> Result<Status, Error> {
    let families = Vec::from_iter(AnyFamily::all().into_iter().map(AnyFamily::name));
    if args.json {
        let domains = registry.domains().map(|domain| {
            let (solver, context) = (&domain.default_solver, domain.default_context.to_string());
            json!({"name": domain.name, "summary": domain.summary, "solver": solver, "context": context})
        });
        let solvers =
            registry.solvers().map(|entry| json!({"name": entry.name, "summary": entry.summary}));
        print_json(&json!({
            "format": FORMAT,
            "domains": domains.collect::<Vec<_>>(),
            "solvers": solvers.collect::<Vec<_>>(),
            "contexts": CONTEXTS.map(|[name, summary]| json!({"name": name, "summary": summary})),
            "families": families,
        }))?;
        return Ok(Status::AllIsWell);
    }
    let mut domains = Table::new(4, ["domain", "solver", "context", ""]);
    for domain in registry.domains() {
        domains.row([
            &domain.name,
            &domain.default_solver,
            &domain.default_context.to_string(),
            &domain.summary,
        ]);
    }
    domains.row([
        "auto",
        "",
        "",
        "for `analyze`: from cheap configurations to costly ones, then concrete runs",
    ]);
    let mut solvers = Table::new(2, ["solver", ""]);
    registry.solvers().for_each(|entry| solvers.row([&entry.name, &entry.summary]));
    let mut contexts = Table::new(2, ["context", ""]);
    CONTEXTS.into_iter().for_each(|row| contexts.row(row));
    print(format!("{domains}\n{solvers}\n{contexts}\nfamilies: {}\n", families.join(" ")))?;
    Ok(Status::AllIsWell)
}
