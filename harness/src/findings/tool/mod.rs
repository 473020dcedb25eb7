//! Turns the mistakes of outside tools into a few faults, each a folder that is ready to be filed.
//!
//! Every mistake is reduced, since only then does it show which constructs it needs. Mistakes of
//! one tool are one fault if they need the same constructs, or one needs all of another's and more.
//! The latter may be a reduction that got stuck or a second bug, so the folder keeps its program too.
//!
//! | module | job |
//! | --- | --- |
//! | `queries`, `emitted`, `written` | reduce a mistake on each kind of program |
//! | `folder` | writes a fault's folder |

mod emitted;
mod folder;
mod queries;
mod written;

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::time::{Duration, Instant};

use crate::error::Error;
use crate::oracle::tool::{Asked, CSpecimen};
use crate::output::note;
use crate::program::Source;
use crate::results::{ByProgram, Cell, Configuration, Fault, Mistake, ProgramResults};
use crate::subject::Limits;
use crate::subject::tool::{Failure, Reply, Tool};

/// After this long, the smallest program so far is the result.
const PATIENCE: Duration = Duration::from_secs(120);

/// How many mistakes of one configuration are reduced: of queries, which go through the tool
/// together, and of other programs. The rest stay findings without a fault.
const MOST_QUERIES: usize = 2_000;
const MOST_PROGRAMS: usize = 4;

/// The construct that every crash has.
const CRASH: &str = "crash";

/// A comment that starts so names the constructs of a saved program. Its tokens alone would not show
/// a conversion, and the fault would then go by another name.
const CONSTRUCTS: &str = "// constructs:";

/// One mistake of a cell.
struct Case<'a> {
    source: &'a Source,
    of: Configuration,
    /// Its position among the cell's mistakes.
    position: usize,
    mistake: Mistake,
    /// How the tool failed, if that is the mistake.
    crash: Option<String>,
}

/// A small program on which a tool makes a mistake.
#[derive(Clone)]
struct Exhibit {
    /// The whole program, with our own markers.
    source: String,
    reply: Reply,
    /// The run that refutes the tool. A crash needs none.
    run: Option<Witness>,
    constructs: BTreeSet<String>,
}

#[derive(Clone)]
struct Witness {
    /// Of the marker that it reaches, in the source.
    line: Option<u32>,
    inputs: Vec<i128>,
    /// The same run as a call, if the tool was given no `main`.
    call: Option<String>,
}

/// The tool that a reducer asks, and the time that it has.
struct Trial<'a> {
    tool: &'a Tool,
    limits: &'a Limits,
    crash: Option<&'a str>,
    deadline: Instant,
}

impl Exhibit {
    fn new(source: String, reply: Reply, run: Option<Witness>, found: BTreeSet<&str>) -> Exhibit {
        let constructs = found.into_iter().chain(run.is_none().then_some(CRASH));
        Exhibit { source, reply, run, constructs: constructs.map(str::to_owned).collect() }
    }

    /// Its source, as a file that is the same fault when it is read again.
    fn saved(&self) -> String {
        let lines = self.source.lines().filter(|line| !line.starts_with(CONSTRUCTS));
        let names = Vec::from_iter(self.constructs.iter().map(String::as_str)).join(", ");
        lines.map(|line| format!("{line}\n")).collect::<String>()
            + &format!("{CONSTRUCTS} {names}\n")
    }

    /// Takes its constructs from the text that it was reduced from, if that was saved.
    fn named_as(self, original: &str) -> Exhibit {
        let Some(names) = original.lines().find_map(|line| line.strip_prefix(CONSTRUCTS)) else {
            return self;
        };
        let names = names.split(',').map(str::trim).filter(|it| !it.is_empty() && *it != CRASH);
        Exhibit::new(self.source, self.reply, self.run, names.collect())
    }

    fn size(&self) -> (usize, usize, usize) {
        (self.constructs.len(), self.reply.program.lines().count(), self.reply.program.len())
    }
}

impl<'a> Trial<'a> {
    fn new(tool: &'a Tool, limits: &'a Limits, crash: Option<&'a str>) -> Self {
        Trial { tool, limits, crash, deadline: Instant::now() + PATIENCE }
    }

    fn has_time(&self) -> bool {
        Instant::now() < self.deadline
    }

    fn crashes_alike(&self, Asked { reply, .. }: &Asked) -> bool {
        matches!(&reply.failure, Some(Failure::Crashed(how)) if Some(manner(how)) == self.crash.map(manner))
    }
}

/// What two crashes must share to be the same: how the tool ended, without what it printed.
fn manner(crash: &str) -> &str {
    crash.split_once(", which ends").map_or(crash, |(how, _)| how)
}

/// Whether a fault with the `general` constructs explains a mistake that needs the `specific` ones.
fn explains(general: &BTreeSet<String>, specific: &BTreeSet<String>) -> bool {
    let is_crash = |constructs: &BTreeSet<String>| constructs.contains(CRASH);
    general == specific
        || !general.is_empty()
            && general.is_subset(specific)
            && is_crash(general) == is_crash(specific)
}

/// The fault of each mistake that was reduced, by its program, configuration and position.
#[derive(Default)]
pub(crate) struct Faults {
    of_mistakes: BTreeMap<(String, Configuration, usize), usize>,
    groups: Vec<Group>,
}

struct Group {
    fault: Fault,
    /// The smallest exhibit for each set of constructs, starting with the fault's own.
    exhibits: Vec<Exhibit>,
    /// Where the first comes from.
    origin: String,
    of: Configuration,
}

impl Faults {
    /// Reduces the mistakes of a suite, and saves each fault in `folder`. Without one, it reduces only
    /// what it must to tell the faults that adapters list as known.
    pub fn of<'a>(
        programs: impl ByProgram,
        source_named: impl Fn(&str) -> Option<&'a Source>,
        limits: &Limits,
        folder: Option<&Path>,
    ) -> Result<Faults, Error> {
        let mut cases: BTreeMap<Configuration, Vec<Case<'a>>> = BTreeMap::new();
        for results in programs {
            for cell in results?.cells.iter().filter(|cell| !cell.mistakes.is_empty()) {
                let own = source_named(&cell.program).into_iter().flat_map(|it| cases_of(cell, it));
                cases.entry(cell.configuration.clone()).or_default().extend(own);
            }
        }
        let mut reduced = Vec::new();
        for (of, cases) in &cases {
            let tool = Tool::load(of.adapter().unwrap_or_default())?;
            if folder.is_some() || !tool.known.is_empty() {
                note(format_args!("reducing the mistakes of {of} ({})", cases.len()));
                let exhibits = reduce(&tool, cases, limits).into_iter();
                reduced.extend(exhibits.map(|(case, it)| (case, fault_of(&tool, &it), it)));
            }
        }
        reduced.sort_by_key(|(_, _, exhibit)| exhibit.size());
        let mut faults = Faults::default();
        reduced.into_iter().for_each(|(case, fault, exhibit)| faults.add(case, fault, exhibit));
        for group in &mut faults.groups {
            // The results matter more than this folder, and will hold its program.
            match folder.map(|folder| folder::save(group, folder)).transpose() {
                Ok(saved) => group.fault.folder = saved.map(|path| path.display().to_string()),
                Err(error) => note(format_args!("warning: {error}")),
            }
        }
        Ok(faults)
    }

    /// The smallest exhibits must come first.
    fn add(&mut self, case: &Case<'_>, fault: Fault, exhibit: Exhibit) {
        let fits = |Group { fault: own, .. }: &Group| {
            (&own.tool, &own.known) == (&fault.tool, &fault.known)
                && explains(&own.constructs, &fault.constructs)
        };
        let at = self.groups.iter().position(fits).unwrap_or(self.groups.len());
        if at == self.groups.len() {
            let (origin, of) = (case.source.name.clone(), case.of.clone());
            self.groups.push(Group { fault, exhibits: Vec::new(), origin, of });
        }
        let exhibits = &mut self.groups[at].exhibits;
        if exhibits.iter().all(|other| other.constructs != exhibit.constructs) {
            exhibits.push(exhibit);
        }
        self.of_mistakes.insert((case.source.name.clone(), case.of.clone(), case.position), at);
    }

    /// Gives each mistake its fault. A cell whose mistakes are all known has no finding any more.
    pub fn annotate(&self, mut results: ProgramResults) -> ProgramResults {
        for cell in results.cells.iter_mut().filter(|cell| !cell.mistakes.is_empty()) {
            let group_of = |position| {
                let key = (cell.program.clone(), cell.configuration.clone(), position);
                self.of_mistakes.get(&key).map(|&at| &self.groups[at])
            };
            let groups: Vec<Option<&Group>> = (0..cell.mistakes.len()).map(group_of).collect();
            for (mistake, group) in cell.mistakes.iter_mut().zip(&groups) {
                mistake.fault = group.map(|group| group.fault.clone());
            }
            let new =
                groups.iter().position(|group| group.is_none_or(|it| it.fault.known.is_none()));
            let (Some(new), Some(mut finding)) = (new, cell.finding.take()) else { continue };
            cell.mistakes[new].tell_in(&mut finding);
            if let Some(Group { fault, exhibits, origin, .. }) = groups[new] {
                finding.saved_as =
                    fault.folder.as_ref().map(|it| format!("{it}/{}", folder::SOURCE));
                finding.reduced =
                    (*origin == cell.program).then(|| exhibits[0].reply.program.clone());
            }
            cell.finding = Some(finding);
        }
        results
    }
}

/// The smallest program with the first mistake that a tool makes on a C program.
pub(crate) fn reduce_c(
    source: &Source,
    of: &Configuration,
    limits: &Limits,
) -> Result<String, String> {
    let tool = Tool::load(of.adapter().unwrap_or_default())?;
    let cell = CSpecimen::load(source).map_err(|error| error.to_string())?.examine(of, limits)?;
    let cases: Vec<_> = cases_of(&cell, source).take(1).collect();
    if cases.is_empty() {
        return Err(format!("{} has no finding under {of}: it is {}", source.name, cell.outcome));
    }
    let exhibit = reduce(&tool, &cases, limits).pop().map(|(_, exhibit)| exhibit.source);
    exhibit.ok_or_else(|| "cannot reduce the finding: it did not happen again".to_owned())
}

fn cases_of<'a>(cell: &Cell, source: &'a Source) -> impl Iterator<Item = Case<'a>> {
    cell.mistakes.iter().cloned().enumerate().map(move |(position, mistake)| {
        let crash = cell.reason.clone().filter(|_| mistake.inputs.is_none());
        Case { source, of: cell.configuration.clone(), position, mistake, crash }
    })
}

fn fault_of(tool: &Tool, exhibit: &Exhibit) -> Fault {
    let mut known = tool.known.iter().filter(|it| it.admits_output(&exhibit.reply.output));
    let known = known.find(|known| explains(&known.constructs, &exhibit.constructs));
    let (constructs, known) = (exhibit.constructs.clone(), known.map(|it| it.note.clone()));
    Fault { tool: tool.name.clone(), constructs, known, folder: None }
}

/// The cases of one tool, each with its exhibit if it was reduced.
fn reduce<'c, 'a>(
    tool: &Tool,
    cases: &'c [Case<'a>],
    limits: &Limits,
) -> Vec<(&'c Case<'a>, Exhibit)> {
    let is_query = |case: &&Case<'_>| case.crash.is_none() && case.source.is_machine();
    let (mut together, alone): (Vec<_>, Vec<_>) = cases.iter().partition(is_query);
    together.truncate(MOST_QUERIES);
    let mut reduced = queries::reduce_all(tool, &together, limits);
    // To pass a suite, every mistake must be shown to be known.
    let mut allowance = if tool.known.is_empty() { MOST_PROGRAMS } else { usize::MAX };
    for case in alone {
        let crash = case.crash.as_deref();
        let alike =
            |(other, _): &&(&Case<'_>, _)| crash.is_some() && other.crash.as_deref() == crash;
        let earlier = reduced.iter().find(alike).map(|(_, exhibit)| exhibit.clone());
        let exhibit = earlier.or_else(|| {
            allowance = allowance.checked_sub(1)?;
            let trial = Trial::new(tool, limits, crash);
            match (case.source.is_machine(), case.source.is_c()) {
                (true, _) => queries::reduce_crash(&trial, case.source),
                (_, true) => written::reduce(&trial, case),
                _ => emitted::reduce(&trial, case),
            }
        });
        if exhibit.as_ref().is_some_and(|it| fault_of(tool, it).known.is_none()) {
            allowance = allowance.min(MOST_PROGRAMS);
        }
        reduced.extend(exhibit.map(|exhibit| (case, exhibit)));
    }
    reduced
}
