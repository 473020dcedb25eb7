//! SV-COMP task files, format 2.0.

use std::path::Path;

use domains::lang::concrete::{RunOptions, run};
use domains::lang::syntax::Module;
use domains::lang::{Error, Program};
use system::files::write_atomically;

use super::{Violation, Witness};
use crate::Property;

/// How many runs look for a violation, and how long each may be.
const RUNS: u64 = 200;
const STEPS: usize = 20_000;

/// The task file for the C text of `module`, which is saved as `c_file` beside it.
///
/// A verdict is `true` if the caller knows the program to be `safe`, and `false` if a run that the
/// C program can repeat violates the property. Otherwise the task expects none.
pub(super) fn task_file(module: &Module, c_file: &str, safe: bool) -> Result<String, Error> {
    let program = Program::new(module, None)?;
    let runs =
        (0..RUNS).map(|seed| run(&program, &RunOptions { steps: STEPS, ..RunOptions::new(seed) }));
    let mut violations: Vec<Violation> =
        runs.filter_map(|run| Witness::of(&program, &run)?.violation).collect();
    violations.sort();
    let verdict = |violated: bool| match (violated, safe) {
        (true, _) => "    expected_verdict: false\n",
        (false, true) => "    expected_verdict: true\n",
        (false, false) => "",
    };
    let entry = |property: Property, violated| {
        format!("  - property_file: {property}.prp\n{}", verdict(violated))
    };

    // Reachability means nothing in a program with undefined behaviour.
    let subproperty = violations.iter().find_map(|violation| violation.subproperty());
    let mut properties = match subproperty {
        Some(name) => entry(Property::ValidMemsafety, true) + &format!("    subproperty: {name}\n"),
        None => entry(Property::UnreachCall, !violations.is_empty()),
    };
    if subproperty.is_none() && !module.types.is_empty() {
        properties += &entry(Property::ValidMemsafety, false);
    }
    Ok(task_text(c_file, &properties))
}

fn task_text(c_file: &str, properties: &str) -> String {
    let input = c_file.replace('\'', "''");
    format!(
        "format_version: '2.0'\n\ninput_files: '{input}'\n\nproperties:\n{properties}\n\
         options:\n  language: C\n  data_model: LP64\n"
    )
}

/// Writes the task file at `path`, which ends in `.yml`. Beside it go the C file, under the
/// same name, and the property files unless they are there.
pub fn write_task(path: &Path, module: &Module, safe: bool) -> Result<(), String> {
    let text = super::c(module).map_err(|error| error.to_string())?;
    write(path, &text, |c_file| task_file(module, c_file, safe).map_err(|error| error.to_string()))
}

/// As [`write_task`], for C text in which some run calls `reach_error`.
pub fn write_unsafe_task(path: &Path, text: &str) -> Result<(), String> {
    let properties = "  - property_file: unreach-call.prp\n    expected_verdict: false\n";
    write(path, text, |c_file| Ok(task_text(c_file, properties)))
}

/// The task file comes last, so that one which is there has all that it names.
fn write(
    path: &Path,
    text: &str,
    task: impl Fn(&str) -> Result<String, String>,
) -> Result<(), String> {
    let save = |path: &Path, text: &str| write_atomically(path, |it| it.write_all(text.as_bytes()));
    let c_path = path.with_extension("c");
    let c_file = c_path.file_name().and_then(|name| name.to_str()).filter(|_| c_path != path);
    let c_file = c_file.ok_or("a task file needs a name such as task.yml")?;
    let task = task(c_file)?;
    save(&c_path, text)?;
    for (property, formulas) in [
        (Property::UnreachCall, &["! call(reach_error())"][..]),
        (Property::ValidMemsafety, &["valid-free", "valid-deref", "valid-memtrack"]),
    ] {
        let name = format!("{property}.prp");
        if task.contains(&name) && !path.with_file_name(&name).exists() {
            let checks = formulas.iter().map(|it| format!("CHECK( init(main()), LTL(G {it}) )\n"));
            save(&path.with_file_name(name), &checks.collect::<String>())?;
        }
    }
    save(path, &task)
}

impl Violation {
    /// The part of `valid-memsafety` that it breaks, if any.
    fn subproperty(self) -> Option<&'static str> {
        match self {
            Violation::ErrorCall => None,
            Violation::InvalidDereference => Some("valid-deref"),
            Violation::InvalidFree => Some("valid-free"),
            Violation::Leak => Some("valid-memtrack"),
        }
    }
}
