//! Runs a command under limits that bind every process that it starts, and leaves none behind.
//!
//! The command is the child of a *warden*, a fork of this process that adopts every orphan below it.
//! So a process that leaves its group or session, as GNU `timeout` and daemons do, is still the
//! warden's descendant. The warden kills and reaps all of them when the command ends, when it is
//! told to, or when this process dies, even by `kill -9`. Having reaped them, it has their times.
//!
//! This needs no privileges and no control groups. Outside Linux the tree is one process group, and
//! only the clock is a limit.

mod server;
#[cfg(test)]
mod tests;
mod usage;
mod warden;

use std::fs::File;
use std::io::{self, Read, Seek};
use std::process::{Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

pub use server::Server;
use tempfile::TempDir;
use usage::Tree;
use warden::Warden;

/// A command that prints more than this is taken to be stuck.
pub const OUTPUT_BYTES: u64 = 64 << 20;

/// Measuring a tree reads all of `/proc`, so it is not done more often than this.
const INTERVAL: Duration = Duration::from_millis(50);

/// What a command, with everything that it starts, may use.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// Processor time, plus the time for which all its processes sleep. Waiting for a processor does
    /// not count, so a loaded machine causes no timeout.
    pub time: Duration,
    /// Resident bytes, in which a page that several processes share counts once.
    pub memory: u64,
}

/// Why a command is no longer running.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// It ended by itself, or by a signal that was not ours.
    Exited(ExitStatus),
    /// It passed [`Limits::time`].
    Timeout,
    /// It passed [`Limits::memory`].
    OutOfMemory,
    /// It passed [`OUTPUT_BYTES`].
    TooMuchOutput,
}

/// What came of a command.
#[derive(Clone, Debug)]
pub struct Finished {
    /// How it ended.
    pub ending: Ending,
    /// Its standard output and error as one text, up to then.
    pub output: String,
    /// That of all its processes, killed ones included.
    pub cpu_time: Duration,
    /// For how long all of them slept.
    pub idle_time: Duration,
}

/// Runs the command in `scratch`, which is also its `TMPDIR`, and which is removed if this process
/// dies meanwhile.
pub fn run(mut command: Command, scratch: &TempDir, limits: Limits) -> io::Result<Finished> {
    let mut output = tempfile::tempfile()?;
    let folder = std::path::absolute(scratch.path())?;
    command.current_dir(&folder).env("TMPDIR", &folder).stdin(Stdio::null());
    command.stdout(output.try_clone()?).stderr(output.try_clone()?);
    let mut warden = Warden::start(command, Some(&folder))?;
    let mut idle_time = Duration::ZERO;
    let ending = watch(&mut warden, &output, limits, &mut idle_time);
    let cpu_time = warden.dismiss()?;
    let ending = match ending? {
        // It has passed the limit since it was last measured.
        Ending::Exited(_) if cpu_time + idle_time > limits.time => Ending::Timeout,
        ending => ending,
    };
    let mut bytes = Vec::new();
    output.rewind()?;
    output.take(OUTPUT_BYTES).read_to_end(&mut bytes)?;
    Ok(Finished {
        ending,
        output: String::from_utf8_lossy(&bytes).into_owned(),
        cpu_time,
        idle_time,
    })
}

fn watch(
    warden: &mut Warden,
    output: &File,
    limits: Limits,
    idle_time: &mut Duration,
) -> io::Result<Ending> {
    let mut measured = Instant::now();
    loop {
        let status = warden.status_within(INTERVAL)?;
        if output.metadata()?.len() > OUTPUT_BYTES {
            return Ok(Ending::TooMuchOutput);
        }
        if let Some(status) = status {
            return Ok(Ending::Exited(status));
        }
        let tree = Tree::below(warden.id());
        if tree.holds_more_than(limits.memory) {
            return Ok(Ending::OutOfMemory);
        }
        let since = std::mem::replace(&mut measured, Instant::now()).elapsed();
        *idle_time += if tree.is_idle() { since } else { Duration::ZERO };
        if *idle_time + tree.cpu_time() > limits.time {
            return Ok(Ending::Timeout);
        }
    }
}
