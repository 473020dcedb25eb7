//! Which build made a run, and where.

use std::process::Command;
use std::time::{SystemTime, UNIX_EPOCH};

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Provenance {
    pub version: String,
    /// Of the checkout that the binary lies in, with `-dirty` if that has changes.
    pub commit: Option<String>,
    /// `dev` or `release`.
    pub profile: String,
    /// Times are comparable only if this and the profile agree.
    pub machine: String,
    /// Seconds since 1970.
    pub started: u64,
}

impl Provenance {
    pub fn now() -> Provenance {
        let cores = system::resources::cores();
        let processor = processor().unwrap_or_else(|| std::env::consts::ARCH.to_owned());
        Provenance {
            version: env!("CARGO_PKG_VERSION").to_owned(),
            commit: commit(),
            profile: if cfg!(debug_assertions) { "dev" } else { "release" }.to_owned(),
            machine: format!("{processor}, {cores} cores, {}", std::env::consts::OS),
            started: SystemTime::now()
                .duration_since(UNIX_EPOCH)
                .map_or(0, |since| since.as_secs()),
        }
    }
}

fn processor() -> Option<String> {
    let info = std::fs::read_to_string("/proc/cpuinfo").ok()?;
    let line = info.lines().find(|line| line.starts_with("model name"))?;
    Some(line.split_once(':')?.1.trim().to_owned())
}

/// Asked at run time: a build script would rebuild the harness after every commit.
fn commit() -> Option<String> {
    let binary = std::env::current_exe().ok()?;
    let mut git = Command::new("git");
    git.args(["describe", "--always", "--dirty", "--abbrev=12", "--exclude=*"]);
    let output = git.current_dir(binary.parent()?).output().ok()?;
    output.status.success().then(|| String::from_utf8_lossy(&output.stdout).trim().to_owned())
}
