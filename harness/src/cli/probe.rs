//! `harness probe`

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use domains::lang::limits::SOURCE_BYTES;
use probe::Script;
use probe::search::{Finding, Rig, Search};
use probe::subject::Broken;
use system::files::read_text;

use crate::MakeRegistry;
use crate::error::{Error, Status};
use crate::findings::probe::Report;
use crate::output::{note, print};
use crate::run::probe::{DomainRig, Extent, LIMITS, library_rig, search};
use crate::subject::{Limits, library, positive_seconds};

const EXAMPLES: &str = "\
Examples:
  harness probe --library adapters/ppl-box.toml
  harness probe --domain octagons --seconds 60 --out octagons.json
  harness probe --library adapters/claripy.toml --replay findings/claripy-shift-left-soundness.probe";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    #[command(flatten)]
    subject: SubjectArgs,
    /// How long to search
    #[arg(long, value_name = "N", default_value_t = 10.0, value_parser = positive_seconds)]
    seconds: f64,
    /// Run this many scripts, however long they take
    #[arg(long, value_name = "N", conflicts_with = "seconds", value_parser = clap::value_parser!(u64).range(1..))]
    scripts: Option<u64>,
    /// Decides the scripts
    #[arg(long, value_name = "S", default_value_t = 1)]
    seed: u64,
    /// Also write the findings and the figures as JSON
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Where to save the script of each finding
    #[arg(long, value_name = "DIR", default_value = "findings")]
    findings: PathBuf,
    /// Run this saved script, and do not search
    #[arg(long, value_name = "SCRIPT", conflicts_with_all = ["seconds", "scripts"])]
    replay: Option<PathBuf>,
    /// Seconds of processor time after which an operation counts as a hang
    #[arg(long, value_name = "SECS", default_value_t = LIMITS.timeout, value_parser = positive_seconds)]
    timeout: f64,
    /// Megabytes of memory for the domain
    #[arg(long, value_name = "MB", default_value_t = LIMITS.memory, value_parser = clap::value_parser!(u64).range(1..))]
    memory: u64,
}

#[derive(clap::Args)]
#[group(required = true, multiple = false)]
struct SubjectArgs {
    /// A registered base domain
    #[arg(long, value_name = "D")]
    domain: Option<String>,
    /// The file of a library's adapter
    #[arg(long, value_name = "FILE")]
    library: Option<String>,
}

impl From<Broken> for Error {
    fn from(broken: Broken) -> Self {
        Error::Message(broken.0)
    }
}

pub(super) fn run(args: Args, registry: MakeRegistry<'_>) -> Result<Status, Error> {
    if let Some(folder) = args.out.as_ref().filter(|out| out.is_dir()) {
        return Err(format!("--out needs a file, and {} is a folder", folder.display()).into());
    }
    let script = args.replay.as_deref().map(read_script).transpose()?;
    let (registry, limits) =
        (registry(), Limits { timeout: args.timeout, memory: args.memory, fuel: None });
    let domain = args.subject.domain.as_deref().unwrap_or_default();
    let (mut rig, flag, subject): (Box<dyn Rig>, _, _) =
        match args.subject.library.as_deref().or(library::path_in(domain)) {
            Some(path) => (Box::new(library_rig(path, &limits)?), "--library", path),
            None => (Box::new(DomainRig::new(&registry, domain, limits)?), "--domain", domain),
        };
    let mut report = Report::new(flag, subject, rig.profile(), args.seed);
    let outcome = match script {
        Some(script) => replay(&mut *rig, script, &mut report),
        None => explore(&mut *rig, &args, &mut report),
    };
    // What was found before an adapter broke is still worth having.
    args.out.as_deref().map(|out| report.save(out)).transpose()?;
    outcome.map(|()| Status::found_if(report.has_findings()))
}

fn read_script(path: &Path) -> Result<Script, String> {
    let script = read_text(path, SOURCE_BYTES).and_then(|text| text.parse());
    script.map_err(|why| format!("{}: {why}", path.display()))
}

fn replay(rig: &mut dyn Rig, script: Script, report: &mut Report) -> Result<(), Error> {
    if let Some(kind) = script.steps.iter().find_map(|step| rig.profile().lacks(&step.operation)) {
        return Err(format!(
            "the script needs `{kind}`, which {} does not support",
            rig.profile().title
        )
        .into());
    }
    for fault in rig.replay(&script)? {
        print(report.add(&Finding { script: script.clone(), fault }, None))?;
    }
    match report.has_findings() {
        true => Ok(()),
        false => print(format!("no oracle objects to these {} operations\n", script.steps.len())),
    }
}

fn explore(rig: &mut dyn Rig, args: &Args, report: &mut Report) -> Result<(), Error> {
    let extent =
        args.scripts.map_or(Extent::Time(Duration::from_secs_f64(args.seconds)), Extent::Scripts);
    note(format_args!("probing {}", rig.profile().title));
    let (started, mut found) = (Instant::now(), Search::new(args.seed));
    let outcome = search(rig, &mut found, extent, |findings| {
        findings
            .iter()
            .try_for_each(|finding| print(report.add(finding, Some(&args.findings)) + "\n"))
    });
    // There is no script to save that would repeat these.
    found.unrepeated.iter().try_for_each(|finding| print(report.add(finding, None) + "\n"))?;
    let figures = report.conclude(&found, rig.profile(), started.elapsed());
    outcome.and_then(|()| print(figures))
}
