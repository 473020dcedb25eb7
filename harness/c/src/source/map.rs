//! The lines of all files of a program, numbered through.
//!
//! A span of our language has no file, so each file gets a range of line numbers of its own. The
//! first file's range starts at 1, which leaves the spans of a program of one file as they are.

use std::path::{Path, PathBuf};

use domains::lang::Span;

use super::Written;

/// A source file or a header.
#[derive(Clone, Debug)]
pub struct SourceFile {
    /// Where it was found.
    pub path: PathBuf,
    /// Its text as written.
    pub text: String,
    pub(crate) is_system_header: bool,
    /// How many lines the files before it have.
    lines_before: u32,
    lines: u32,
}

impl SourceFile {
    /// The number among all files of one of its lines.
    pub(super) fn line(&self, own: usize) -> u32 {
        self.lines_before + u32::try_from(own).unwrap_or(u32::MAX).clamp(1, self.lines)
    }
}

#[derive(Debug)]
pub(crate) struct SourceMap {
    files: Vec<SourceFile>,
}

impl SourceMap {
    pub fn new(sources: &[Written]) -> SourceMap {
        let mut map = SourceMap { files: Vec::new() };
        sources.iter().for_each(|file| map.add(file.path.clone(), file.shown.clone(), false));
        map
    }

    fn add(&mut self, path: PathBuf, text: String, is_system_header: bool) {
        let lines_before = self.files.last().map_or(0, |last| last.lines_before + last.lines);
        let lines = text.lines().count() as u32 + 1;
        self.files.push(SourceFile { path, text, is_system_header, lines_before, lines });
    }

    /// The index of a header, unless there is no such file to point into.
    pub(super) fn header(&mut self, path: &Path, is_system_header: bool) -> Option<usize> {
        if let Some(known) = self.files.iter().position(|file| file.path == path) {
            return Some(known);
        }
        let text = path.is_file().then(|| Written::read(path).ok())??.shown;
        self.add(path.into(), text, is_system_header);
        Some(self.files.len() - 1)
    }

    pub fn files(&self) -> &[SourceFile] {
        &self.files
    }

    pub(super) fn file(&self, index: usize) -> &SourceFile {
        &self.files[index]
    }

    pub fn locate(&self, span: Span) -> (&SourceFile, Span) {
        let after = self.files.partition_point(|file| file.lines_before < span.line);
        let file = &self.files[after.saturating_sub(1)];
        (file, Span { line: span.line - file.lines_before, ..span })
    }
}
