//! The TOML file that says how a library's adapter is built and started.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Duration;

use domains::lang::limits::SOURCE_BYTES;
use probe::library::Launch;
use probe::operation::Kind;
use serde::Deserialize;
use system::files::read_text;
use system::hash::stable_hash;

use crate::output::note;

/// How much of a failed build's output is shown.
const LINES_SHOWN: usize = 12;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Manifest {
    command: Vec<String>,
    needs: Option<String>,
    #[serde(default)]
    confirmed: Vec<Kind>,
    build: Option<Build>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Build {
    command: Vec<String>,
    /// Relative to the file. A change to one of them makes a new build.
    sources: Vec<PathBuf>,
}

/// Reads the file, and builds the adapter unless that has been done.
pub(crate) fn prepare(path: &str, timeout: f64, megabytes: u64) -> Result<Launch, String> {
    let in_file = |why: String| format!("{path}: {why}");
    let text = read_text(Path::new(path), SOURCE_BYTES).map_err(in_file)?;
    let manifest: Manifest = toml::from_str(&text).map_err(|error| in_file(error.to_string()))?;
    if manifest.command.is_empty()
        || manifest.build.as_ref().is_some_and(|it| it.command.is_empty())
    {
        return Err(in_file("a `command` is a list that starts with a program".to_owned()));
    }
    let file = fs::canonicalize(path).map_err(|error| in_file(error.to_string()))?;
    let here = file.parent().unwrap_or(&file);
    let built = manifest.build.map(|build| build.folder(path, here, manifest.needs.as_deref()));
    let command = expanded(&manifest.command, here, built.transpose().map_err(in_file)?.as_deref());
    Ok(Launch {
        name: path.to_owned(),
        command: command.map_err(in_file)?,
        needs: manifest.needs,
        confirmed: manifest.confirmed,
        timeout: Duration::from_secs_f64(timeout),
        megabytes,
    })
}

fn expanded(command: &[String], here: &Path, built: Option<&Path>) -> Result<Vec<String>, String> {
    let expand = |word: &String| {
        let word = word.replace("{here}", &here.to_string_lossy());
        match built {
            Some(built) => Ok(word.replace("{build}", &built.to_string_lossy())),
            None if word.contains("{build}") => Err("`{build}` needs a `[build]` table".to_owned()),
            None => Ok(word),
        }
    };
    command.iter().map(expand).collect()
}

fn cache() -> Result<PathBuf, String> {
    let variable = |name| std::env::var_os(name).filter(|it| !it.is_empty()).map(PathBuf::from);
    let root = variable("XDG_CACHE_HOME").or_else(|| Some(variable("HOME")?.join(".cache")));
    let root = root.ok_or("set HOME or XDG_CACHE_HOME, under which the adapter is built")?;
    std::path::absolute(root.join("soundings")).map_err(|error| error.to_string())
}

impl Build {
    /// The folder that holds the build. It appears whole, by renaming, so runs can share it.
    fn folder(&self, name: &str, here: &Path, needs: Option<&str>) -> Result<PathBuf, String> {
        let mut inputs: Vec<Vec<u8>> =
            self.command.iter().map(|word| word.clone().into()).collect();
        for source in &self.sources {
            let bytes = fs::read(here.join(source));
            inputs
                .push(bytes.map_err(|error| format!("cannot read {}: {error}", source.display()))?);
        }
        let cache = cache()?;
        let folder = cache.join(format!("{:016x}", stable_hash(inputs)));
        if folder.is_dir() {
            return Ok(folder);
        }
        let unwritable = |error| format!("cannot build in {}: {error}", cache.display());
        fs::create_dir_all(&cache).map_err(unwritable)?;
        let draft = tempfile::tempdir_in(&cache).map_err(unwritable)?;
        let command = expanded(&self.command, here, Some(draft.path()))?;
        note(format_args!("building the adapter of {name}"));
        let needs = needs.map_or_else(String::new, |it| format!("\nIt needs {it}."));
        let output = Command::new(&command[0]).args(&command[1..]).stdin(Stdio::null()).output();
        let output =
            output.map_err(|error| format!("cannot run `{}`: {error}{needs}", command[0]))?;
        if !output.status.success() {
            let said =
                String::from_utf8_lossy(&[output.stderr, output.stdout].concat()).into_owned();
            let shown: String =
                said.lines().take(LINES_SHOWN).map(|line| format!("\n  {line}")).collect();
            return Err(format!("the adapter does not build: {}{shown}{needs}", command.join(" ")));
        }
        match fs::rename(draft.path(), &folder) {
            Err(error) if !folder.is_dir() => Err(unwritable(error)),
            _ => Ok(folder),
        }
    }
}
