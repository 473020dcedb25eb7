//! Starts, watches and ends one worker process.
#![expect(unsafe_code, reason = "process control that the standard library does not offer")]

use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Write};
use std::os::fd::AsFd;
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use system::resources::{OUT_OF_MEMORY, cpu_time_of};

use super::protocol::{Reply, Request};
use crate::output::note;
use crate::results::{Cell, Outcome};

const POLL: Duration = Duration::from_millis(20);
const LAST_WORDS: usize = 4;

/// Why a request got no answer.
#[derive(Debug)]
pub(crate) struct Lost {
    pub outcome: Outcome,
    pub reason: String,
}

impl Lost {
    pub(super) fn crashed(reason: String) -> Lost {
        Lost { outcome: Outcome::Crashed, reason }
    }
}

fn unexpected(error: serde_json::Error) -> Lost {
    Lost::crashed(format!("garbled message: {error}"))
}

pub(super) struct Process {
    child: Child,
    replies: Receiver<String>,
    /// Passes the worker's stderr on, and returns its last lines.
    last_words: Option<JoinHandle<VecDeque<String>>>,
}

impl Process {
    pub fn spawn(quiet: bool) -> io::Result<Process> {
        // The running binary, even if a build has replaced its file since.
        let binary = match cfg!(target_os = "linux") {
            true => "/proc/self/exe".into(),
            false => std::env::current_exe()?,
        };
        let mut command = Command::new(binary);
        command.arg0("harness").arg("worker");
        // In a group of its own it does not see Ctrl-C, which would be recorded as its cell's crash.
        command
            .process_group(0)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        let mut child = command.spawn()?;
        let (Some(stdout), Some(stderr)) = (child.stdout.take(), child.stderr.take()) else {
            unreachable!("both are piped");
        };
        let (sender, replies) = mpsc::channel();
        let mut lines = BufReader::new(stdout).lines().map_while(Result::ok);
        thread::spawn(move || lines.try_for_each(|line| sender.send(line)));
        let last_words = thread::spawn(move || {
            let mut last = VecDeque::new();
            for line in BufReader::new(stderr).split(b'\n').map_while(Result::ok) {
                let line = String::from_utf8_lossy(&line).into_owned();
                if !quiet {
                    note(&line);
                }
                last.push_front(line);
                last.truncate(LAST_WORDS);
            }
            last
        });
        Ok(Process { child, replies, last_words: Some(last_words) })
    }

    /// Waits until the worker has computed for `seconds`, or has been idle that long, or until the
    /// `deadline`. A loaded machine therefore causes no timeout.
    ///
    /// An interim reply is returned only if the real one does not come. The worker is then of no use.
    pub fn ask(
        &mut self,
        request: &Request,
        seconds: f64,
        deadline: Option<Instant>,
    ) -> Result<Reply, Lost> {
        let line = serde_json::to_string(request).map_err(unexpected)? + "\n";
        // If the worker is gone, the closed channel below says how it went.
        _ = self.child.stdin.as_mut().map(|stdin| stdin.write_all(line.as_bytes()));
        let mut analysed = None;
        loop {
            match (self.receive(seconds, deadline), analysed) {
                (Ok(Reply::Interim(cell)), _) => analysed = cell,
                // The oracles have a limit of their own, and to pass it is no fault of the domain.
                (
                    Err(Lost { outcome: Outcome::Timeout | Outcome::OutOfMemory, reason }),
                    Some(cell),
                ) => {
                    return Ok(Reply::Interim(Some(Cell { unchecked: Some(reason), ..cell })));
                }
                (last, _) => return last,
            }
        }
    }

    fn receive(&mut self, seconds: f64, deadline: Option<Instant>) -> Result<Reply, Lost> {
        let (limit, start) = (Duration::from_secs_f64(seconds), cpu_time_of(self.child.id()));
        let (mut latest, mut progressed) = (start, Instant::now());
        loop {
            match self.replies.recv_timeout(POLL) {
                Ok(line) => return serde_json::from_str(&line).map_err(unexpected),
                Err(RecvTimeoutError::Disconnected) => return Err(self.cause_of_death()),
                Err(RecvTimeoutError::Timeout) => {}
            }
            let used = cpu_time_of(self.child.id()).max(latest);
            if std::mem::replace(&mut latest, used) != used {
                progressed = Instant::now();
            }
            let is_late = deadline.is_some_and(|deadline| Instant::now() >= deadline);
            if is_late || used - start > limit || progressed.elapsed() > limit {
                return Err(Lost {
                    outcome: Outcome::Timeout,
                    reason: format!("no result after {seconds} s"),
                });
            }
        }
    }

    fn cause_of_death(&mut self) -> Lost {
        let status = self.child.wait();
        let last_words = self.last_words.take().and_then(|thread| thread.join().ok());
        let said = |words| last_words.iter().flatten().any(|line| line.contains(words));
        match status {
            Ok(status) if status.code() == Some(OUT_OF_MEMORY) || said("memory allocation of") => {
                Lost { outcome: Outcome::OutOfMemory, reason: "over the memory limit".to_owned() }
            }
            _ if said("overflowed its stack") => Lost::crashed("stack overflow".to_owned()),
            Ok(status) => Lost::crashed(format!("the worker ended with {status}")),
            Err(error) => Lost::crashed(format!("the worker is lost: {error}")),
        }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        // Both fail only if it has already ended.
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

/// In a worker: arranges to die with the parent, and returns the channel for replies. Stdout then
/// goes to stderr, so that a domain's `println!` cannot garble a reply.
pub(super) fn become_worker() -> io::Result<File> {
    #[cfg(target_os = "linux")]
    // SAFETY: this option takes one integer. If the parent is already gone, stdin is at its end.
    unsafe {
        libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL);
    }
    let replies = io::stdout().as_fd().try_clone_to_owned()?;
    // SAFETY: both descriptors are open, and nothing owns the one that is replaced.
    match unsafe { libc::dup2(libc::STDERR_FILENO, libc::STDOUT_FILENO) } {
        -1 => Err(io::Error::last_os_error()),
        _ => Ok(replies.into()),
    }
}
