//! The TOML file that says how to run a tool and how to read its answers.

use std::collections::BTreeSet;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use c::Property;
use domains::lang::limits::SOURCE_BYTES;
use serde::Deserialize;

use super::Tool;
use super::answers::{Pattern, Patterns};
use super::matrix::Matrix;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Adapter {
    name: Option<String>,
    command: Vec<String>,
    version: Option<Vec<String>>,
    #[serde(default)]
    property: Property,
    marker: Option<String>,
    #[serde(default)]
    prelude: String,
    needs_main: Option<bool>,
    answers: Patterns,
    #[serde(default)]
    matrix: Matrix,
    #[serde(default)]
    bounds: Bounds,
    #[serde(default)]
    known: Vec<Known>,
}

/// The runs about which a tool claims to be sound. See [`machine::Depth`].
#[derive(Clone, Copy, Default, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Bounds {
    loops: Option<usize>,
    recursion: Option<usize>,
}

impl Bounds {
    pub fn exist(self) -> bool {
        self != Bounds::default()
    }

    pub fn admit(self, run: machine::Depth) -> bool {
        self.loops.is_none_or(|most| run.loops <= most)
            && self.recursion.is_none_or(|most| run.recursion <= most)
    }
}

/// A fault that no longer fails a suite.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Known {
    pub constructs: BTreeSet<String>,
    /// What the tool must also print for the reduced program.
    output: Option<Pattern>,
    /// Where it is reported, or why it stays.
    pub note: String,
}

impl Known {
    pub fn admits_output(&self, output: &str) -> bool {
        self.output.as_ref().is_none_or(|pattern| pattern.0.is_match(output))
    }
}

/// Checks an adapter, and names each variant that `FILE` or `FILE#VALUE,…` selects.
pub(crate) fn variants(named: &str) -> Result<Vec<String>, String> {
    let (path, wanted) = split(named);
    let variants =
        Adapter::read(path).and_then(|it| it.matrix.variants(wanted)).map_err(about(path))?;
    let name = |it: &String| {
        if it.is_empty() { named.to_owned() } else { format!("{}#{it}", path.display()) }
    };
    Tool::load(&name(&variants[0]))?;
    Ok(variants.iter().map(name).collect())
}

/// The file of `FILE` or `FILE#VALUE,…`.
pub(crate) fn file_of(named: &str) -> &Path {
    split(named).0
}

fn split(named: &str) -> (&Path, &str) {
    let parts = named
        .rsplit_once('#')
        .filter(|(path, _)| !Path::new(named).exists() && Path::new(path).is_file());
    parts.map_or((Path::new(named), ""), |(path, wanted)| (Path::new(path), wanted))
}

fn about(path: &Path) -> impl Fn(String) -> String {
    move |why| format!("{}: {}", path.display(), why.trim_end())
}

impl Adapter {
    fn read(path: &Path) -> Result<Adapter, String> {
        let text = system::files::read_text(path, SOURCE_BYTES)?;
        let adapter: Adapter = toml::from_str(&text).map_err(|error| {
            // The error's own text quotes the line, which can be of any length.
            let before = text.get(..error.span().map_or(0, |span| span.start)).unwrap_or_default();
            format!("line {}: {}", before.split('\n').count(), error.message())
        })?;
        adapter.answers.check()?;
        adapter.matrix.check(&adapter.command)?;
        adapter.check()?;
        Ok(adapter)
    }

    fn check(&self) -> Result<(), &'static str> {
        let is_about_markers = self.marker.is_some() || self.answers.has_proofs();
        Err(match &self.marker {
            _ if !self.command.iter().skip(1).any(|argument| argument.contains("{program}")) => {
                "`command` must pass the C file to the tool as `{program}`"
            }
            _ if self.version.as_ref().is_some_and(Vec::is_empty) => {
                "`version` must name a command"
            }
            _ if !matches!(self.property, Property::UnreachCall | Property::ValidMemsafety) => {
                "`property` must be unreach-call or valid-memsafety"
            }
            _ if is_about_markers && self.property != Property::UnreachCall => {
                "`marker` and `proved` are only for the property unreach-call"
            }
            Some(marker) if marker.matches("{condition}").count() != 1 => {
                "`marker` must have `{condition}` once, since a condition may have effects"
            }
            Some(marker) if marker.contains('\n') || marker.contains("//") => {
                "`marker` must be one line, without a `//` comment"
            }
            _ => return Ok(()),
        })
    }
}

impl Tool {
    /// Reads one variant of an adapter, and makes sure that its command is there.
    pub fn load(named: &str) -> Result<Tool, String> {
        let (path, wanted) = split(named);
        Tool::read(path, wanted).map_err(about(path))
    }

    fn read(path: &Path, wanted: &str) -> Result<Tool, String> {
        let adapter = Adapter::read(path)?;
        let command = match &adapter.matrix.variants(wanted)?[..] {
            [only] => adapter.matrix.apply(only, &adapter.command),
            all => return Err(format!("choose one variant, by adding one of #{}", all.join(" #"))),
        };
        let stem = || path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        let mut folder = std::path::absolute(path).map_err(|error| error.to_string())?;
        folder.pop();
        let tool = Tool {
            name: adapter.name.unwrap_or_else(stem),
            folder,
            version: adapter
                .version
                .unwrap_or_else(|| vec![command[0].clone(), "--version".to_owned()]),
            command,
            property: adapter.property,
            marker: adapter.marker,
            prelude: adapter.prelude,
            needs_main: adapter.needs_main.unwrap_or(true),
            bounds: adapter.bounds,
            known: adapter.known,
            answers: adapter.answers,
        };
        tool.find_executable()?;
        Ok(tool)
    }

    fn find_executable(&self) -> Result<(), String> {
        let executable = self.expand(&self.command[0], Path::new(""));
        let executable = Path::new(&executable);
        let runs = |path: &Path| {
            path.metadata().is_ok_and(|it| it.is_file() && it.permissions().mode() & 0o111 != 0)
        };
        let found = if executable.is_absolute() {
            runs(executable)
        } else if self.command[0].contains('/') {
            let name = executable.display();
            return Err(format!("the tool runs in a folder of its own; write `{{folder}}/{name}`"));
        } else {
            let path = std::env::var_os("PATH").unwrap_or_default();
            std::env::split_paths(&path).any(|folder| runs(&folder.join(executable)))
        };
        let missing = || format!("the command `{}` is not installed", executable.display());
        found.then_some(()).ok_or_else(missing)
    }
}
