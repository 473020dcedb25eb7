//! Why an input has no translation.

use std::fmt;
use std::path::{Path, PathBuf};

use domains::lang::Span;

/// Why a file has no [`Translation`](crate::Translation).
#[derive(Clone, Debug, thiserror::Error)]
#[error("{}:{span}: {message}", source_path.display())]
pub struct Error {
    /// What is wrong.
    pub message: String,
    /// Where in `source_text`; line 0 for the file as a whole.
    pub span: Span,
    /// Whether the input may well be right, but lies outside the subset that we read.
    pub unsupported: bool,
    /// The file at fault.
    pub source_path: PathBuf,
    /// Its text, if it could be read.
    pub source_text: String,
}

/// An [`Error`] that does not yet know its file.
#[derive(Clone, Debug)]
pub(crate) struct Refusal {
    pub message: String,
    pub span: Span,
    pub cause: Cause,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Cause {
    /// The input breaks a rule as we know it. For C, the compiler has the last word.
    Invalid,
    /// Each file may be valid C, but together they are no program.
    Unlinkable,
    Unsupported,
}

pub(crate) type Checked<T> = Result<T, Refusal>;

impl Refusal {
    pub fn invalid(span: Span, message: impl Into<String>) -> Self {
        Refusal { message: message.into(), span, cause: Cause::Invalid }
    }

    pub fn unlinkable(span: Span, message: impl Into<String>) -> Self {
        Refusal { message: message.into(), span, cause: Cause::Unlinkable }
    }

    pub fn unsupported(span: Span, construct: impl fmt::Display) -> Self {
        Refusal { message: format!("unsupported: {construct}"), span, cause: Cause::Unsupported }
    }

    pub fn in_file(self, path: &Path, text: &str) -> Error {
        Error {
            message: self.message,
            span: self.span,
            unsupported: self.cause == Cause::Unsupported,
            source_path: path.into(),
            source_text: text.into(),
        }
    }
}
