//! A command that goes on running while we talk to it.

use std::io;
use std::process::{ChildStderr, Command, ExitStatus};
use std::time::Duration;

use super::usage::Tree;
use super::warden::Warden;
use crate::resources::cpu_time_of;

/// It ends, with all that it has started, when it is dropped or this process dies.
pub struct Server {
    /// `None` only while it is dropped.
    warden: Option<Warden>,
    /// `None` if it had ended before it was looked for.
    id: Option<u32>,
    status: Option<ExitStatus>,
}

impl Server {
    /// Starts a command, and gives its stderr if that is piped.
    pub fn start(command: Command) -> io::Result<(Server, Option<ChildStderr>)> {
        let mut warden = Warden::start(command, None)?;
        let (id, stderr) = (Tree::below(warden.id()).child(), warden.stderr.take());
        Ok((Server { warden: Some(warden), id, status: None }, stderr))
    }

    /// The processor time of the command's own process.
    pub fn cpu_time(&self) -> Duration {
        self.id.map_or(Duration::ZERO, cpu_time_of)
    }

    /// Its status, if it has ended or does so within this time.
    pub fn status_within(&mut self, time: Duration) -> Option<ExitStatus> {
        if let (None, Some(warden)) = (self.status, &mut self.warden) {
            self.status = warden.status_within(time).ok().flatten();
        }
        self.status
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        // It fails only if the warden has been waited for.
        _ = self.warden.take().map(Warden::dismiss);
    }
}
