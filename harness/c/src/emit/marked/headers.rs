//! Writes a file's own headers into it, so that it can be moved and handed over alone.

use std::path::{Path, PathBuf};

use domains::lang::limits::SOURCE_BYTES;
use system::files::read_text;

use super::tokens::Tokens;

/// Where Csmith's packages put the header that its programs include.
const INSTALLED: [&str; 2] = ["/usr/include/csmith", "/usr/local/include/csmith"];

/// Headers that include one another without guards could otherwise take any time.
const MOST_INCLUSIONS: usize = 2_000;

/// A file with every `#include "…"` that can be found replaced by the header's text.
#[derive(Default)]
pub(super) struct Flat {
    pub text: String,
    /// For each line, that of the file itself, or of its `#include`.
    pub origins: Vec<Origin>,
    /// The files that are being included, outermost first.
    open: Vec<PathBuf>,
    /// Those that have said `#pragma once`.
    closed: Vec<PathBuf>,
    inclusions: usize,
}

#[derive(Clone, Copy)]
pub(super) struct Origin {
    pub line: u32,
    pub is_in_header: bool,
}

impl Flat {
    pub fn read(path: &Path) -> Result<Flat, String> {
        let mut flat = Flat::default();
        flat.add(path, None)?;
        Ok(flat)
    }

    fn add(&mut self, path: &Path, included_on: Option<u32>) -> Result<(), String> {
        let text = read_text(path, SOURCE_BYTES)?;
        let identity = path.canonicalize().map_err(|error| error.to_string())?;
        self.inclusions += 1;
        if self.inclusions > MOST_INCLUSIONS || self.text.len() + text.len() > SOURCE_BYTES {
            return Err("it includes too much".to_owned());
        }
        if self.open.contains(&identity) || self.closed.contains(&identity) {
            return Ok(());
        }
        self.open.push(identity.clone());
        let tokens = Tokens::of(&text);
        let mut directives = tokens.0.iter().filter(|token| token.directive().is_some()).peekable();
        for (number, line) in (1..).zip(text.lines()) {
            let origin = included_on.unwrap_or(number);
            let directive = directives.next_if(|token| token.line == number);
            let line = match directive
                .filter(|it| it.text.trim() == line.trim())
                .and_then(|it| it.directive())
            {
                Some(("include", rest)) if let Some(header) = find_header(rest, path) => {
                    let added = self.add(&header, Some(origin));
                    added.map_err(|why| format!("{}: {why}", header.display()))?;
                    continue;
                }
                Some(("pragma", "once")) => {
                    self.closed.push(identity.clone());
                    ""
                }
                // An analyzer would name the lines that these claim, and not those that we know.
                Some(("line" | "", _)) => "",
                _ => line,
            };
            self.text.extend([line, "\n"]);
            self.origins.push(Origin { line: origin, is_in_header: included_on.is_some() });
        }
        self.open.pop();
        Ok(())
    }
}

/// The header that `"name"` stands for: beside the file, or else in `CPATH`.
fn find_header(quoted: &str, beside: &Path) -> Option<PathBuf> {
    let (name, _) = quoted.strip_prefix('"')?.split_once('"')?;
    let listed = std::env::var_os("CPATH").unwrap_or_default();
    let folders = std::env::split_paths(&listed).filter(|folder| !folder.as_os_str().is_empty());
    let elsewhere = folders.chain(INSTALLED.map(PathBuf::from)).map(|folder| folder.join(name));
    [beside.with_file_name(name)].into_iter().chain(elsewhere).find(|path| path.is_file())
}
