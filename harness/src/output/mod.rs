//! Writes to stdout and stderr without a panic when they are closed.

pub(crate) mod table;

use std::fmt::Display;
use std::io::{self, Write};

use crate::error::Error;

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
