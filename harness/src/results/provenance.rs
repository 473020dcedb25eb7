//! Which build made a run, and where.

use std::time::{SystemTime, UNIX_EPOCH};

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Provenance {
    pub version: String,
    /// Of the sources that were built, with `-dirty` if they had changes.
    pub commit: Option<String>,
    /// `dev` or `release`.
    pub profile: String,
    /// As `rustc --version` prints it. Release 0.1.0 did not record it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub compiler: Option<String>,
    /// Times are comparable only if this, the profile and the compiler agree.
    pub machine: String,
    /// Seconds since 1970.
    pub started: u64,
}

impl Provenance {
    pub fn now() -> Provenance {
        let cores = system::resources::cores();
        let processor = processor().unwrap_or_else(|| std::env::consts::ARCH.to_owned());
        let known = |text: &str| (!text.is_empty()).then(|| text.to_owned());
        Provenance {
            version: env!("CARGO_PKG_VERSION").to_owned(),
            commit: known(env!("SOUNDINGS_COMMIT")),
            compiler: known(env!("SOUNDINGS_COMPILER")),
            profile: env!("SOUNDINGS_PROFILE").to_owned(),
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
