//! Reads and writes results files.

use std::fs;
use std::io::{self, BufWriter, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use serde::Deserialize;

use super::Results;
use super::baseline::Baseline;
use crate::error::Error;

/// The version of every JSON document that the harness writes. A change that an older reader would
/// misread raises it, and adds a migration to [`Results::load`].
pub(crate) const FORMAT: u32 = 1;

impl Results {
    /// Reads a results file or a baseline.
    pub fn load(path: &Path) -> Result<Results, Error> {
        #[derive(Deserialize)]
        struct Head {
            format: u32,
            baseline: Option<serde::de::IgnoredAny>,
        }
        let bytes = fs::read(path).map_err(Error::cannot("read", path))?;
        let refuse = |why: String| Error::Message(format!("{}: {why}", path.display()));
        let damaged = |error: serde_json::Error| match error.is_eof() {
            true => refuse("the results file is truncated".to_owned()),
            false => refuse(format!("this is not a results file: {error}")),
        };
        let text = crate::input::decode(&bytes).map_err(refuse)?;
        let head: Head = serde_json::from_str(&text).map_err(damaged)?;
        if head.format > FORMAT {
            let format = head.format;
            return Err(refuse(format!(
                "format {format} is newer than this harness, which reads up to {FORMAT}"
            )));
        }
        if head.baseline.is_some() {
            let baseline: Baseline = serde_json::from_str(&text).map_err(damaged)?;
            return baseline.expand().map_err(refuse);
        }
        let read: Results = serde_json::from_str(&text).map_err(damaged)?;
        Ok(Results::new(read.run, read.plan, read.programs, read.cells))
    }

    pub fn save(&self, path: &Path) -> Result<(), Error> {
        write_atomically(path, |out| {
            serde_json::to_writer(&mut *out, self)?;
            writeln!(out)
        })
    }

    /// Saves only what is the same on every machine, in a form that is small enough to commit.
    pub fn save_baseline(&self, path: &Path) -> Result<(), Error> {
        write_atomically(path, |out| Baseline::of(self).write(out))
    }
}

/// Writes a file so that it is either whole or as it was before, and makes its folder.
pub(crate) fn write_atomically(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), Error> {
    let buffered = |file: &fs::File| {
        let mut out = BufWriter::new(file);
        write(&mut out).and_then(|()| out.flush())
    };
    let attempt = || {
        // Renaming would replace a device or a pipe, such as /dev/stdout, with a file.
        if path.metadata().is_ok_and(|existing| !existing.is_file()) {
            return buffered(&fs::File::create(path)?);
        }
        let target = path.canonicalize().or_else(|_| std::path::absolute(path))?;
        let folder = target.parent().unwrap_or(&target);
        fs::create_dir_all(folder)?;
        let readable = fs::Permissions::from_mode(0o666);
        let draft = tempfile::Builder::new().permissions(readable).tempfile_in(folder)?;
        buffered(draft.as_file())?;
        draft.as_file().sync_all()?;
        draft.persist(&target).map(drop).map_err(|error| error.error)
    };
    attempt().map_err(Error::cannot("write", path))
}
