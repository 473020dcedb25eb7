//! What a parent and its worker say to each other, a line of JSON each way.

use serde::{Deserialize, Serialize};

use crate::program::{InputError, Listing, Source};
use crate::results::{Cell, Configuration, ProgramRecord};
use crate::run::invariants::{Detail, PointInvariant};
use crate::run::probe::{Done, Task};
use crate::subject::Limits;

#[derive(Serialize, Deserialize)]
pub(super) enum Request {
    /// Makes this the program of the requests that follow.
    Load(Source, Detail),
    List,
    Survey,
    Examine(Configuration, Limits),
    Analyze(Configuration, Limits, Detail),
    /// Needs no program.
    Probe(String, Task, Limits),
}

#[derive(Serialize, Deserialize)]
pub(super) enum Reply {
    Loaded {
        is_recursive: bool,
    },
    Unreadable(InputError),
    Listed(Listing),
    Surveyed(ProgramRecord),
    /// The time from here on is the oracles', with the cell so far, or else the domain's again. The
    /// real reply follows.
    Interim(Option<Cell>),
    Analyzed(Analyzed),
    Probed(Done),
    Panicked(String),
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Analyzed {
    pub cell: Cell,
    pub invariants: Vec<PointInvariant>,
    /// Those that the analysis found for itself.
    pub hints: Vec<String>,
}
