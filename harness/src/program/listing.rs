//! A program's checks, in a form that a worker can send.

use c::Subproperty;
use domains::lang::Check;
use serde::{Deserialize, Serialize};

use super::Loaded;

/// What it takes to report on a program's checks, so that only the worker has to read it.
#[derive(Serialize, Deserialize)]
pub(crate) struct Listing {
    /// The program's first file.
    pub file: String,
    /// The checks that bear on the program's property, in the order of the source.
    pub checks: Vec<ListedCheck>,
    /// What a verdict on a C program takes for granted.
    pub assumptions: Vec<String>,
    pub expected_subproperty: Option<Subproperty>,
    /// The further files of a C program, each with the line of the translation that it starts at.
    pub other_files: Vec<(u32, String)>,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct ListedCheck {
    /// Its position among all the program's checks; `None` for one that only a run has shown.
    pub index: Option<usize>,
    pub kind: String,
    pub file: String,
    pub line: u32,
    pub column: u32,
    pub subproperty: Option<Subproperty>,
}

impl Listing {
    /// The file and the line there that a line of the translation stands for.
    pub fn locate(&self, line: u32) -> (&str, u32) {
        let other = self.other_files.iter().rfind(|file| file.0 <= line);
        other.map_or((&self.file, line), |(first, name)| (name, line - first + 1))
    }
}

impl Loaded {
    pub fn listed(&self, check: &Check) -> ListedCheck {
        let (file, span) = self.locate(check.span);
        let (kind, subproperty) = (check.kind.to_string(), self.subproperty(check));
        ListedCheck { index: None, kind, file, line: span.line, column: span.column, subproperty }
    }

    pub fn listing(&self) -> Listing {
        let relevant = self.program.checks().filter(|(_, check)| self.decides(check));
        let checks = relevant
            .map(|(id, check)| ListedCheck { index: Some(id.index()), ..self.listed(check) });
        let mut other_files = Vec::new();
        for (_, procedure) in self.program.procedures().filter(|_| self.from_c.is_some()) {
            let span = self.program[procedure.entry].span;
            let (file, own) = self.locate(span);
            other_files.extend((own.line != span.line).then(|| (span.line - own.line + 1, file)));
        }
        other_files.sort();
        other_files.dedup();
        let from_c = self.from_c.as_ref();
        Listing {
            file: self.file.clone(),
            checks: checks.collect(),
            assumptions: from_c.map(|it| it.translation.assumptions.clone()).unwrap_or_default(),
            expected_subproperty: from_c.and_then(|it| it.input.expected_subproperty()),
            other_files,
        }
    }
}
