//! Writing that an interruption or a full disk cannot leave half done.

use std::fs;
use std::io::{self, BufWriter, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

/// Writes a file so that it is either whole or as it was before, and makes its folder.
pub fn write_atomically(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), String> {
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
    attempt().map_err(|cause| format!("cannot write {}: {cause}", path.display()))
}
