//! Starts an adapter, talks to it within limits, and tells how it ended.

use std::collections::VecDeque;
use std::io::{self, BufRead, BufReader, ErrorKind, Read, Write};
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::os::unix::process::ExitStatusExt;
use std::process::{Command, Stdio};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use system::resources::cap_memory_of;
use system::tree::Server;

use super::Launch;
use super::wire::clipped;
use crate::subject::Failure;

const POLL: Duration = Duration::from_millis(25);
const PATIENCE: Duration = Duration::from_secs(2);
const LONGEST_REPLY: u64 = 16 << 20;
const LAST_WORDS: usize = 6;

/// Why there is no reply.
pub(super) enum Silence {
    /// A signal or the time limit, which are the library's doing.
    Failed(Failure),
    /// An exit of its own accord, which is the adapter's.
    Quit(String),
}

pub(super) struct Process {
    server: Server,
    /// Its stdin and stdout. Unlike a pipe, a socket can be read with a timeout.
    channel: BufReader<UnixStream>,
    line: Vec<u8>,
    last_words: Arc<Mutex<VecDeque<String>>>,
    listener: JoinHandle<()>,
}

impl Process {
    pub fn spawn(launch: &Launch) -> io::Result<Process> {
        let (ours, theirs) = UnixStream::pair()?;
        ours.set_read_timeout(Some(POLL))?;
        ours.set_write_timeout(Some(launch.timeout))?;
        let mut command = Command::new(&launch.command[0]);
        command.args(&launch.command[1..]).stderr(Stdio::piped());
        command.stdin(OwnedFd::from(theirs.try_clone()?)).stdout(OwnedFd::from(theirs));
        cap_memory_of(&mut command, launch.megabytes.saturating_mul(1 << 20));
        let (server, stderr) = Server::start(command)?;
        let mut stderr = BufReader::new(stderr.expect("it is piped"));
        let last_words = Arc::new(Mutex::new(VecDeque::new()));
        let heard = last_words.clone();
        let listener = thread::spawn(move || {
            let mut line = Vec::new();
            while (&mut stderr).take(4096).read_until(b'\n', &mut line).is_ok_and(|read| read > 0) {
                let mut last = heard.lock().expect("no holder panics");
                last.push_front(clipped(String::from_utf8_lossy(&line).trim_end()));
                last.truncate(LAST_WORDS);
                line.clear();
            }
        });
        Ok(Process {
            server,
            channel: BufReader::new(ours),
            line: Vec::new(),
            last_words,
            listener,
        })
    }

    pub fn cpu_time(&self) -> Duration {
        self.server.cpu_time()
    }

    /// If it fails, the process has gone or is stuck, and reading says which.
    pub fn send(&mut self, text: &str) {
        _ = self.channel.get_mut().write_all(text.as_bytes());
    }

    /// Waits until the process has computed for `limit`, or has been idle that long. A loaded
    /// machine therefore causes no timeout.
    pub fn receive(&mut self, limit: Duration) -> Result<&str, Silence> {
        self.line.clear();
        let mut watch: Option<(Duration, Duration, Instant)> = None;
        loop {
            let room = LONGEST_REPLY - self.line.len() as u64;
            match (&mut self.channel).take(room).read_until(b'\n', &mut self.line) {
                Ok(_) if self.line.ends_with(b"\n") => break,
                Ok(_) if self.line.len() as u64 == LONGEST_REPLY => {
                    return Err(Silence::Quit(format!(
                        "a reply has over {} MiB",
                        LONGEST_REPLY >> 20
                    )));
                }
                Err(error)
                    if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::TimedOut) => {}
                _ => return Err(self.cause_of_death()),
            }
            let used = self.cpu_time();
            let (start, latest, progressed) = watch.get_or_insert((used, used, Instant::now()));
            if used > *latest {
                (*latest, *progressed) = (used, Instant::now());
            }
            if *latest - *start > limit || progressed.elapsed() > limit {
                let reason = format!("there is no answer after {} s", limit.as_secs_f64());
                return Err(Silence::Failed(Failure::Hang(reason)));
            }
        }
        if str::from_utf8(&self.line).is_err() {
            self.line = String::from_utf8_lossy(&self.line).into_owned().into_bytes();
        }
        Ok(str::from_utf8(&self.line).expect("it was just made valid").trim_end())
    }

    fn cause_of_death(&mut self) -> Silence {
        // It closes its output a moment before it can be waited for, and its stderr may lag too.
        let patience = Instant::now() + PATIENCE;
        let Some(status) = self.server.status_within(PATIENCE) else {
            return Silence::Quit("it closed its output".to_owned());
        };
        while !self.listener.is_finished() && Instant::now() < patience {
            thread::sleep(Duration::from_millis(1));
        }
        // A shell that wraps the adapter reports a signal as 128 and more.
        match status
            .signal()
            .or(status.code().filter(|code| (129..160).contains(code)).map(|code| code - 128))
        {
            Some(signal) => {
                let how = std::process::ExitStatus::from_raw(signal);
                let last = self.last_words.lock().expect("no holder panics").front().cloned();
                let words =
                    last.map_or_else(String::new, |line| format!(", after writing: {line}"));
                Silence::Failed(Failure::Crash(format!("the process died of {how}{words}")))
            }
            None => Silence::Quit(format!("it ended with {status}")),
        }
    }

    /// The end of its stderr, each line after a line break.
    pub fn last_words(&self) -> String {
        let last = self.last_words.lock().expect("no holder panics");
        last.iter().rev().map(|line| format!("\n  stderr:  {line}")).collect()
    }
}
