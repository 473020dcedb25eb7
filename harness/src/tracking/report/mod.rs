//! Results as a page, and in the formats that other programs read.
//!
//! Names of files, messages and program text come from outside. Each format passes them through its
//! function in `escape`.

mod chart;
mod csv;
mod escape;
mod figures;
mod history;
mod html;
mod junit;
mod markdown;
mod tables;
#[cfg(test)]
mod tests;

use std::path::Path;

pub(crate) use history::History;

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub(crate) enum Format {
    /// One self-contained page, with charts
    Html,
    /// The tables and the findings
    #[value(alias = "md")]
    Markdown,
    /// A row for each cell
    Csv,
    /// JUnit XML: a test case for each cell
    #[value(alias = "xml")]
    Junit,
}

impl Format {
    pub fn of_file(path: &Path) -> Option<Format> {
        clap::ValueEnum::from_str(path.extension()?.to_str()?, true).ok()
    }

    pub fn render(self, history: &History) -> String {
        match self {
            Format::Html => html::render(history),
            Format::Markdown => markdown::render(history),
            Format::Csv => csv::render(&history.latest),
            Format::Junit => junit::render(&history.latest),
        }
    }
}
