//! The `machine` family, which is C text where the others are in our language, and other programs as
//! C files.

use std::fmt;
use std::path::Path;
use std::str::FromStr;

use domains::lang::concrete::{Choice, Run, RunOptions, run};
use domains::lang::{CheckKind, Program, suggestion};
use generator::{Family, MOST_LINES};

use super::{InputError, Loaded, Origin, Source, discover};

const MACHINE: &str = "machine";

/// The size of a `machine` program that is made for outside tools: a few hundred queries.
pub(crate) const MACHINE_LINES: usize = 3_000;

/// What `--family` can name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum AnyFamily {
    Pbj(Family),
    Machine,
}

impl AnyFamily {
    pub fn all() -> Vec<AnyFamily> {
        AnyFamily::machine_and(&Family::ALL)
    }

    pub fn machine_and(others: &[Family]) -> Vec<AnyFamily> {
        others.iter().copied().map(AnyFamily::Pbj).chain([AnyFamily::Machine]).collect()
    }

    pub fn name(self) -> &'static str {
        match self {
            AnyFamily::Pbj(family) => family.name(),
            AnyFamily::Machine => MACHINE,
        }
    }
}

impl From<Family> for AnyFamily {
    fn from(family: Family) -> AnyFamily {
        AnyFamily::Pbj(family)
    }
}

impl fmt::Display for AnyFamily {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for AnyFamily {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        AnyFamily::all().into_iter().find(|family| family.name() == name).ok_or_else(|| {
            let names: Vec<_> = AnyFamily::all().into_iter().map(AnyFamily::name).collect();
            let (all, nearest) = (names.join(", "), suggestion(name, names));
            format!("unknown family `{name}` (the families are {all}){nearest}")
        })
    }
}

impl Source {
    pub fn is_c(&self) -> bool {
        match &self.origin {
            Origin::File(path) => c::is_c_input(Path::new(path)),
            Origin::Builtin(path) => c::is_c_input(Path::new(path)),
            _ => self.is_machine(),
        }
    }

    pub fn is_machine(&self) -> bool {
        matches!(&self.origin, Origin::Generated { family, .. } if family == MACHINE)
    }

    /// A `machine` program at the size that makes a tool's start-up count for little.
    pub fn for_tools(self) -> Source {
        match self.origin {
            Origin::Generated { seed, .. } if self.is_machine() => {
                Source::generated(MACHINE, seed, MACHINE_LINES)
            }
            _ => self,
        }
    }

    /// Its queries, if it is of the `machine` family.
    pub fn queries(&self) -> Result<Option<Vec<machine::Query>>, InputError> {
        match &self.origin {
            Origin::Generated { lines, .. } if *lines > MOST_LINES => {
                let message = format!("a generated program has at most {MOST_LINES} lines");
                Err(InputError::plain(&self.name, message))
            }
            Origin::Generated { family, seed, lines } if family == MACHINE => {
                Ok(Some(machine::from_seed(*seed, *lines)))
            }
            _ => Ok(None),
        }
    }

    /// Our own reading of a `machine` program, in which a run must fail at each marker.
    pub(super) fn load_machine(&self) -> Result<Loaded, InputError> {
        let file = machine::File::new(&self.queries()?.unwrap_or_default());
        let saved = || {
            let saved = tempfile::NamedTempFile::with_suffix(".c")?;
            std::fs::write(&saved, &file.text).map(|()| saved)
        };
        let cannot = |error| InputError::plain(&self.name, format!("cannot write it: {error}"));
        let mut loaded = self.load_file(saved().map_err(cannot)?.path())?;
        if !loaded.is_relevant(CheckKind::NullDereference) {
            loaded.expectations.failing_lines = file.queries.iter().map(|it| it.marker).collect();
        }
        Ok(loaded)
    }

    /// For each of its queries, the run of our own reading that reaches the marker. Their seeds decide
    /// nothing, and only tell them apart.
    pub fn runs_to_markers(&self, program: &Program, first_seed: u64) -> Vec<Run> {
        let file = machine::File::new(&self.queries().ok().flatten().unwrap_or_default());
        let scripted = |(seed, query): (u64, machine::Placed)| {
            let script = query.inputs.into_iter().map(|it| Choice::Integer(it.into())).collect();
            run(program, &RunOptions { script, ..RunOptions::new(seed) })
        };
        (first_seed..).zip(file.queries).map(scripted).collect()
    }

    /// Reads its file, which for a built-in program is on disk only meanwhile.
    pub fn with_file<T>(&self, read: impl Fn(&Path) -> Result<T, String>) -> Result<T, InputError> {
        let result = match &self.origin {
            Origin::File(path) => read(Path::new(path)),
            Origin::Builtin(path) => {
                discover::unpack_folder_of(path).and_then(|folder| read(&folder.path().join(path)))
            }
            _ => Err("it is not a file".to_owned()),
        };
        result.map_err(|message| InputError::plain(&self.name, message))
    }
}
