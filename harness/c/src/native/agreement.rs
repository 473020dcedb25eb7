//! An oracle for the translation that shares nothing with it but the preprocessor.
//!
//! Runs and analyses both start from the translation, so no other oracle can see a fault in it. Here
//! the C is compiled, with calls that show the outcome of each statement's condition, and each integer
//! that a statement assigns or returns. The translation shows the same. Our run is made first, the
//! compiled program is fed its inputs, and each site must then show the same values in the same
//! order, and both must end alike. Only where C leaves the order of calls open may a function with
//! several callers show its values in another order.
//!
//! A run is compared up to the first step that native code need not take with it: an approximation,
//! undefined behaviour, or a choice other than an input, such as whether `open` fails.

use std::collections::{BTreeMap, VecDeque};
use std::fmt::Write;
use std::fs;
use std::time::Duration;

use domains::lang::concrete::RunOptions;
use domains::lang::{Program, Span};
use rustc_hash::FxHashSet;

use super::instrument::instrumented;
use super::trace::{End, Trace, Tracer};
use super::{BuildError, Executable, Exit};
use crate::translation::LEFT_TO_RIGHT;
use crate::typed::SiteKind;
use crate::{DataModel, Input, Translation, Variant};

const RUN_TIME: Duration = Duration::from_secs(60);

/// A function that nothing defines is never called within the part of a run that is compared.
const FLAGS: [&str; 5] =
    ["-no-pie", "-fcommon", "-Wl,--unresolved-symbols=ignore-all", "-Wl,--wrap=malloc", "-lm"];
const ZEROED_LOCALS: &str = "-ftrivial-auto-var-init=zero";

/// How much is compared.
#[derive(Clone, Copy, Debug)]
pub struct Effort {
    /// The seeds are those below this. A program without inputs gets one run.
    pub runs: u64,
    /// The most steps in a run.
    pub steps: usize,
    /// Whether it is [`Variant::LAZY`] that is tested.
    pub is_lazy: bool,
}

/// What was compared, and found to agree.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Agreement {
    /// The runs that had anything to compare.
    pub runs: u64,
    /// Those of them that were compared to their end.
    pub whole_runs: u64,
    /// The outcomes of conditions, and the values, in all.
    pub values: u64,
}

/// Why there is no [`Agreement`].
#[derive(Clone, Debug, thiserror::Error)]
pub enum Disagreement {
    /// The compiled program does otherwise than a run.
    #[error("{message}")]
    Found {
        /// What differs.
        message: String,
        /// Where, as a span of the translation.
        span: Span,
        /// The seed of our run, among those of the observed translation.
        seed: u64,
    },
    /// There is nothing to compare with.
    #[error("cannot compare with native code: {0}")]
    Untested(String),
}

fn untested(why: impl ToString) -> Disagreement {
    Disagreement::Untested(why.to_string())
}

/// Compiles a program and executes it. Where ILP32 code cannot be built or run, both sides use LP64.
pub fn compare(input: &Input, effort: Effort) -> Result<Agreement, Disagreement> {
    match compare_in_model(input, effort) {
        Err(Disagreement::Untested(_)) if input.task.model == DataModel::Ilp32 => {
            compare_in_model(&input.with_model(DataModel::Lp64).map_err(untested)?, effort)
        }
        outcome => outcome,
    }
}

fn compare_in_model(input: &Input, effort: Effort) -> Result<Agreement, Disagreement> {
    if input.task.goal.entry != "main" {
        return Err(untested("its runs do not start in `main`"));
    }
    let variant = Variant {
        is_lazy: effort.is_lazy,
        is_observed: true,
        ..Variant::default().watching_overflow()
    };
    let translation = input.translate(variant).map_err(untested)?;
    let program = Program::new(&translation.module, None).map_err(untested)?;
    let (tracer, executable) = (Tracer::new(&translation, &program), build(input, &translation)?);
    let is_order_open = translation.assumptions.iter().any(|it| it == LEFT_TO_RIGHT);
    let unordered = is_order_open.then(|| tracer.shared_sites());
    let mut agreement = Agreement::default();
    for seed in 0..effort.runs {
        let (ours, has_drawn) =
            tracer.trace(&RunOptions { steps: effort.steps, ..RunOptions::new(seed) });
        if ours.end != End::Open || !ours.events.is_empty() {
            let theirs = execute(&executable, &translation, &ours)?;
            if let Some((site, message)) =
                difference(&translation, unordered.as_ref(), &ours, &theirs)
            {
                let site = site.and_then(|it| translation.sites.get(it)?.as_ref());
                return Err(Disagreement::Found {
                    message,
                    span: site.map(|it| it.span).unwrap_or_default(),
                    seed,
                });
            }
            agreement.runs += 1;
            agreement.whole_runs += u64::from(ours.end != End::Open);
            agreement.values += ours.events.len() as u64;
        }
        if !has_drawn {
            break;
        }
    }
    Ok(agreement)
}

fn build(input: &Input, translation: &Translation) -> Result<Executable, Disagreement> {
    let names: Vec<_> = (0..input.files.len()).map(|index| format!("file{index}.i")).collect();
    let mut files = vec![("driver.c", include_bytes!("driver.c").to_vec())];
    for (index, file) in input.files.iter().enumerate() {
        files.push((&names[index], instrumented(&file.expanded, index, &translation.sites)));
    }
    let model = if input.task.model == DataModel::Ilp32 { &["-m32"][..] } else { &[] };
    let built = match Executable::build(&files, &[model, &FLAGS, &[ZEROED_LOCALS]].concat()) {
        Err(BuildError::Rejected(why)) if why.contains(ZEROED_LOCALS) => {
            Executable::build(&files, &[model, &FLAGS].concat())
        }
        built => built,
    };
    built.map_err(untested)
}

/// What the compiled program shows; `None` for its end if it crashes or hangs.
type Native = (Vec<(usize, u64)>, Option<End>);

fn execute(
    executable: &Executable,
    translation: &Translation,
    ours: &Trace,
) -> Result<Native, Disagreement> {
    let is_input = |event: &&(usize, u64)| {
        translation.sites[event.0].as_ref().is_some_and(|site| site.kind == SiteKind::Input)
    };
    let inputs: Vec<_> = ours.events.iter().filter(is_input).collect();
    // One value more than ours is enough to tell that it goes on where we have ended.
    let limit = ours.events.len() + usize::from(ours.end != End::Open);
    let mut text = format!("{limit} {}\n", inputs.len());
    inputs.iter().for_each(|(site, value)| _ = writeln!(text, "{site} {value}"));

    let path = executable.folder().join("trace");
    _ = fs::remove_file(&path);
    let execution = executable.run([""; 0], text.as_bytes(), RUN_TIME).map_err(untested)?;
    let trace = fs::read_to_string(path)
        .map_err(|_| untested(format!("it did not start: {}", execution.stderr.trim())))?;
    let event = |line: &str| {
        let (site, value) = line.split_once(' ')?;
        site.parse().ok().zip(value.parse().ok())
    };
    let end = match (trace.lines().next_back(), execution.exit) {
        (Some("error"), _) => Some(End::InError),
        (Some("open"), _) => Some(End::Open),
        (Some("crash"), _) | (_, Exit::Signal(_) | Exit::Stuck) => None,
        (_, Exit::Status(_)) => Some(End::Quietly),
    };
    Ok((trace.lines().filter_map(event).collect(), end))
}

/// The first thing that differs, with its site. `unordered` is given if C leaves the order of some
/// calls open, and has the sites whose values may then come in any order.
fn difference(
    translation: &Translation,
    unordered: Option<&FxHashSet<usize>>,
    ours: &Trace,
    (events, end): &Native,
) -> Option<(Option<usize>, String)> {
    let mut theirs: BTreeMap<usize, VecDeque<u64>> = BTreeMap::new();
    events.iter().for_each(|&(site, value)| theirs.entry(site).or_default().push_back(value));
    // Where the compiler takes operands in another order, a run that stops midway has other events.
    let may_lack = ours.end == End::Open && *end == Some(End::Open);
    let hint = if unordered.is_some() { "; the order of evaluation may matter" } else { "" };
    for &(site, value) in &ours.events {
        let is_test = translation.sites[site].as_ref().is_some_and(|it| it.kind == SiteKind::Test);
        let values = theirs.entry(site).or_default();
        if unordered.is_some_and(|sites| sites.contains(&site)) {
            let matched =
                values.iter().position(|&other| other == value).and_then(|at| values.remove(at));
            if matched.is_some() || may_lack {
                continue;
            }
        }
        let message = match values.pop_front() {
            Some(other) if other == value => continue,
            Some(other) if is_test => {
                format!("this is {} in our run, and {} when compiled", value != 0, other != 0)
            }
            Some(other) => {
                format!("this is {} in our run, and {} when compiled", value as i64, other as i64)
            }
            None if may_lack => continue,
            None if end.is_none() => {
                "our run gets here, but the compiled program crashes or hangs first".to_owned()
            }
            None => "our run gets here, and the compiled program does not".to_owned(),
        };
        return Some((Some(site), message + hint));
    }
    let describe = |end| match end {
        Some(End::Quietly) => "ends quietly",
        Some(End::InError) => "reaches the error",
        Some(End::Open) => "goes on",
        None => "crashes or hangs",
    };
    let is_longer = theirs.values().any(|values| !values.is_empty());
    let end = if is_longer { Some(End::Open) } else { *end };
    let message = format!(
        "after this our run {}, and the compiled program {}{hint}",
        describe(Some(ours.end)),
        describe(end)
    );
    (ours.end != End::Open && end != Some(ours.end))
        .then(|| (ours.events.last().map(|last| last.0), message))
}
