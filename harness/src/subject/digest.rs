//! Tells one version of an adapter from another, so that their results are never mixed.

use std::fs;
use std::path::Path;

use system::hash::stable_hash;

use super::{library, tool};
use crate::results::Configuration;

/// A hash of a configuration's adapter, if it has one, with the files beside it that it names.
pub(crate) fn adapter_digest(of: &Configuration) -> Option<u64> {
    let library = || library::path_in(&of.domain).map(Path::new);
    let path = of.adapter().map(tool::file_of).or_else(library)?;
    let (text, folder) = (fs::read_to_string(path).ok()?, path.parent()?);
    let words = text.split(['"', '\'']);
    let names =
        words.map(|word| word.trim_start_matches("{folder}/").trim_start_matches("{here}/"));
    let files = names.filter(|name| !name.starts_with('/')).map(|name| folder.join(name));
    let contents = files.filter(|file| file.is_file()).filter_map(|file| fs::read(file).ok());
    Some(stable_hash(contents.chain([text.clone().into_bytes()])))
}
