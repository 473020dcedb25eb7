//! Reads and writes files of any kind.

mod read;
mod write;

use std::path::Path;

pub use read::{decode, read_text};
pub use write::write_atomically;

/// Whether the extension is `wanted`, in upper or lower case.
pub fn has_extension(path: &Path, wanted: &str) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(wanted))
}
