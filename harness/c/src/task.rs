//! SV-COMP's task files, format 2.0.

use std::path::{Path, PathBuf};

use domains::lang::Span;
use yaml_rust2::parser::{Event, Parser};
use yaml_rust2::{Yaml, YamlLoader};

use super::{Checked, Property, Refusal};

/// A task nests three levels deep, and the loader recurses.
const NESTING: usize = 32;

/// The widths of `long` and of pointers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum DataModel {
    Ilp32,
    Lp64,
}

/// A C file, and what is asked of it.
pub(super) struct Task {
    pub input: PathBuf,
    pub model: DataModel,
    pub property: Property,
    pub expected_safe: Option<bool>,
}

fn invalid(message: impl Into<String>) -> Refusal {
    Refusal::invalid(Span::default(), message)
}

impl Task {
    /// The task for a C file that comes without one.
    pub fn bare(input: &Path, property: Option<Property>) -> Task {
        let property = property.unwrap_or_default();
        Task { input: input.into(), model: DataModel::Lp64, property, expected_safe: None }
    }

    pub fn parse(path: &Path, text: &str, wanted: Option<Property>) -> Checked<Task> {
        let task = document(text)?;
        match &task["format_version"] {
            Yaml::String(version) | Yaml::Real(version) if version.starts_with(['1', '2']) => {}
            Yaml::BadValue => return Err(invalid("not a task file: it has no `format_version`")),
            _ => return Err(invalid("`format_version` should be '2.0'")),
        }
        if let Some(language) = task["options"]["language"].as_str().filter(|&name| name != "C") {
            return Err(Refusal::unsupported(Span::default(), format!("the language {language}")));
        }
        let model = match task["options"]["data_model"].as_str() {
            None | Some("ILP32") => DataModel::Ilp32,
            Some("LP64") => DataModel::Lp64,
            Some(other) => {
                return Err(invalid(format!("`data_model` should be ILP32 or LP64, not {other}")));
            }
        };
        let stated = stated_properties(&task)?;
        let property = match (wanted, stated.as_slice()) {
            (Some(wanted), _) => wanted,
            (None, []) if task["properties"].as_vec().is_some_and(|all| !all.is_empty()) => {
                let construct = "a task that asks for neither unreach-call nor valid-memsafety";
                return Err(Refusal::unsupported(Span::default(), construct));
            }
            (None, _) => {
                let rank = |(property, verdict): &&(Property, Option<bool>)| {
                    (verdict.is_none(), *property != Property::default())
                };
                stated.iter().min_by_key(rank).map(|first| first.0).unwrap_or_default()
            }
        };
        let expected_safe = stated.iter().find(|entry| entry.0 == property).and_then(|e| e.1);
        let input = path.with_file_name(input_file(&task)?);
        Ok(Task { input, model, property, expected_safe })
    }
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

fn input_file(task: &Yaml) -> Checked<&str> {
    let named = match &task["input_files"] {
        Yaml::Array(all) if all.len() > 1 => {
            return Err(Refusal::unsupported(Span::default(), "a task with several input files"));
        }
        Yaml::Array(all) => all.first().and_then(Yaml::as_str),
        other => other.as_str(),
    };
    named.ok_or_else(|| invalid("`input_files` should name a C file"))
}

/// The properties that we know, with their expected verdicts. A property goes by its file's name,
/// so that a task can be read without the collection around it.
fn stated_properties(task: &Yaml) -> Checked<Vec<(Property, Option<bool>)>> {
    let mut stated = Vec::new();
    for entry in task["properties"].as_vec().into_iter().flatten() {
        let file = entry["property_file"].as_str();
        let file = file.ok_or_else(|| invalid("a property has no `property_file`"))?;
        let property = match Path::new(file).file_stem().and_then(|stem| stem.to_str()) {
            Some("unreach-call") => Property::UnreachCall,
            Some("valid-memsafety") => Property::ValidMemsafety,
            _ => continue,
        };
        let verdict = match &entry["expected_verdict"] {
            Yaml::BadValue | Yaml::Null => None,
            Yaml::Boolean(safe) => Some(*safe),
            _ => return Err(invalid("`expected_verdict` should be true or false")),
        };
        stated.push((property, verdict));
    }
    Ok(stated)
}
