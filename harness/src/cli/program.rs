//! The flags that name one program, and say how it is built.

use std::ffi::OsString;
use std::path::PathBuf;

use c::Property;

use crate::error::Error;
use crate::program::{Build, Source};

#[derive(clap::Args)]
pub(super) struct ProgramArgs {
    /// A .pbj, .c, .i or .yml file, or the name that a suite gave a program
    file: PathBuf,
    /// Further .c or .i files of a C program
    #[arg(value_name = "FILE")]
    other_files: Vec<OsString>,
    /// The procedure to start in [default: main, else the first]
    #[arg(long, value_name = "P")]
    entry: Option<String>,
    /// What a C program is checked for [default: the task's, or unreach-call]
    #[arg(long, value_name = "P")]
    property: Option<Property>,
    /// A folder in which to look for C headers
    #[arg(short = 'I', value_name = "DIR")]
    include_folders: Vec<OsString>,
    /// Defines a C macro
    #[arg(short = 'D', value_name = "NAME[=VALUE]", value_parser = definition)]
    definitions: Vec<String>,
    /// Let `malloc` and its kin return NULL
    #[arg(long)]
    malloc_may_fail: bool,
}

/// The flag of commands that may execute a user's program.
#[derive(clap::Args)]
pub(super) struct NativeArgs {
    /// Compile and execute the C program, and require our runs to agree with it
    #[arg(long)]
    pub native: bool,
}

fn definition(text: &str) -> Result<String, String> {
    let is_named = text.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_');
    is_named.then(|| text.to_owned()).ok_or_else(|| "expected the name of a macro".to_owned())
}

impl ProgramArgs {
    pub fn source(&self) -> Result<Source, Error> {
        let options = c::Options {
            other_files: self.other_files.clone(),
            include_folders: self.include_folders.clone(),
            definitions: self.definitions.clone(),
            malloc_may_fail: self.malloc_may_fail,
            ..c::Options::default()
        };
        if options != c::Options::default() && system::files::has_extension(&self.file, "pbj") {
            let flags = "further files, -I, -D and --malloc-may-fail are for C programs";
            return Err(format!("{}: {flags}", self.file.display()).into());
        }
        let build = Build { options, ..Build::default() };
        Ok(Source {
            entry: self.entry.clone(),
            property: self.property,
            build,
            ..Source::named(&self.file)
        })
    }
}
