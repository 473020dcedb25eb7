//! A program's checks, in a form that a worker can send.

use serde::{Deserialize, Serialize};

use super::Loaded;

/// What it takes to report on a program's checks, so that only the worker has to read it.
#[derive(Serialize, Deserialize)]
pub(crate) struct Listing {
    /// The file that the positions refer to.
    pub file: String,
    /// The checks that bear on the program's property, in the order of the source.
    pub checks: Vec<ListedCheck>,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct ListedCheck {
    /// Its position among all the program's checks.
    pub index: usize,
    pub kind: String,
    pub line: u32,
    pub column: u32,
}

impl Loaded {
    pub fn listing(&self) -> Listing {
        let relevant = self.program.checks().filter(|(_, check)| self.is_relevant(check.kind));
        let checks = relevant.map(|(id, check)| ListedCheck {
            index: id.index(),
            kind: check.kind.to_string(),
            line: check.span.line,
            column: check.span.column,
        });
        Listing { file: self.file.clone(), checks: checks.collect() }
    }
}
