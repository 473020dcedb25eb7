//! The curated programs, one folder a topic, compiled in so that an installed binary carries them.

use include_dir::{Dir, include_dir};

static PROGRAMS: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/programs");

/// One curated file.
#[derive(Clone, Copy, Debug)]
pub struct File {
    /// The path below `suites/programs`, such as `numeric/nested-loops.pbj`.
    pub path: &'static str,
    /// The contents.
    pub bytes: &'static [u8],
}

/// Every curated file, sorted by path.
pub fn files() -> Vec<File> {
    let mut files = Vec::new();
    let mut folders = vec![&PROGRAMS];
    while let Some(folder) = folders.pop() {
        folders.extend(folder.dirs());
        files.extend(
            folder.files().filter_map(|file| {
                Some(File { path: file.path().to_str()?, bytes: file.contents() })
            }),
        );
    }
    files.sort_by_key(|file| file.path);
    files
}
