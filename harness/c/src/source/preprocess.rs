//! Runs the front end of the system's compiler.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::Path;
use std::process::Stdio;

use domains::lang::{Span, limits};
use system::resources::cap_memory_of;

use super::too_large;
use super::written::{bytes_of, text_of};
use crate::task::DataModel;
use crate::{Checked, Options, Refusal, compiler};

/// A few macros that double each other would otherwise fill the machine before any output came.
const MEMORY_MIB: libc::rlim_t = 128;

enum Outcome {
    Expanded(String),
    Rejected(String),
    TooLarge,
}

/// The output of `cc -E`, in which the file itself is called `<stdin>`.
pub(super) fn expand(
    path: &Path,
    text: &str,
    model: DataModel,
    options: &Options,
) -> Checked<String> {
    match run(path, text, model, options) {
        Ok(Outcome::Expanded(expanded)) => Ok(expanded),
        Ok(Outcome::Rejected(complaints)) if ran_out_of_memory(&complaints) => {
            let construct = format!("macros or includes that take over {MEMORY_MIB} MiB to expand");
            Err(Refusal::unsupported(Span::default(), construct))
        }
        Ok(Outcome::Rejected(complaints)) => Err(first_error(&complaints)),
        Ok(Outcome::TooLarge) => Err(too_large()),
        Err(error) => {
            let message = format!("cannot run the preprocessor `cc -E`: {error}");
            Err(Refusal::invalid(Span::default(), message))
        }
    }
}

/// Whether the compiler finds nothing wrong with a preprocessed text.
pub(crate) fn compiler_accepts(expanded: &str, model: DataModel) -> bool {
    let check = || {
        let scratch = tempfile::tempdir()?;
        let input = scratch.path().join("input.i");
        fs::write(&input, bytes_of(expanded))?;
        let mut command = compiler::front_end(model, scratch.path())?;
        cap_memory_of(&mut command, (8 * MEMORY_MIB) << 20);
        command.arg("-fsyntax-only").arg(input).stdin(Stdio::null());
        command.stdout(Stdio::null()).stderr(Stdio::null()).status()
    };
    check().is_ok_and(|status| status.success())
}

fn run(path: &Path, text: &str, model: DataModel, options: &Options) -> io::Result<Outcome> {
    let scratch = tempfile::tempdir()?;
    let (input, errors) = (scratch.path().join("input"), scratch.path().join("errors"));
    fs::write(&input, bytes_of(text))?;
    let mut command = compiler::front_end(model, scratch.path())?;
    // Without `__NO_CTYPE`, `isdigit` and its kin are macros that index the C library's own tables.
    command.args(["-E", "-x", "c", "-D__NO_CTYPE"]);
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    command.arg(format!("-fmacro-prefix-map=<stdin>={name}"));
    for folder in &options.include_folders {
        command.arg("-I").arg(std::path::absolute(folder)?);
    }
    command.args(options.definitions.iter().map(|definition| format!("-D{definition}")));
    cap_memory_of(&mut command, MEMORY_MIB << 20);
    // Text on standard input finds its quoted includes in the working directory.
    if let Some(folder) = path.parent().filter(|folder| folder.is_dir()) {
        command.current_dir(folder);
    }
    command.arg("-").stdin(File::open(&input)?).stderr(File::create(&errors)?);
    let mut child = command.stdout(Stdio::piped()).spawn()?;
    let mut output = Vec::new();
    let pipe = child.stdout.take().expect("standard output is piped");
    // The pipe closes here, which ends a preprocessor that has more to say.
    let read = pipe.take(limits::SOURCE_BYTES as u64 + 1).read_to_end(&mut output);
    let succeeded = child.wait()?.success();
    Ok(match succeeded {
        _ if read? > limits::SOURCE_BYTES => Outcome::TooLarge,
        true => Outcome::Expanded(text_of(&output)),
        false => Outcome::Rejected(String::from_utf8_lossy(&fs::read(errors)?).into_owned()),
    })
}

fn ran_out_of_memory(complaints: &str) -> bool {
    !complaints.contains("error: ")
        && ["memory exhausted", "out of memory"].iter().any(|words| complaints.contains(words))
}

fn first_error(complaints: &str) -> Refusal {
    let mut lines = complaints.lines();
    let error = lines.clone().find(|line| line.contains("error: ")).or(lines.next());
    let error = error.unwrap_or("it failed without a message");
    let message = match error.split_once("error: ") {
        Some((place, message)) if place.starts_with("<stdin>") => message,
        _ => error,
    };
    let place = complaints.split_once("<stdin>:").map_or("", |(_, place)| place);
    let mut numbers = place.split([':', ',']).map_while(|number| number.parse().ok());
    let (line, column) = (numbers.next().unwrap_or(0), numbers.next().unwrap_or(1));
    Refusal::invalid(Span { line, column, length: 1 }, format!("the preprocessor says: {message}"))
}
