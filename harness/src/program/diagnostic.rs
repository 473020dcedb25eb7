//! Errors in input, with the source excerpt.

use annotate_snippets::{Level, Renderer, Snippet};
use domains::lang::Span;
use serde::{Deserialize, Serialize};

use crate::error::Error;

/// A longer line is not written by hand, and an excerpt of it would help no one.
const LONGEST_EXCERPT: usize = 4000;

/// Why a file is not a program.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, thiserror::Error)]
#[error("{message}")]
pub(crate) struct InputError {
    /// The cause, then the place and the excerpt.
    pub message: String,
    /// Whether it is valid C that lies outside the subset.
    pub unsupported: bool,
}

impl InputError {
    pub fn plain(file: &str, message: String) -> InputError {
        InputError { message: format!("{file}: {message}"), unsupported: false }
    }

    pub fn at(file: &str, text: &str, span: Span, message: &str) -> InputError {
        let Some(index) = (span.line as usize).checked_sub(1) else {
            return InputError::plain(file, message.to_owned());
        };
        // The added space gives the end of a line, or of the file, a column to point at.
        let line = text.lines().nth(index).unwrap_or("").replace('\t', " ") + " ";
        if line.len() > LONGEST_EXCERPT {
            return InputError::plain(&format!("{file}:{span}"), message.to_owned());
        }
        let offset = |column: u32| line.char_indices().nth(column.saturating_sub(1) as usize);
        let start = offset(span.column).map_or(line.len() - 1, |(at, _)| at);
        let end = offset(span.column.max(1) + span.length.max(1)).map_or(line.len(), |(at, _)| at);
        let excerpt = Snippet::source(&line).line_start(index + 1).origin(file);
        let report =
            Level::Error.title(message).snippet(excerpt.annotation(Level::Error.span(start..end)));
        let rendered = Renderer::plain().render(report).to_string();
        let message = rendered.strip_prefix("error: ").unwrap_or(&rendered).to_owned();
        InputError { message, unsupported: false }
    }
}

impl From<InputError> for Error {
    fn from(error: InputError) -> Self {
        Error::Message(error.message)
    }
}
