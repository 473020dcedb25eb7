//! C in and C out: lowers C programs and SV-COMP tasks to our language, and writes ours as C. It
//! serves this project alone, and may change in any release.
//!
//! | module | job |
//! | --- | --- |
//! | `task` | reads a task file |
//! | `source` | preprocesses and parses, and maps positions back to the file as written |
//! | `check` | resolves names and types in what `main` can reach, and refuses the unsupported |
//! | `typed` | the tree that `check` makes, with what each pointer may point to |
//! | `lower` | turns that tree into a [`Module`] for one [`Property`] |
//! | [`native`] | compiles C and runs it |
//! | [`emit`] | writes a [`Module`] as C |

mod check;
mod compiler;
pub mod emit;
mod lower;
pub mod native;
mod source;
mod task;
#[cfg(test)]
mod tests;
mod typed;

use std::fmt;
use std::path::{Path, PathBuf};

use domains::lang::limits::SOURCE_BYTES;
use domains::lang::syntax::Module;
use domains::lang::{CheckKind, Span};
use serde::{Deserialize, Serialize};
use system::files::{has_extension, read_text};

use task::{DataModel, Task};

/// What is asked of a C program.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Hash, clap::ValueEnum, Serialize, Deserialize,
)]
#[serde(rename_all = "kebab-case")]
pub enum Property {
    /// No run calls `reach_error` or fails an `assert`.
    #[default]
    UnreachCall,
    /// No run makes an invalid access, frees what it may not, or leaks.
    ValidMemsafety,
}

impl Property {
    /// The kinds of check that decide it. A run that fails any other has crashed, which is no answer.
    fn relevant(self) -> Vec<CheckKind> {
        use CheckKind::*;
        match self {
            Property::UnreachCall => vec![Assert],
            Property::ValidMemsafety => {
                vec![Assert, NullDereference, UseAfterFree, InvalidDelete, Leak]
            }
        }
    }
}

impl fmt::Display for Property {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Property::UnreachCall => "unreach-call",
            Property::ValidMemsafety => "valid-memsafety",
        })
    }
}

/// A C program in our language.
#[derive(Clone, Debug)]
pub struct Translation {
    /// The program. Its spans are lines and columns of `source_text`.
    pub module: Module,
    /// The C file, which for a task is the one that it names.
    pub source_path: PathBuf,
    /// That file as written.
    pub source_text: String,
    /// The verdict that a task file expects for the property.
    pub expected_safe: Option<bool>,
    /// The kinds of check that decide the property.
    pub relevant: Vec<CheckKind>,
}

/// Why a file has no [`Translation`].
#[derive(Clone, Debug, thiserror::Error)]
#[error("{}:{span}: {message}", source_path.display())]
pub struct Error {
    /// What is wrong.
    pub message: String,
    /// Where in `source_text`; line 0 for the file as a whole.
    pub span: Span,
    /// Whether the input may well be right, but lies outside the subset that we read.
    pub unsupported: bool,
    /// The file at fault.
    pub source_path: PathBuf,
    /// Its text, if it could be read.
    pub source_text: String,
}

/// An [`Error`] that does not yet know its file.
#[derive(Clone, Debug)]
struct Refusal {
    message: String,
    span: Span,
    unsupported: bool,
}

type Checked<T> = Result<T, Refusal>;

impl Refusal {
    fn invalid(span: Span, message: impl Into<String>) -> Self {
        Refusal { message: message.into(), span, unsupported: false }
    }

    fn unsupported(span: Span, construct: impl fmt::Display) -> Self {
        Refusal { message: format!("unsupported: {construct}"), span, unsupported: true }
    }

    fn in_file(self, path: &Path, text: &str) -> Error {
        let Refusal { message, span, unsupported } = self;
        Error { message, span, unsupported, source_path: path.into(), source_text: text.into() }
    }
}

/// Whether the name is that of a C file, a preprocessed one or a task file.
pub fn is_c_input(path: &Path) -> bool {
    ["c", "i", "yml"].iter().any(|extension| has_extension(path, extension))
}

/// Reads a C file or a task file. With no `property`, that is `unreach-call`, unless a task file
/// gives a verdict for `valid-memsafety` alone.
pub fn load(path: &Path, property: Option<Property>) -> Result<Translation, Error> {
    let text = read(path)?;
    if !has_extension(path, "yml") {
        return translate(Task::bare(path, property), text);
    }
    let task = Task::parse(path, &text, property).map_err(|why| why.in_file(path, &text))?;
    let source_text = read(&task.input).map_err(|error| {
        let message = format!("its input {}: {}", task.input.display(), error.message);
        Refusal::invalid(Span::default(), message).in_file(path, &text)
    })?;
    translate(task, source_text)
}

/// The C file that a task file names, or else the file itself.
fn c_file_of(path: &Path) -> Result<PathBuf, String> {
    if !has_extension(path, "yml") {
        return Ok(path.into());
    }
    let task = Task::parse(path, &read_text(path, SOURCE_BYTES)?, Some(Property::default()));
    task.map(|task| task.input).map_err(|why| why.message)
}

fn read(path: &Path) -> Result<String, Error> {
    let text = read_text(path, SOURCE_BYTES);
    text.map_err(|why| Refusal::invalid(Span::default(), why).in_file(path, ""))
}

fn translate(task: Task, source_text: String) -> Result<Translation, Error> {
    let module = source::parse(&task.input, &source_text, task.model, |file, positions| {
        lower::lower(&check::check(file, positions, task.model, task.property)?, task.property)
    });
    let mut module = module.map_err(|why| why.in_file(&task.input, &source_text))?;
    let kinds: Vec<_> = task.property.relevant().iter().map(|kind| kind.name()).collect();
    module.header = vec![format!("From C. {} is decided by: {}.", task.property, kinds.join(", "))];
    Ok(Translation {
        module,
        source_path: task.input,
        source_text,
        expected_safe: task.expected_safe,
        relevant: task.property.relevant(),
    })
}
