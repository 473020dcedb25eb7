//! The files of one C program, read once and translated as often as needed.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use domains::lang::Span;
use domains::lang::limits::SOURCE_BYTES;
use serde::{Deserialize, Serialize};
use system::files::{has_extension, read_text};

use crate::property::Goal;
use crate::refusal::Cause;
use crate::source::{Parsed, SourceFile, SourceMap, Written};
use crate::task::Task;
use crate::{
    DataModel, Error, Property, Refusal, Subproperty, Translation, Variant, check, lower, source,
};

/// How a C program is to be read. Paths are the system's own strings, which always serialise.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Options {
    /// With none, that is `unreach-call`, unless a task file gives a verdict for another alone.
    pub property: Option<Property>,
    /// The function to start in, in place of `main` or of the task's.
    pub entry: Option<String>,
    /// Further source files of the program.
    pub other_files: Vec<OsString>,
    /// The preprocessor's `-I`.
    pub include_folders: Vec<OsString>,
    /// The preprocessor's `-D`, each `NAME` or `NAME=VALUE`.
    pub definitions: Vec<String>,
    /// Whether an allocation may give `NULL`.
    pub malloc_may_fail: bool,
}

/// A C program, parsed, with what is asked of it.
pub struct Input {
    pub(crate) task: Task,
    pub(crate) options: Options,
    pub(crate) files: Vec<Parsed>,
    written: Vec<Written>,
    map: SourceMap,
}

/// Whether the name is that of a C file, a preprocessed one or a task file.
pub fn is_c_input(path: &Path) -> bool {
    ["c", "i", "yml"].iter().any(|extension| has_extension(path, extension))
}

/// Reads and translates a program of one C file or task file.
pub fn load(path: &Path, property: Option<Property>) -> Result<Translation, Error> {
    Input::open(path, &Options { property, ..Options::default() })?.translate(Variant::default())
}

/// The C file that a task file names, with what it asks under `unreach-call`; or else the file itself.
pub(crate) fn c_file_of(path: &Path) -> Result<(PathBuf, Goal), String> {
    if !has_extension(path, "yml") {
        return Ok((path.into(), Goal::of(Property::UnreachCall)));
    }
    let task = Task::parse(path, &read_text(path, SOURCE_BYTES)?, Some(Property::UnreachCall));
    let Task { inputs, goal, .. } = task.map_err(|why| why.message)?;
    let only = <[PathBuf; 1]>::try_from(inputs);
    only.map(|[file]| (file, goal)).map_err(|_| "the task has several input files".to_owned())
}

fn whole_file(path: &Path, message: impl Into<String>) -> Error {
    Refusal::invalid(Span::default(), message).in_file(path, "")
}

impl Input {
    /// Reads a C file or a task file.
    pub fn open(path: &Path, options: &Options) -> Result<Input, Error> {
        let task = match has_extension(path, "yml") {
            true => {
                let text = read_text(path, SOURCE_BYTES).map_err(|why| whole_file(path, why))?;
                Task::parse(path, &text, options.property)
                    .map_err(|why| why.in_file(path, &text))?
            }
            false => Task::bare(path, options.property),
        };
        let written = task.inputs.iter().map(|input| {
            Written::read(input).map_err(|why| match input == path {
                true => whole_file(path, why),
                false => whole_file(path, format!("its input {}: {why}", input.display())),
            })
        });
        let written = written.collect::<Result<_, _>>()?;
        Input::new(task, written, options)
    }

    /// Takes `text` as if a file of this name held it.
    pub fn of_text(name: &str, text: &str, options: &Options) -> Result<Input, Error> {
        let path = Path::new(name);
        Input::new(Task::bare(path, options.property), vec![Written::new(path, text)], options)
    }

    fn new(mut task: Task, mut written: Vec<Written>, options: &Options) -> Result<Input, Error> {
        task.goal.entry = options.entry.clone().unwrap_or(task.goal.entry);
        for path in options.other_files.iter().map(Path::new) {
            if !has_extension(path, "c") && !has_extension(path, "i") {
                return Err(whole_file(path, "a further file of a program is a .c or .i file"));
            }
            written.push(Written::read(path).map_err(|why| whole_file(path, why))?);
        }
        Input::parse(task, written, options.clone())
    }

    fn parse(task: Task, written: Vec<Written>, options: Options) -> Result<Input, Error> {
        let mut input =
            Input { task, options, files: Vec::new(), map: SourceMap::new(&written), written };
        for (index, file) in input.written.iter().enumerate() {
            let expanded = source::expand(file, input.task.model, &input.options);
            let expanded = expanded.map_err(|why| why.in_file(&file.path, &file.shown))?;
            match Parsed::new(&expanded, file, index, &mut input.map) {
                Ok(parsed) => input.files.push(parsed),
                Err(why) => return Err(input.error(why, [expanded.as_str()])),
            }
        }
        input.require_own_numbering().map(|()| input)
    }

    /// Places are those of the files as given, so no macro may show what a line marker says.
    fn require_own_numbering(&self) -> Result<(), Error> {
        let mut shown = ["__LINE__", "__FILE__"].into_iter();
        let Some(name) = shown.find(|name| self.mentions(name)) else { return Ok(()) };
        self.written.iter().try_for_each(|file| match source::first_line_marker(file) {
            Some(span) => {
                let construct = format!("a line marker in a program that uses `{name}`");
                Err(Refusal::unsupported(span, construct).in_file(&file.path, &file.shown))
            }
            None => Ok(()),
        })
    }

    /// Whether the user has written this word, before any macro was expanded.
    pub(crate) fn mentions(&self, word: &str) -> bool {
        self.own_texts().any(|text| source::mentions(text, word))
    }

    /// The same program for another data model.
    pub(crate) fn with_model(&self, model: DataModel) -> Result<Input, Error> {
        let task = Task { model, ..self.task.clone() };
        Input::parse(task, self.written.clone(), self.options.clone())
    }

    /// Translates the program.
    pub fn translate(&self, variant: Variant) -> Result<Translation, Error> {
        let depth = self.files.iter().map(|file| file.depth).max().unwrap_or(0);
        let translated = source::with_stack_for(depth, || {
            lower::lower(&check::check(self, variant)?, &self.task.goal, variant)
        });
        translated.map_err(|why| self.error(why, self.files.iter().map(|it| it.expanded.as_str())))
    }

    /// Valid C is never called wrong: what the compiler accepts is merely beyond us.
    fn error<'a>(&self, mut why: Refusal, texts: impl IntoIterator<Item = &'a str>) -> Error {
        let is_valid = |text| source::compiler_accepts(text, self.task.model);
        if why.cause == Cause::Invalid && texts.into_iter().all(is_valid) {
            let detail = match why.message.strip_prefix(source::SYNTAX_ERROR) {
                Some(place) => format!("the form of C{}", place.split("; is").next().unwrap_or("")),
                None => format!("C that the compiler accepts, although {}", why.message),
            };
            why = Refusal::unsupported(why.span, detail);
        }
        let (file, span) = self.locate(why.span);
        Refusal { span, ..why }.in_file(&file.path, &file.text)
    }

    /// The first C file, whose lines are numbered as they stand.
    pub fn main_file(&self) -> &SourceFile {
        self.locate(Span::default()).0
    }

    /// All that the user has written of the program: its files, its own headers and its `-D`.
    pub fn own_texts(&self) -> impl Iterator<Item = &str> {
        let files = self.map.files().iter().filter(|file| !file.is_system_header);
        files
            .map(|file| file.text.as_str())
            .chain(self.options.definitions.iter().map(String::as_str))
    }

    /// The file, and the place in it, that a span of a translation stands for.
    pub fn locate(&self, span: Span) -> (&SourceFile, Span) {
        self.map.locate(span)
    }

    pub(crate) fn is_in_system_header(&self, span: Span) -> bool {
        self.locate(span).0.is_system_header
    }

    /// The verdict that a task file expects for the property.
    pub fn expected_safe(&self) -> Option<bool> {
        self.task.expected_safe
    }

    /// The part of `valid-memsafety` that a task file expects to be violated.
    pub fn expected_subproperty(&self) -> Option<Subproperty> {
        self.task.subproperty
    }
}
