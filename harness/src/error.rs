//! How a command ends, and how it writes.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;

/// What a command that ran to its end found.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Status {
    AllIsWell,
    /// A finding, a regression or an unproved check.
    Found,
    BadInput,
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

/// Writes results to stdout. Unlike `print!`, it does not panic on a closed pipe or a full disk.
pub(crate) fn print(text: impl Display) -> Result<(), Error> {
    let mut out = io::stdout().lock();
    let written = out.write_all(text.to_string().as_bytes()).and_then(|()| out.flush());
    written.map_err(|error| match error.kind() {
        io::ErrorKind::BrokenPipe => Error::ClosedPipe,
        _ => Error::Message(format!("cannot write the output: {error}")),
    })
}

/// Writes a value to stdout as one JSON document.
pub(crate) fn print_json(value: &impl serde::Serialize) -> Result<(), Error> {
    let text = serde_json::to_string_pretty(value).map_err(|error| error.to_string())?;
    print(text + "\n")
}

/// Writes a line of progress or a warning to stderr, if anyone is there to read it.
pub(crate) fn note(text: impl Display) {
    _ = writeln!(io::stderr(), "{text}");
}
