//! Finds, reads and checks the programs that commands are given.

mod diagnostic;
mod discover;
mod expectations;
mod from_c;
mod listing;
mod machine;
mod scaled;
mod variant;

use std::path::Path;
use std::rc::Rc;

pub(crate) use diagnostic::InputError;
pub(crate) use discover::{builtin, discover};
use domains::lang::limits::SOURCE_BYTES;
use domains::lang::{CheckKind, Program, syntax};
pub(crate) use expectations::Expectations;
pub(crate) use from_c::{Build, subproperty_mismatch};
pub(crate) use listing::{ListedCheck, Listing};
pub(crate) use machine::{AnyFamily, MACHINE_LINES};
pub(crate) use scaled::{Dimension, LARGEST_SIZE};
use serde::{Deserialize, Serialize};
pub(crate) use variant::{Change, Variant};

use c::Property;
use generator::MOST_LINES;
use system::files::{decode, read_text};

/// A program, in a form that is small to keep and can be sent to a worker.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Source {
    /// Its name in results. Every command accepts it where it takes a file.
    pub name: String,
    pub origin: Origin,
    pub entry: Option<String>,
    pub property: Option<Property>,
    pub build: Build,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Origin {
    /// Held as the system's own string, which unlike a `PathBuf` serialises whatever its bytes.
    File(std::ffi::OsString),
    /// A path below `suites/programs`.
    Builtin(String),
    Generated {
        family: String,
        seed: u64,
        lines: usize,
    },
    /// PBJ text, such as a reducer's candidate.
    Text(String),
    Variant(Variant),
}

/// A [`Source`] that has been read and checked.
pub(crate) struct Loaded {
    pub module: syntax::Module,
    pub program: Rc<Program>,
    /// The name of the file that positions refer to, which for a task is its C file.
    pub file: String,
    /// The text that positions refer to.
    pub text: String,
    pub expectations: Expectations,
    /// The kinds of check that decide whether it is safe; `None` for all.
    relevant: Option<Vec<CheckKind>>,
    pub from_c: Option<Rc<from_c::FromC>>,
}

const BUILTIN: &str = "builtin:";
const GENERATED: &str = "generated:";

impl Source {
    fn new(name: String, origin: Origin) -> Source {
        Source { name, origin, entry: None, property: None, build: Build::default() }
    }

    pub fn text(name: &str, text: String) -> Source {
        Source::new(name.to_owned(), Origin::Text(text))
    }

    pub fn generated(family: impl std::fmt::Display, seed: u64, lines: usize) -> Source {
        let name = format!("{GENERATED}{family}:{seed}:{lines}");
        Source::new(name, Origin::Generated { family: family.to_string(), seed, lines })
    }

    /// A file, or else the built-in or generated program that has this name.
    pub fn named(path: &Path) -> Source {
        let name = name_of(path);
        let origin = Source::origin_named(&name).filter(|_| !path.exists());
        Source::new(name, origin.unwrap_or_else(|| Origin::File(path.into())))
    }

    fn origin_named(name: &str) -> Option<Origin> {
        if let Some(text) = scaled::text_named(name) {
            return Some(Origin::Text(text));
        }
        if let Some(path) = name.strip_prefix(BUILTIN) {
            return Some(Origin::Builtin(path.to_owned()));
        }
        if let Some(variant) = Variant::named(name) {
            return Some(Origin::Variant(variant));
        }
        let (family, rest) = name.strip_prefix(GENERATED)?.split_once(':')?;
        let (seed, lines) = rest.split_once(':')?;
        let (seed, lines) = (seed.parse().ok()?, lines.parse().ok()?);
        Some(Origin::Generated { family: family.to_owned(), seed, lines })
    }

    /// The generator's family, if it is generated.
    pub fn family(&self) -> Option<&str> {
        match &self.origin {
            Origin::Generated { family, .. } => Some(family),
            Origin::Variant(variant) => variant.family(),
            _ => None,
        }
    }

    pub fn load(&self) -> Result<Loaded, InputError> {
        let plain = |message| InputError::plain(&self.name, message);
        match &self.origin {
            Origin::File(path) => self.load_file(Path::new(path)),
            Origin::Builtin(path) if c::is_c_input(Path::new(path)) => {
                let folder = discover::unpack_folder_of(path).map_err(plain)?;
                self.load_file(&folder.path().join(path))
            }
            Origin::Builtin(path) => {
                self.load_text(discover::builtin_bytes(path).and_then(decode).map_err(plain)?)
            }
            Origin::Generated { lines, .. } if *lines > MOST_LINES => {
                Err(plain(format!("a generated program has at most {MOST_LINES} lines")))
            }
            Origin::Generated { .. } if self.is_machine() => self.load_machine(),
            Origin::Generated { family, seed, lines } => {
                let generated = generator::from_seed(family.parse().map_err(plain)?, *seed, *lines);
                let mut loaded = self.load_text(generated.source)?;
                loaded.expectations.unmarked_checks_hold = generated.unmarked_checks_hold;
                Ok(loaded)
            }
            Origin::Text(text) => self.load_text(text.clone()),
            Origin::Variant(variant) => variant.load(self),
        }
    }

    fn load_file(&self, path: &Path) -> Result<Loaded, InputError> {
        if !c::is_c_input(path) {
            let text = read_text(path, SOURCE_BYTES)
                .map_err(|message| InputError::plain(&self.name, message))?;
            return self.load_text(text);
        }
        self.load_c(path)
    }

    fn load_text(&self, text: String) -> Result<Loaded, InputError> {
        let module = syntax::parse(&text);
        let module = module.map_err(|e| InputError::at(&self.name, &text, e.span, &e.message))?;
        self.check(&self.name, module, text)
    }

    fn check(
        &self,
        shown: &str,
        module: syntax::Module,
        text: String,
    ) -> Result<Loaded, InputError> {
        let program = Program::new(&module, self.entry.as_deref());
        let program = program.map_err(|e| InputError::at(shown, &text, e.span, &e.message))?;
        let expectations = Expectations::written_in(&text);
        Ok(Loaded {
            module,
            program: Rc::new(program),
            file: shown.to_owned(),
            text,
            expectations,
            relevant: None,
            from_c: None,
        })
    }
}

/// Bytes that are not UTF-8 are spelled out, so that no two files share a name.
fn name_of(path: &Path) -> String {
    let chunks = path.as_os_str().as_encoded_bytes().utf8_chunks();
    chunks.map(|chunk| format!("{}{}", chunk.valid(), chunk.invalid().escape_ascii())).collect()
}

impl Loaded {
    /// Whether checks of this kind bear on the program's property.
    pub fn is_relevant(&self, kind: CheckKind) -> bool {
        self.relevant.as_ref().is_none_or(|relevant| relevant.contains(&kind))
    }
}
