//! Lists the programs in folders, and those that are built in.

use std::fs;
use std::path::{Path, PathBuf};

use domains::lang::suggestion;
use rustc_hash::FxHashSet;
use system::files::has_extension;
use tempfile::TempDir;
use walkdir::WalkDir;

use super::{BUILTIN, InputError, Origin, Source};

/// The programs that `paths` name, with an error for each path or folder that cannot be listed.
pub(crate) fn discover(paths: &[PathBuf]) -> (Vec<Source>, Vec<InputError>) {
    let (mut files, mut errors) = (Vec::new(), Vec::new());
    for path in paths {
        if !path.is_dir() {
            files.push(path.clone());
            continue;
        }
        let mut found = Vec::new();
        let walk = WalkDir::new(path).follow_links(true).sort_by_file_name().into_iter();
        let is_hidden = |name: &std::ffi::OsStr| name.as_encoded_bytes().starts_with(b".");
        for entry in walk.filter_entry(|entry| entry.depth() == 0 || !is_hidden(entry.file_name()))
        {
            match entry {
                Ok(entry) if entry.file_type().is_file() => found.push(entry.into_path()),
                Ok(_) => {}
                Err(error) => errors.push(walk_error(path, &error)),
            }
        }
        let programs = programs_among(found);
        if programs.is_empty() {
            let message = "the folder holds no .pbj, .c, .i or .yml file".to_owned();
            errors.push(InputError::plain(&path.display().to_string(), message));
        }
        files.extend(programs);
    }
    let mut seen = FxHashSet::default();
    files.retain(|file| seen.insert(file.canonicalize().unwrap_or_else(|_| file.clone())));
    (files.iter().map(|file| Source::named(file)).collect(), errors)
}

fn walk_error(root: &Path, error: &walkdir::Error) -> InputError {
    let cause = match (error.loop_ancestor(), error.io_error()) {
        (Some(ancestor), _) => format!("a symbolic link loops back to {}", ancestor.display()),
        (_, Some(cause)) => format!("cannot read it: {cause}"),
        _ => error.to_string(),
    };
    InputError::plain(&error.path().unwrap_or(root).display().to_string(), cause)
}

/// A C file beside a task file of the same name is read through that task, and not again alone.
fn programs_among(mut files: Vec<PathBuf>) -> Vec<PathBuf> {
    let tasks = files.iter().filter(|file| has_extension(file, "yml"));
    let tasks: FxHashSet<PathBuf> = tasks.map(|task| task.with_extension("")).collect();
    files.retain(|file| {
        let is_lone_c = c::is_c_input(file) && !tasks.contains(&file.with_extension(""));
        has_extension(file, "pbj") || has_extension(file, "yml") || is_lone_c
    });
    files
}

/// The curated programs.
pub(crate) fn builtin() -> Vec<Source> {
    let paths = programs_among(suites::files().iter().map(|file| file.path.into()).collect());
    let source = |path: &PathBuf| {
        let path = path.display().to_string();
        Source::new(format!("{BUILTIN}{path}"), Origin::Builtin(path))
    };
    paths.iter().map(source).collect()
}

pub(super) fn builtin_bytes(path: &str) -> Result<&'static [u8], String> {
    let files = suites::files();
    let found = files.iter().find(|file| file.path == path).map(|file| file.bytes);
    let nearest = || suggestion(path, files.iter().map(|file| file.path));
    found.ok_or_else(|| format!("there is no such built-in program{}", nearest()))
}

/// Writes the topic folder of a built-in file to disk, where the C preprocessor can read it.
pub(super) fn unpack_folder_of(path: &str) -> Result<TempDir, String> {
    builtin_bytes(path)?;
    let topic = Path::new(path).iter().next().unwrap_or_default();
    let unpack = || {
        let root = TempDir::new()?;
        for file in suites::files().iter().filter(|file| Path::new(file.path).starts_with(topic)) {
            let target = root.path().join(file.path);
            fs::create_dir_all(target.parent().unwrap_or(root.path()))?;
            fs::write(target, file.bytes)?;
        }
        Ok(root)
    };
    unpack().map_err(|error: std::io::Error| format!("cannot unpack it: {error}"))
}
