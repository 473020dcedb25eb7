//! Programs that come from C, and what their checks and runs mean for the C.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use c::native::{Agreement, Disagreement, Effort};
use c::{Input, Marks, Subproperty, Translation};
use domains::lang::concrete::Run;
use domains::lang::{Check, Program, Span};
use serde::{Deserialize, Serialize};
use system::hash::stable_hash;

use super::{Expectations, InputError, Loaded, Origin, Source};

/// The flags that say how a C program is built.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Build {
    pub options: c::Options,
    /// Whether the user allows the program to be compiled and executed.
    pub native: bool,
    /// The translation that the domains and the oracles get.
    #[serde(default)]
    pub variant: c::Variant,
}

/// What is kept of a C program beside its translation.
pub(crate) struct FromC {
    pub input: Input,
    pub translation: Translation,
    /// Whether it is our own, or the user has asked for it to be executed.
    pub may_run_natively: bool,
    names: FileNames,
}

/// How the files of a program are spoken of.
struct FileNames {
    /// The file that the source names, and its name there.
    given: (PathBuf, String),
    is_builtin: bool,
}

impl FileNames {
    fn of(&self, file: &Path) -> String {
        let (path, name) = &self.given;
        let beside =
            file.strip_prefix(path.parent().unwrap_or(path)).ok().filter(|_| self.is_builtin);
        match beside {
            _ if file == path => name.clone(),
            Some(relative) => Path::new(name).with_file_name(relative).display().to_string(),
            None => file.display().to_string(),
        }
    }

    fn error(&self, error: c::Error) -> InputError {
        let placed = InputError::at(
            &self.of(&error.source_path),
            &error.source_text,
            error.span,
            &error.message,
        );
        InputError { unsupported: error.unsupported, ..placed }
    }
}

impl Source {
    /// The same C program, under another translation.
    pub(crate) fn translated_as(&self, variant: c::Variant) -> Source {
        Source { build: Build { variant, ..self.build.clone() }, ..self.clone() }
    }

    /// Compares its translation with native code. That may preprocess it again, so the headers of a
    /// built-in program have to be on disk meanwhile.
    pub(crate) fn compare_with_native(
        &self,
        from_c: &FromC,
        (runs, steps): (u64, usize),
    ) -> Result<Agreement, Disagreement> {
        if !matches!(self.origin, Origin::Builtin(_)) {
            return from_c.compare_with_native(runs, steps);
        }
        let compared = self.with_file(|path| {
            let loaded = self.load_c(path).map_err(|error| error.message)?;
            Ok(loaded.from_c.expect("it is C").compare_with_native(runs, steps))
        });
        compared.map_err(|error| Disagreement::Untested(error.message))?
    }

    pub(super) fn load_c(&self, path: &Path) -> Result<Loaded, InputError> {
        let is_builtin = matches!(self.origin, Origin::Builtin(_));
        let names = FileNames { given: (path.into(), self.name.clone()), is_builtin };
        let (property, entry) = (self.property, self.entry.clone());
        let options = c::Options { property, entry, ..self.build.options.clone() };
        let input = Input::open(path, &options).map_err(|error| names.error(error))?;
        let translation =
            input.translate(self.build.variant).map_err(|error| names.error(error))?;
        let may_run_natively = self.build.native || !matches!(self.origin, Origin::File(_));
        let from_c = FromC { input, translation, may_run_natively, names };

        let (program, main) = (from_c.program(&from_c.translation)?, from_c.input.main_file());
        let expectations = Expectations {
            safe: from_c.input.expected_safe(),
            ..Expectations::written_in(&main.text)
        };
        Ok(Loaded {
            module: from_c.translation.module.clone(),
            program,
            file: from_c.names.of(&main.path),
            text: main.text.clone(),
            expectations,
            relevant: Some(from_c.translation.relevant()),
            from_c: Some(from_c.into()),
        })
    }
}

impl FromC {
    fn program(&self, translation: &Translation) -> Result<Rc<Program>, InputError> {
        Program::new(&translation.module, None).map(Rc::new).map_err(|error| {
            let (file, span) = self.input.locate(error.span);
            let message = format!("unsupported: this has no valid translation ({})", error.message);
            InputError {
                unsupported: true,
                ..InputError::at(&self.names.of(&file.path), &file.text, span, &message)
            }
        })
    }

    /// Another translation of the same program.
    pub fn variant(&self, variant: c::Variant) -> Result<(Translation, Rc<Program>), InputError> {
        let translation = self.input.translate(variant).map_err(|error| self.names.error(error))?;
        self.program(&translation).map(|program| (translation, program))
    }

    /// Holds the translation against the compiled program, which this executes.
    pub fn compare_with_native(&self, runs: u64, steps: usize) -> Result<Agreement, Disagreement> {
        let is_lazy = self.translation.has_large_object;
        c::native::compare(&self.input, Effort { runs, steps, is_lazy })
    }
}

impl Loaded {
    /// Changes with any text that the user has written of the program.
    pub fn text_hash(&self) -> u64 {
        self.from_c
            .as_ref()
            .map_or_else(|| stable_hash([&self.text]), |it| stable_hash(it.input.own_texts()))
    }

    /// The file that a span lies in, and the place there.
    pub fn locate(&self, span: Span) -> (String, Span) {
        self.from_c.as_ref().map_or((self.file.clone(), span), |from_c| {
            let (file, span) = from_c.input.locate(span);
            (from_c.names.of(&file.path), span)
        })
    }

    /// Whether a failure of this check violates the program's property.
    pub fn decides(&self, check: &Check) -> bool {
        self.from_c.as_ref().is_none_or(|it| it.translation.decides(check))
    }

    pub fn subproperty(&self, check: &Check) -> Option<Subproperty> {
        self.from_c.as_ref()?.translation.subproperty(check)
    }

    pub fn marks(&self) -> Marks {
        self.from_c.as_ref().map(|it| it.translation.marks(&self.program)).unwrap_or_default()
    }

    /// Whether a run has passed through an approximation, so that its failure may not be real.
    pub fn is_approximated(&self, run: &Run) -> bool {
        let (marks, mut is_marked) = (self.marks(), false);
        if marks.has_approximations() {
            run.for_each_state(&self.program, |state| is_marked = marks.is_approximated(state));
        }
        is_marked
    }
}

/// The complaint, if a task expects one part of `valid-memsafety` to fail and only others do.
pub(crate) fn subproperty_mismatch(
    expected: Option<Subproperty>,
    violated: impl IntoIterator<Item = Subproperty>,
) -> Option<String> {
    let (expected, violated) = (expected?, Vec::from_iter(violated));
    let found = violated.first().filter(|_| !violated.contains(&expected))?;
    Some(format!(
        "the task expects the subproperty {expected} to be violated, but a run violates {found}"
    ))
}
