//! Task files, as BenchExec defines them.

mod specification;

use std::path::{Path, PathBuf};

use domains::lang::Span;
use yaml_rust2::parser::{Event, Parser};
use yaml_rust2::{Yaml, YamlLoader};

use crate::property::Goal;
use crate::{Checked, Property, Refusal, Subproperty};

/// A task nests three levels deep, and the loader recurses.
const NESTING: usize = 32;

/// The widths of `long` and of pointers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum DataModel {
    Ilp32,
    Lp64,
}

/// C files, and what is asked of them.
#[derive(Clone, Debug)]
pub(super) struct Task {
    pub inputs: Vec<PathBuf>,
    pub model: DataModel,
    pub goal: Goal,
    pub expected_safe: Option<bool>,
    pub subproperty: Option<Subproperty>,
    /// The property file, if it is missing and so had to be known by its name.
    pub missing_file: Option<PathBuf>,
}

fn invalid(message: impl Into<String>) -> Refusal {
    Refusal::invalid(Span::default(), message)
}

impl Task {
    /// The task for a C file that comes without one.
    pub fn bare(input: &Path, property: Option<Property>) -> Task {
        Task {
            inputs: vec![input.into()],
            model: DataModel::Lp64,
            goal: Goal::of(property.unwrap_or_default()),
            expected_safe: None,
            subproperty: None,
            missing_file: None,
        }
    }

    pub fn parse(path: &Path, text: &str, wanted: Option<Property>) -> Checked<Task> {
        let task = document(text)?;
        match &task["format_version"] {
            Yaml::String(version) | Yaml::Real(version)
                if matches!(version.as_str(), "0.1" | "1.0" | "2.0" | "2.1") => {}
            Yaml::BadValue => return Err(invalid("not a task file: it has no `format_version`")),
            _ => return Err(invalid("`format_version` should be '2.0'")),
        }
        let model = data_model(&task["options"])?;
        let folder = path.parent().unwrap_or(Path::new(""));
        let inputs = input_files(folder, &task["input_files"])?;
        let plain = Task { inputs, model, ..Task::bare(path, wanted) };
        let entries = match &task["properties"] {
            Yaml::BadValue | Yaml::Null => &[][..],
            Yaml::Array(entries) => entries,
            _ => return Err(invalid("`properties` should be a list")),
        };
        let mut stated = Vec::new();
        for entry in entries {
            stated.extend(plain.asking(folder, entry)?);
        }
        stated.retain(|task| wanted.is_none_or(|wanted| task.goal.property == wanted));
        let rank = |task: &Task| (task.expected_safe.is_none(), task.goal.property as u8);
        match stated.into_iter().min_by_key(rank) {
            Some(chosen) => Ok(chosen),
            None if wanted.is_some() || entries.is_empty() => Ok(plain),
            None => {
                let mut files = entries.iter().filter_map(|it| it["property_file"].as_str());
                let is_missing = |it: &&str| matches(folder, it).is_ok_and(|all| all.is_empty());
                let note = files.find(is_missing).map(|it| format!(" (`{it}` is missing)"));
                let what = "a task that asks for neither unreach-call, valid-memsafety nor valid-memcleanup";
                Err(Refusal::unsupported(
                    Span::default(),
                    what.to_owned() + &note.unwrap_or_default(),
                ))
            }
        }
    }

    /// This task with one entry of its `properties`, unless that is a property which we do not check.
    fn asking(&self, folder: &Path, entry: &Yaml) -> Checked<Option<Task>> {
        let pattern = entry["property_file"].as_str();
        let pattern = pattern.ok_or_else(|| invalid("a property has no `property_file`"))?;
        let (goal, missing_file) = match matches(folder, pattern)?.as_slice() {
            [file] => (specification::read(file)?, None),
            [] => (specification::by_name(Path::new(pattern)), Some(folder.join(pattern))),
            _ => return Err(invalid(format!("`{pattern}` matches several property files"))),
        };
        let Some(goal) = goal else { return Ok(None) };
        let expected_safe = match &entry["expected_verdict"] {
            Yaml::BadValue | Yaml::Null => None,
            Yaml::Boolean(safe) => Some(*safe),
            _ => return Err(invalid("`expected_verdict` should be true or false")),
        };
        let subproperty = match &entry["subproperty"] {
            Yaml::BadValue | Yaml::Null => None,
            _ if goal.property != Property::ValidMemsafety => None,
            named => Some(named.as_str().and_then(Subproperty::named).ok_or_else(|| {
                invalid("`subproperty` should be valid-deref, valid-free or valid-memtrack")
            })?),
        };
        Ok(Some(Task { goal, expected_safe, subproperty, missing_file, ..self.clone() }))
    }
}

fn data_model(options: &Yaml) -> Checked<DataModel> {
    if !matches!(options, Yaml::BadValue | Yaml::Null | Yaml::Hash(_)) {
        return Err(invalid("`options` should map `language` and `data_model` to their values"));
    }
    match &options["language"] {
        Yaml::BadValue => {}
        Yaml::String(language) if language == "C" => {}
        Yaml::String(other) => {
            return Err(Refusal::unsupported(Span::default(), format!("the language {other}")));
        }
        _ => return Err(invalid("`language` should be C")),
    }
    let other = match &options["data_model"] {
        Yaml::BadValue => return Ok(DataModel::Ilp32),
        Yaml::String(name) if name == "ILP32" => return Ok(DataModel::Ilp32),
        Yaml::String(name) if name == "LP64" => return Ok(DataModel::Lp64),
        Yaml::String(other) | Yaml::Real(other) => format!(", not {other}"),
        Yaml::Integer(other) => format!(", not {other}"),
        _ => String::new(),
    };
    Err(invalid(format!("`data_model` should be ILP32 or LP64{other}")))
}

fn document(text: &str) -> Checked<Yaml> {
    let malformed = |error: yaml_rust2::ScanError| {
        let (line, column) = (error.marker().line() as u32, error.marker().col() as u32 + 1);
        Refusal::invalid(Span { line, column, length: 1 }, format!("not YAML: {}", error.info()))
    };
    let (mut parser, mut depth) = (Parser::new_from_str(text), 0);
    loop {
        match parser.next_token().map_err(malformed)?.0 {
            Event::StreamEnd => break,
            Event::SequenceStart(..) | Event::MappingStart(..) if depth == NESTING => {
                return Err(invalid(format!("a task file nests at most {NESTING} levels deep")));
            }
            Event::SequenceStart(..) | Event::MappingStart(..) => depth += 1,
            Event::SequenceEnd | Event::MappingEnd => depth -= 1,
            // Each use of an alias is a copy, so a few lines could fill the memory.
            Event::Alias(_) => return Err(invalid("a task file has no YAML aliases")),
            _ => {}
        }
    }
    let first = YamlLoader::load_from_str(text).map_err(malformed)?.into_iter().next();
    first.ok_or_else(|| invalid("the task file is empty"))
}

fn input_files(folder: &Path, named: &Yaml) -> Checked<Vec<PathBuf>> {
    let unnamed = || invalid("`input_files` should name C files");
    let mut files = Vec::new();
    for pattern in named.as_vec().map_or(std::slice::from_ref(named), Vec::as_slice) {
        let pattern = pattern.as_str().ok_or_else(unnamed)?;
        let found = matches(folder, pattern)?;
        if found.is_empty() {
            return Err(invalid(format!("its input `{pattern}` matches no file")));
        }
        for file in found {
            // A header is listed so that it is copied along; a source file includes it.
            if !files.contains(&file) && file.extension().is_none_or(|it| it != "h") {
                files.push(file);
            }
        }
    }
    if files.is_empty() { Err(unnamed()) } else { Ok(files) }
}

/// The files that a name or a shell pattern stands for, in alphabetical order.
fn matches(folder: &Path, pattern: &str) -> Checked<Vec<PathBuf>> {
    let plain = folder.join(pattern);
    if plain.exists() {
        return Ok(vec![plain]);
    }
    let whole = Path::new(&glob::Pattern::escape(&folder.to_string_lossy())).join(pattern);
    let options = glob::MatchOptions { require_literal_leading_dot: true, ..Default::default() };
    let options = glob::MatchOptions { case_sensitive: true, ..options };
    let found = glob::glob_with(&whole.to_string_lossy(), options);
    let found = found.map_err(|error| invalid(format!("`{pattern}`: {}", error.msg)))?;
    Ok(found.flatten().collect())
}
