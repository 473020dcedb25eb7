//! What is asked of a C program.

use std::fmt;

use domains::lang::CheckKind;
use serde::{Deserialize, Serialize};

/// What is asked of a C program.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Hash, clap::ValueEnum, Serialize, Deserialize,
)]
#[serde(rename_all = "kebab-case")]
pub enum Property {
    /// No run calls `reach_error` or fails an `assert`.
    #[default]
    UnreachCall,
    /// No run makes an invalid access, frees what it may not, or leaks.
    ValidMemsafety,
    /// Every run that ends has freed all that it allocated.
    ValidMemcleanup,
}

impl fmt::Display for Property {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Property::UnreachCall => "unreach-call",
            Property::ValidMemsafety => "valid-memsafety",
            Property::ValidMemcleanup => "valid-memcleanup",
        })
    }
}

/// One of the three parts of `valid-memsafety`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Subproperty {
    /// Every access is to memory that is there.
    Deref,
    /// Only what was allocated is freed, and only once.
    Free,
    /// No allocated memory is lost.
    Memtrack,
}

impl Subproperty {
    pub(crate) const ALL: [Subproperty; 3] =
        [Subproperty::Deref, Subproperty::Free, Subproperty::Memtrack];

    pub(crate) fn named(name: &str) -> Option<Subproperty> {
        Subproperty::ALL.into_iter().find(|part| part.to_string() == name)
    }

    /// A second `free` may fail at a look into the block, before it gets to delete it.
    fn kinds(self) -> &'static [CheckKind] {
        use CheckKind::*;
        match self {
            Subproperty::Deref => &[Assert, NullDereference, UseAfterFree],
            Subproperty::Free => &[UseAfterFree, InvalidDelete],
            Subproperty::Memtrack => &[Leak],
        }
    }
}

impl fmt::Display for Subproperty {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Subproperty::Deref => "valid-deref",
            Subproperty::Free => "valid-free",
            Subproperty::Memtrack => "valid-memtrack",
        })
    }
}

/// A property with its parameters, as a property file states it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Goal {
    pub property: Property,
    /// The function in which runs start.
    pub entry: String,
    /// The function that no run may call. Without one, the usual ways to report an error all count.
    pub error_function: Option<String>,
    /// The parts of `valid-memsafety` that are asked for.
    pub parts: Vec<Subproperty>,
}

impl Goal {
    pub fn of(property: Property) -> Goal {
        let parts = match property {
            Property::ValidMemsafety => Subproperty::ALL.to_vec(),
            _ => Vec::new(),
        };
        Goal { property, entry: "main".to_owned(), error_function: None, parts }
    }

    /// The kinds of check that decide it. A run that fails any other has crashed, which is no answer.
    pub fn relevant(&self) -> Vec<CheckKind> {
        let mut kinds = match self.property {
            Property::UnreachCall => vec![CheckKind::Assert],
            Property::ValidMemcleanup => vec![CheckKind::Leak],
            Property::ValidMemsafety => {
                self.parts.iter().flat_map(|it| it.kinds()).copied().collect()
            }
        };
        kinds.sort();
        kinds.dedup();
        kinds
    }
}
