//! A library in any language, reached through an adapter that speaks the line protocol.

mod domain;
mod handshake;
mod link;
mod process;
mod translate;
mod wire;

use std::time::Duration;

pub use domain::Foreign;
pub use link::{Interruption, Link};
use process::{Process, Silence};

use crate::operation::Kind;
use crate::script::Sort;
use crate::subject::{Answer, Broken, Failure, Profile, Reply, Request, Subject};

/// The version of the protocol.
pub const VERSION: u32 = 1;

/// Requests are sent ahead of their replies, up to this many bytes. That fits the buffer between the
/// processes, so neither can be stuck writing while the other is.
const BYTES_AHEAD: usize = 16 << 10;

/// If the adapter reports no times, one batch in this many is sent a request at a time, and timed.
const TIMED_BATCHES: u64 = 32;

/// How to start an adapter.
#[derive(Clone, Debug)]
pub struct Launch {
    /// What messages call it.
    pub name: String,
    pub command: Vec<String>,
    /// What must be installed, for when it does not start.
    pub needs: Option<String>,
    /// Kinds whose plainest example fails in the library itself, and is no slip of the adapter.
    pub confirmed: Vec<Kind>,
    /// For each request.
    pub timeout: Duration,
    pub megabytes: u64,
}

pub struct Library {
    launch: Launch,
    profile: Profile,
    /// Started again after it is lost.
    process: Option<Process>,
    /// The sort of each value that the process holds.
    sorts: Vec<Option<Sort>>,
    batches: u64,
    reports_times: bool,
    /// The requests and replies so far, while the handshake wants them.
    transcript: Option<String>,
}

impl Library {
    /// Starts the adapter, and checks it.
    pub fn connect(launch: Launch) -> Result<Library, Broken> {
        let (process, profile) = handshake::greet(&launch)?;
        let mut library = Library {
            launch,
            profile,
            process: Some(process),
            sorts: Vec::new(),
            batches: 0,
            reports_times: false,
            transcript: None,
        };
        handshake::check(&mut library)?;
        Ok(library)
    }

    /// What the current process has used.
    pub fn cpu_time(&self) -> Duration {
        self.process.as_ref().map_or(Duration::ZERO, Process::cpu_time)
    }

    /// Sends these lines, and reads a reply to each. Returns whether the process lives.
    fn exchange(
        &mut self,
        process: &mut Process,
        text: &str,
        requests: &[Request<'_>],
        replies: &mut Vec<Reply>,
    ) -> Result<bool, Broken> {
        process.send(text);
        for (request, sent) in requests.iter().zip(text.lines()) {
            let operands = &request.operands[..request.operation.arity()];
            let sort_of = |&operand: &usize| self.sorts.get(operand).copied().flatten();
            // It was sent before we knew that an operand was never made, so any reply will do.
            let is_moot = operands.iter().any(|operand| sort_of(operand).is_none());
            let sort =
                (!is_moot).then(|| Sort::of(request.operation, operands.first().and_then(sort_of)));
            let received = process.receive(self.launch.timeout);
            if let Some(transcript) = &mut self.transcript {
                let shown =
                    received.as_ref().map_or("(none)".to_owned(), |line| wire::clipped(line));
                *transcript += &format!("  request: {sent}\n  reply:   {shown}\n");
            }
            let broken = |why: String| {
                Broken(format!(
                    "the adapter {} is broken: {why}\n  request: {}",
                    self.launch.name,
                    wire::clipped(sent)
                ))
            };
            let reply = match (received, sort) {
                (Ok(_), None) => Reply { answer: Answer::Done, nanoseconds: None },
                (Ok(line), Some(sort)) => {
                    wire::read_reply(line, request.operation, sort).map_err(|why| {
                        Broken(format!("{}\n  reply:   {}", broken(why), wire::clipped(line)))
                    })?
                }
                (Err(_), None) => return Ok(false),
                (Err(Silence::Failed(failure)), _) => {
                    replies.push(Reply { answer: Answer::Failed(failure), nanoseconds: None });
                    return Ok(false);
                }
                (Err(Silence::Quit(how)), _) => {
                    return Err(Broken(format!(
                        "{}\n  reply:   (none){}",
                        broken(how),
                        process.last_words()
                    )));
                }
            };
            if request.operation.makes_value() {
                self.sorts.resize(self.sorts.len().max(request.result + 1), None);
                let has_raised = matches!(reply.answer, Answer::Failed(Failure::Crash(_)));
                self.sorts[request.result] = sort.filter(|_| !has_raised);
            }
            self.reports_times |= reply.nanoseconds.is_some();
            replies.push(reply);
        }
        Ok(true)
    }
}

impl Subject for Library {
    fn profile(&self) -> &Profile {
        &self.profile
    }

    fn run(&mut self, requests: &[Request<'_>]) -> Result<Vec<Reply>, Broken> {
        let mut process = match self.process.take() {
            Some(process) => process,
            None => {
                self.sorts.clear();
                handshake::greet(&self.launch)?.0
            }
        };
        self.batches += 1;
        let is_timed = !self.reports_times && self.batches.is_multiple_of(TIMED_BATCHES);
        let (mut replies, mut text) = (Vec::with_capacity(requests.len()), String::new());
        while replies.len() < requests.len() {
            let (rest, mut count) = (&requests[replies.len()..], 0);
            text.clear();
            while count < rest.len() && (count == 0 || !is_timed && text.len() < BYTES_AHEAD) {
                wire::write_request(&mut text, &rest[count]);
                count += 1;
            }
            let started = std::time::Instant::now();
            if !self.exchange(&mut process, &text, &rest[..count], &mut replies)? {
                return Ok(replies);
            }
            if let Some(reply) = replies.last_mut().filter(|_| is_timed) {
                reply.nanoseconds.get_or_insert(started.elapsed().as_nanos() as u64);
            }
        }
        self.process = Some(process);
        Ok(replies)
    }
}
