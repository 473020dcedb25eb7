//! Domain libraries in other languages, as domains of a suite.
//!
//! Such a domain is named for its adapter's file, as in `library:adapters/isl.toml`, so any command
//! that takes a domain takes it, and a worker needs no more than the name.

mod manifest;

use std::cell::{Cell as Mutable, RefCell};
use std::collections::BTreeMap;
use std::panic::{self, AssertUnwindSafe};
use std::rc::Rc;
use std::time::Duration;

use domains::analysis::{Analysis, Analyzer, Forward, Settings, Stop};
use domains::domain::Lifted;
use domains::egraph::{Bases, EGraphDomain, Succession};
use domains::lang::Program;
pub(crate) use manifest::prepare;
use probe::library::{Foreign, Interruption, Library, Link};
use probe::subject::Failure;

use super::Limits;
use crate::DomainEntry;
use crate::results::Outcome;

/// What a library's domains are called, in front of the path of its adapter's file.
const ALONE: &str = "library:";
const UNDER_EGRAPH: &str = "egraph+library:";
const WITH_SUCCESSION: &str = "egraph+succession+library:";
const PREFIXES: [&str; 3] = [ALONE, UNDER_EGRAPH, WITH_SUCCESSION];

thread_local! {
    static ENTRIES: RefCell<BTreeMap<String, &'static DomainEntry>> = RefCell::default();
    static LINKS: RefCell<BTreeMap<String, Rc<Link>>> = RefCell::default();
    /// The library's processor time during the latest analysis.
    static SPENT: Mutable<Duration> = Mutable::default();
}

/// The domains that `suite --library` adds.
pub(crate) fn domain_names(path: &str) -> [String; 3] {
    PREFIXES.map(|prefix| format!("{prefix}{path}"))
}

/// The adapter's file, if the domain is a library's.
pub(crate) fn path_in(domain: &str) -> Option<&str> {
    PREFIXES.iter().find_map(|prefix| domain.strip_prefix(prefix))
}

/// The entry of a library's domain. It is made when it is first named, and kept for good.
pub(crate) fn entry(name: &str) -> Option<&'static DomainEntry> {
    path_in(name)?;
    let make = || {
        let under =
            |bases: fn() -> Bases| Forward::new(move |program| EGraphDomain::new(program, bases()));
        let analyzer = match () {
            () if name.starts_with(ALONE) => Forward::new(Lifted::<Foreign>::new),
            () if name.starts_with(UNDER_EGRAPH) => under(|| Bases::default().with::<Foreign>()),
            () => under(|| Bases::default().with::<Foreign>().with::<Succession>()),
        };
        &*Box::leak(Box::new(DomainEntry::analyzer(name, "an outside library", Timed(analyzer))))
    };
    Some(ENTRIES.with_borrow_mut(|entries| *entries.entry(name.to_owned()).or_insert_with(make)))
}

/// Builds and starts the adapter, and checks that its library can run on programs.
pub(crate) fn connect(path: &str, limits: &Limits) -> Result<Rc<Link>, String> {
    let library = Library::connect(prepare(path, limits.timeout, limits.memory)?);
    library.and_then(Link::new).map_err(|broken| broken.0)
}

/// Why a library's cell has no result.
pub(crate) enum Ended {
    Failed(Outcome, String),
    /// The adapter's fault, and so no finding.
    BrokenAdapter(String),
}

/// Does `work` with this library as the current one, and says how long the library took to analyse.
pub(crate) fn using<T>(
    path: &str,
    limits: &Limits,
    work: impl FnOnce() -> T,
) -> Result<(T, Duration), Ended> {
    // It is put back only if all goes well, so that a failure leaves nothing behind.
    let known = LINKS.with_borrow_mut(|links| links.remove(path));
    let link = known.map_or_else(|| connect(path, limits), Ok).map_err(Ended::BrokenAdapter)?;
    link.make_current(Duration::from_secs_f64(limits.timeout));
    match panic::catch_unwind(AssertUnwindSafe(work))
        .map_err(|payload| payload.downcast::<Interruption>())
    {
        Ok(result) => {
            LINKS.with_borrow_mut(|links| links.insert(path.to_owned(), link));
            Ok((result, SPENT.take()))
        }
        Err(Ok(interruption)) => Err(match *interruption {
            Interruption::Failed(Failure::Crash(why)) => Ended::Failed(Outcome::Crashed, why),
            Interruption::Failed(Failure::Hang(why)) => Ended::Failed(Outcome::Timeout, why),
            Interruption::Broken(broken) => Ended::BrokenAdapter(broken.0),
        }),
        Err(Err(other)) => panic::resume_unwind(other),
    }
}

/// Notes the time that the current library spends on an analysis, apart from the oracles.
struct Timed(Forward);

impl Analyzer for Timed {
    fn analyze(
        &self,
        program: &Rc<Program>,
        settings: &Settings,
    ) -> Result<Box<dyn Analysis>, Stop> {
        let link = Link::current();
        let before = link.cpu_time();
        let analysis = self.0.analyze(program, settings);
        SPENT.set(link.cpu_time().saturating_sub(before));
        analysis
    }
}
