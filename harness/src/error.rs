//! How a command ends.

use std::fmt::Display;
use std::path::Path;
use std::process::ExitCode;

/// What a command that ran to its end found.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Status {
    AllIsWell,
    /// A finding, a regression or an unproved check.
    Found,
    BadInput,
    /// How a step of `git bisect run` says that it cannot judge a commit.
    Undecided = 125,
}

impl Status {
    pub fn found_if(found: bool) -> Status {
        if found { Status::Found } else { Status::AllIsWell }
    }
}

impl From<Status> for ExitCode {
    fn from(status: Status) -> Self {
        ExitCode::from(status as u8)
    }
}

/// Why a command could not run to its end.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Error {
    /// Bad usage or input, or a file that cannot be written.
    #[error("{0}")]
    Message(String),
    /// Whoever was reading the output has stopped, which needs no message.
    #[error("the output was closed")]
    ClosedPipe,
}

impl Error {
    /// For `map_err`: "cannot `verb` `path`: cause".
    pub fn cannot<E: Display>(verb: &str, path: &Path) -> impl FnOnce(E) -> Error {
        move |cause| Error::Message(format!("cannot {verb} {}: {cause}", path.display()))
    }
}

impl From<String> for Error {
    fn from(message: String) -> Self {
        Error::Message(message)
    }
}
