//! A compiled program in a temporary folder, and its runs.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{self, Read};
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use tempfile::TempDir;

use crate::compiler;

const PROGRAM: &str = "program";
const BUILD_TIME: Duration = Duration::from_secs(120);

/// A program that prints more than this is taken to be stuck.
const OUTPUT_BYTES: u64 = 64 << 20;

/// A compiled program. Its folder goes when it is dropped.
#[derive(Debug)]
pub struct Executable {
    folder: TempDir,
}

/// Why there is no [`Executable`].
#[derive(Debug, thiserror::Error)]
pub enum BuildError {
    /// The compiler could not be started, or its files could not be written.
    #[error("cannot run the compiler `cc`: {0}")]
    Unavailable(#[from] io::Error),
    /// What the compiler or the linker said.
    #[error("`cc` rejects the program: {0}")]
    Rejected(String),
}

/// How a process ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    /// With this exit status.
    Status(i32),
    /// By this signal.
    Signal(i32),
    /// It was killed, for taking too long or printing too much.
    Stuck,
}

/// One run of an [`Executable`].
#[derive(Clone, Debug)]
pub struct Execution {
    /// How it ended.
    pub exit: Exit,
    /// Its standard output.
    pub stdout: String,
    /// Its standard error.
    pub stderr: String,
}

impl Executable {
    /// Compiles and links files, each a plain name and a text, as GNU C11 with a signed `char`.
    /// Those whose names end in `.h` are only written. `flags` come last, so they may name libraries.
    pub fn build(
        files: &[(&str, impl AsRef<[u8]>)],
        flags: &[&str],
    ) -> Result<Executable, BuildError> {
        let folder = tempfile::tempdir()?;
        let mut command = compiler::command();
        for (name, text) in files {
            fs::write(folder.path().join(name), text)?;
            command.args((!name.ends_with(".h")).then_some(name));
        }
        command.args(["-o", PROGRAM]).args(flags);
        match execute(command, folder.path(), b"", BUILD_TIME)? {
            Execution { exit: Exit::Status(0), .. } => Ok(Executable { folder }),
            Execution { exit: Exit::Stuck, .. } => {
                Err(BuildError::Rejected(format!("no result after {BUILD_TIME:?}")))
            }
            failed => Err(BuildError::Rejected(failed.stderr.trim().to_owned())),
        }
    }

    /// The folder that it runs in.
    pub fn folder(&self) -> &Path {
        self.folder.path()
    }

    /// Runs it with `input` on its standard input, for at most `time` by the clock.
    pub fn run(
        &self,
        arguments: impl IntoIterator<Item = impl AsRef<OsStr>>,
        input: &[u8],
        time: Duration,
    ) -> io::Result<Execution> {
        let mut command = Command::new(self.folder().join(PROGRAM));
        command.args(arguments);
        execute(command, self.folder(), input, time)
    }
}

/// The streams are files, so that neither side can block on a full pipe.
fn execute(
    mut command: Command,
    folder: &Path,
    input: &[u8],
    time: Duration,
) -> io::Result<Execution> {
    let streams = tempfile::tempdir()?;
    let [stdin, stdout, stderr] = ["in", "out", "errors"].map(|name| streams.path().join(name));
    fs::write(&stdin, input)?;
    command.current_dir(folder).stdin(Stdio::from(File::open(stdin)?));
    let mut child =
        command.stdout(File::create(&stdout)?).stderr(File::create(&stderr)?).spawn()?;
    let is_too_long = |path| fs::metadata(path).is_ok_and(|file| file.len() > OUTPUT_BYTES);
    let started = Instant::now();
    let exit = loop {
        if let Some(status) = child.try_wait()? {
            break status.code().map_or(Exit::Signal(status.signal().unwrap_or(0)), Exit::Status);
        }
        if started.elapsed() > time || is_too_long(&stdout) || is_too_long(&stderr) {
            child.kill()?;
            child.wait()?;
            break Exit::Stuck;
        }
        let pause = started.elapsed() / 10;
        std::thread::sleep(pause.clamp(Duration::from_micros(200), Duration::from_millis(20)));
    };
    Ok(Execution { exit, stdout: text_of(&stdout)?, stderr: text_of(&stderr)? })
}

fn text_of(path: &Path) -> io::Result<String> {
    let mut bytes = Vec::new();
    File::open(path)?.take(OUTPUT_BYTES).read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_way_to_end_is_told_apart() {
        let text = "#include <stdio.h>\n#include <stdlib.h>
            int main(void) { int c = getchar(); if (c == 'a') abort(); while (c == 'l'); putchar(c); return 3; }";
        let program = Executable::build(&[("a.c", text)], &[]).unwrap();
        let run = |input: &[u8], millis| {
            let ran = program.run([""; 0], input, Duration::from_millis(millis)).unwrap();
            (ran.exit, ran.stdout)
        };
        assert_eq!(run(b"x", 60_000), (Exit::Status(3), "x".to_owned()));
        assert_eq!(run(b"a", 60_000).0, Exit::Signal(libc::SIGABRT));
        assert_eq!(run(b"l", 20).0, Exit::Stuck);
        let rejected = Executable::build(&[("a.c", "int main(void) { return absent; }")], &[]);
        assert!(rejected.unwrap_err().to_string().contains("absent"));
    }
}
