//! Runs a command in a process group of its own, which never outlives this process.

use std::ffi::OsString;
use std::fs;
use std::io::{self, Read, Seek};
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use super::Failure;

/// A tool that prints more than this is taken to be stuck.
const OUTPUT_BYTES: u64 = 64 << 20;

/// Adding up the group's memory reads all of `/proc`, so it is not done on every poll.
const MEMORY_INTERVAL: Duration = Duration::from_millis(100);

/// What a tool, with everything that it starts, may use.
#[derive(Clone, Copy, Debug)]
pub(super) struct GroupLimits {
    pub time: Duration,
    /// Resident, in bytes.
    pub memory: u64,
}

/// The leader of a process group. It kills the group when its input is closed, which the kernel
/// does for us even after `kill -9`.
struct Warden(Child);

impl Warden {
    fn start() -> io::Result<Warden> {
        let mut command = Command::new("/bin/sh");
        command.args(["-c", "trap '' HUP INT TERM; read -r _; kill -KILL 0"]).process_group(0);
        command
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn()
            .map(Warden)
    }

    /// Zero where there is no `/proc`.
    fn resident_bytes(&self) -> u64 {
        let group = self.0.id().to_string();
        let resident = |process: fs::DirEntry| -> Option<u64> {
            let stat = fs::read_to_string(process.path().join("stat")).ok()?;
            // After the command's name come the state, the parent and the group.
            stat.rsplit_once(") ")?.1.split(' ').nth(2).filter(|&field| field == group)?;
            let status = fs::read_to_string(process.path().join("status")).ok()?;
            let line = status.lines().find_map(|line| line.strip_prefix("VmRSS:"))?;
            line.split_whitespace().next()?.parse().ok()
        };
        let processes = fs::read_dir("/proc").into_iter().flatten().flatten();
        processes.filter_map(resident).sum::<u64>() * 1024
    }
}

impl Drop for Warden {
    fn drop(&mut self) {
        // Waiting closes its input first.
        _ = self.0.wait();
    }
}

/// The command's status, with its standard output and error as one text.
pub(super) fn run(
    command: &[OsString],
    folder: &Path,
    limits: GroupLimits,
) -> io::Result<Result<(ExitStatus, String), Failure>> {
    let mut output = tempfile::tempfile()?;
    let warden = Warden::start()?;
    let mut child = Command::new(&command[0])
        .args(&command[1..])
        .current_dir(folder)
        .process_group(warden.0.id() as i32)
        .stdin(Stdio::null())
        .stdout(output.try_clone()?)
        .stderr(output.try_clone()?)
        .spawn()?;
    let ending = watch(&mut child, &warden, &output, limits);
    drop(warden);
    // The command itself may have left the group.
    _ = child.kill();
    let status = child.wait()?;
    if let Some(failure) = ending? {
        return Ok(Err(failure));
    }
    let mut bytes = Vec::new();
    output.rewind()?;
    output.take(OUTPUT_BYTES).read_to_end(&mut bytes)?;
    Ok(Ok((status, String::from_utf8_lossy(&bytes).into_owned())))
}

/// Waits until the command ends or passes a limit.
fn watch(
    child: &mut Child,
    warden: &Warden,
    output: &fs::File,
    limits: GroupLimits,
) -> io::Result<Option<Failure>> {
    let started = Instant::now();
    let mut measured = started;
    loop {
        let ended = child.try_wait()?.is_some();
        if output.metadata()?.len() > OUTPUT_BYTES {
            return Ok(Some(Failure::Crashed(format!(
                "it printed more than {} MB",
                OUTPUT_BYTES >> 20
            ))));
        }
        if ended {
            return Ok(None);
        }
        if started.elapsed() > limits.time {
            return Ok(Some(Failure::Timeout));
        }
        if measured.elapsed() > MEMORY_INTERVAL {
            measured = Instant::now();
            if warden.resident_bytes() > limits.memory {
                return Ok(Some(Failure::OutOfMemory));
            }
        }
        std::thread::sleep(
            (started.elapsed() / 20).clamp(Duration::from_millis(1), MEMORY_INTERVAL / 5),
        );
    }
}
