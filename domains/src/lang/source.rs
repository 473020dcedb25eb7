//! Places in a source text, and the errors that point at them.

use std::fmt;

/// A stretch of one source line. The default, line 0, is "nowhere": generated syntax has it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    /// Counted from 1.
    pub line: u32,
    /// In characters, counted from 1.
    pub column: u32,
    /// In characters.
    pub length: u32,
}

impl Span {
    /// From the start of `self` to the end of `last`, if they share a line; else `self`.
    pub fn to(self, last: Span) -> Span {
        if self.line != last.line || last.column < self.column {
            return self;
        }
        Span { length: last.column + last.length - self.column, ..self }
    }
}

impl fmt::Display for Span {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.line, self.column)
    }
}

/// Why a text is not a program.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{span}: {message}")]
pub struct Error {
    /// What is wrong.
    pub message: String,
    /// Where.
    pub span: Span,
}

impl Error {
    /// An error at `span`.
    pub(crate) fn new(span: Span, message: impl Into<String>) -> Self {
        Error { message: message.into(), span }
    }
}

/// ``"; did you mean `x`?"`` for the candidate nearest to a mistyped name, or nothing.
#[doc(hidden)]
pub fn suggestion<'a>(typed: &str, candidates: impl IntoIterator<Item = &'a str>) -> String {
    let tolerance = typed.chars().count().div_ceil(3);
    let typed = typed.to_lowercase();
    candidates
        .into_iter()
        .filter(|name| name.len().abs_diff(typed.len()) <= tolerance)
        .map(|name| (strsim::osa_distance(&typed, &name.to_lowercase()), name))
        .filter(|&(distance, _)| distance <= tolerance)
        .min()
        .map_or_else(String::new, |(_, name)| format!("; did you mean `{name}`?"))
}
