//! `harness bench`

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use clap::ValueEnum;
use clap::builder::RangedU64ValueParser;
use domains::analysis::ContextPolicy;
use system::files::write_atomically;
use system::hash::stable_hash;

use crate::error::{Error, Status};
use crate::findings::reduce::{shrink, without_comments};
use crate::output::table::Table;
use crate::output::{note, print};
use crate::program::{Dimension, LARGEST_SIZE, Source};
use crate::results::{
    self, Cell, Configuration, Growth, Outcome, PlanRecord, ProgramRecord, Provenance, Results,
};
use crate::run::bench::measure;
use crate::run::bench::worst::{self, Measured};
use crate::run::worker::Worker;
use crate::subject::{Limits, library, positive_seconds};
use crate::tracking::report::{Format, History};
use crate::{MakeRegistry, Registry};

/// A reduced program keeps this share of the work.
const WORK_KEPT: f64 = 0.8;

const EXAMPLES: &str = "\
Examples:
  harness bench --domain zones,octagons --plot growth.html
  harness bench --library adapters/ppl-polyhedra.toml --dimension variables --sizes 2,4,6,8
  harness bench --domain polyhedra --search 60";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// Domains [default: all]
    #[arg(long = "domain", value_name = "A,B", value_delimiter = ',')]
    domains: Vec<String>,
    /// The file of a library's adapter
    #[arg(long = "library", value_name = "FILE")]
    libraries: Vec<String>,
    /// The solver [default: each domain's]
    #[arg(long, value_name = "S")]
    solver: Option<String>,
    /// The context policy [default: each domain's]
    #[arg(long, value_name = "C")]
    context: Option<ContextPolicy>,
    /// What to scale [default: all]
    #[arg(long = "dimension", value_name = "A,B", value_delimiter = ',')]
    dimensions: Vec<Dimension>,
    /// The sizes [default: a few small ones for each dimension]
    #[arg(long, value_name = "M,N", value_delimiter = ',')]
    #[arg(value_parser = RangedU64ValueParser::<usize>::new().range(1..=LARGEST_SIZE as u64))]
    sizes: Vec<usize>,
    /// Decides the generated programs
    #[arg(long, value_name = "S", default_value_t = 1)]
    seed: u64,
    #[command(flatten)]
    limits: Limits,
    /// Where to write the results, which `compare` and `report` take
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Also write them as a baseline
    #[arg(long, value_name = "FILE")]
    save_baseline: Option<PathBuf>,
    /// Write a page with a plot for each dimension
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    /// Instead, mutate programs for this long toward the most work for each line, for each domain
    #[arg(long, value_name = "SECS", value_parser = positive_seconds)]
    #[arg(conflicts_with_all = ["dimensions", "sizes", "out", "save_baseline", "plot"])]
    search: Option<f64>,
    /// Where --search saves the worst programs
    #[arg(long, value_name = "DIR", default_value = "findings")]
    findings: PathBuf,
}

pub(super) fn run(mut args: Args, registry: MakeRegistry<'_>) -> Result<Status, Error> {
    let registry = registry();
    args.solver.as_deref().map(|name| registry.solver(name)).transpose()?;
    let registry = registry.with_method(args.solver.as_deref(), args.context);
    let configurations = configurations(&args, &registry)?;
    let mut worker = Worker::new(&registry);
    if let Some(seconds) = args.search {
        let search = |of| report_worst(&mut worker, of, &args, Duration::from_secs_f64(seconds));
        return configurations
            .iter()
            .map(search)
            .try_fold(Status::AllIsWell, |all, one| Ok(all.max(one?)));
    }
    args.sizes.sort_unstable();
    args.sizes.dedup();
    if args.sizes.len() == 1 {
        return Err("an exponent needs two sizes or more".to_owned().into());
    }
    let provenance = Provenance::now();
    let (mut growth, mut cells) = (Vec::new(), Vec::new());
    for &dimension in Dimension::value_variants() {
        if args.dimensions.is_empty() || args.dimensions.contains(&dimension) {
            let sizes = if args.sizes.is_empty() { dimension.usual_sizes() } else { &args.sizes };
            let measured = configurations
                .iter()
                .map(|of| measure(&mut worker, of, (dimension, sizes), args.seed, &args.limits));
            let measured = measured.collect::<Result<Vec<_>, _>>()?;
            print(format!("{dimension}, at sizes {sizes:?}\n{}\n", table(&measured)))?;
            for (one, its_cells) in measured {
                growth.push(one);
                cells.extend(its_cells);
            }
        }
    }
    if let Some(broken) = cells.iter().find(|cell| cell.broken_adapter) {
        return Err(broken.reason.clone().unwrap_or_default().into());
    }
    let has_crash = cells.iter().any(|cell| cell.outcome == Outcome::Crashed);
    save(&args, provenance, growth, cells)?;
    Ok(Status::found_if(has_crash))
}

fn configurations(args: &Args, registry: &Registry) -> Result<Vec<Configuration>, String> {
    let mut names = args.domains.clone();
    names.extend(args.libraries.iter().map(|path| library::domain_names(path)[0].clone()));
    if names.is_empty() {
        names = registry.domains().map(|entry| entry.name.clone()).collect();
    }
    let mut configurations = Vec::new();
    for name in &names {
        library::path_in(name).map(|path| library::connect(path, &args.limits)).transpose()?;
        let mut of = registry.domain(name)?.default_configuration();
        of.solver = args.solver.clone().unwrap_or(of.solver);
        of.context = args.context.map_or(of.context, |context| context.to_string());
        configurations.extend((!configurations.contains(&of)).then_some(of));
    }
    Ok(configurations)
}

fn table(measured: &[(Growth, Vec<Cell>)]) -> Table {
    let header = [
        "exponents of",
        "evaluations",
        "allocations",
        "memory",
        "time",
        "ms at most",
        "MB at most",
        "",
    ];
    let mut table = Table::new(1, header);
    for (growth, cells) in measured {
        let mut row = vec![growth.configuration.to_string()];
        row.extend(
            growth
                .exponents
                .named()
                .map(|(_, it)| it.map_or("-".to_owned(), |it| format!("{it:.2}"))),
        );
        let last = growth.points.last().copied().unwrap_or_default();
        row.extend([
            format!("{:.1}", 1e3 * last.cpu_seconds),
            format!("{:.1}", last.peak_bytes as f64 / 1e6),
        ]);
        let stopped = cells.iter().find(|cell| cell.outcome != Outcome::Ok);
        // An exponent past a size limit is that of the fallback.
        let limited = cells.iter().any(|cell| cell.hit_limit).then(|| "at a size limit".to_owned());
        row.extend(stopped.map(|cell| format!("{} on {}", cell.outcome, cell.program)).or(limited));
        table.row(row);
    }
    table
}

fn save(
    args: &Args,
    provenance: Provenance,
    growth: Vec<Growth>,
    mut cells: Vec<Cell>,
) -> Result<(), Error> {
    // These programs are made to be too much, so running out of something is no finding.
    cells
        .iter_mut()
        .filter(|cell| cell.outcome != Outcome::Crashed)
        .for_each(|cell| cell.finding = None);
    let names: std::collections::BTreeSet<&String> =
        cells.iter().map(|cell| &cell.program).collect();
    let record = |name: &String| {
        let text = Source::named(Path::new(name)).load()?.text;
        let (digest, lines) =
            (format!("{:016x}", stable_hash([&text])), text.lines().count() as u64);
        Ok(ProgramRecord { name: name.clone(), digest, lines, ..ProgramRecord::default() })
    };
    let programs = names.iter().copied().map(record).collect::<Result<_, Error>>()?;
    let digest = format!(
        "{:016x}",
        stable_hash(cells.iter().map(|it| format!("{} {}", it.program, it.configuration)))
    );
    let plan = PlanRecord {
        seed: args.seed,
        exhaustive: true,
        digest,
        shard: None,
        limits: Some(args.limits.record()),
    };
    let all = Results { growth, ..Results::new(Some(provenance), plan, programs, cells) };
    if let Some(out) = &args.out {
        results::save(
            out,
            all.run.as_ref(),
            &all.plan,
            &all.summary,
            &all.growth,
            all.by_program(),
        )?;
    }
    if let Some(baseline) = &args.save_baseline {
        results::save_baseline(baseline, &all.plan, &all.growth, all.by_program())?;
    }
    if let Some(plot) = &args.plot {
        let page = Format::Html.render(&History::of(all));
        write_atomically(plot, |file| file.write_all(page.as_bytes()))?;
    }
    Ok(())
}

fn report_worst(
    worker: &mut Worker<'_>,
    of: &Configuration,
    args: &Args,
    time: Duration,
) -> Result<Status, Error> {
    note(format_args!("searching under {of}"));
    let found = worst::search(worker, of, &args.limits, args.seed, time);
    let (worst, usual) =
        found.ok_or_else(|| format!("{of} applies to none of the first programs"))?;
    let deadline = Instant::now() + time;
    // What a comment promises of a line does not hold of a smaller program.
    let mut module = shrink(without_comments(worst.module.clone()), |candidate| {
        let is_as_bad = |it: Measured| {
            it.cell.outcome == worst.cell.outcome && it.work() >= WORK_KEPT * worst.work()
        };
        (Instant::now() < deadline).then(|| {
            Measured::of(worker, candidate.clone(), of, &args.limits).is_some_and(is_as_bad)
        })
    });
    module.header.clear();
    let reduced = Measured::of(worker, module, of, &args.limits).unwrap_or(worst);
    let cost = match reduced.cell.outcome {
        Outcome::Ok => format!(
            "{} evaluations, {} allocations and {:.3} s: {:.1} times the usual work for each line",
            reduced.cell.counters.evaluations,
            reduced.cell.counters.allocations,
            reduced.cell.cpu_seconds,
            reduced.work_a_line() / usual
        ),
        outcome => outcome.to_string(),
    };
    let path = args.findings.join(format!("{}-most-work.pbj", of.file_stem()));
    let text = format!("// under {of}: {cost}\n{}", reduced.module);
    write_atomically(&path, |file| file.write_all(text.as_bytes()))?;
    print(format!("{of}: {} lines, {cost}\n  saved as {}\n", reduced.lines, path.display()))?;
    Ok(Status::found_if(reduced.cell.finding.is_some()))
}
