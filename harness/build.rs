//! Records which commit, compiler and profile this build comes from.

use std::path::Path;
use std::process::Command;

/// What goes into the binary, from this folder.
const SOURCES: [&str; 10] = [
    "src",
    "c",
    "generator",
    "machine",
    "probe",
    "system",
    "../domains/src",
    "../suites",
    "../Cargo.toml",
    "../Cargo.lock",
];

fn output(program: &str, arguments: &[&str]) -> Option<String> {
    let output = Command::new(program).args(arguments).output().ok()?;
    output.status.success().then(|| String::from_utf8_lossy(&output.stdout).trim().to_owned())
}

/// `None` unless a repository tracks these sources. A package that merely lies in one has no commit.
fn commit() -> Option<String> {
    output("git", &["ls-files", "--error-unmatch", "build.rs"])?;
    let history =
        ["HEAD", "logs/HEAD"].map(|name| output("git", &["rev-parse", "--git-path", name]));
    let watched = history.iter().flatten().map(String::as_str).chain(SOURCES);
    for path in watched.filter(|path| Path::new(path).exists()) {
        println!("cargo::rerun-if-changed={path}");
    }
    let status = ["--no-optional-locks", "status", "--porcelain", "--"];
    let changes = output("git", &[&status[..], &SOURCES].concat());
    let mark = if changes.is_some_and(|it| it.is_empty()) { "" } else { "-dirty" };
    Some(output("git", &["rev-parse", "--short=12", "HEAD"])? + mark)
}

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    let compiler = std::env::var("RUSTC").ok().and_then(|rustc| output(&rustc, &["--version"]));
    for (name, value) in [("SOUNDINGS_COMMIT", commit()), ("SOUNDINGS_COMPILER", compiler)] {
        println!("cargo::rustc-env={name}={}", value.unwrap_or_default());
    }
    let is_release = std::env::var("PROFILE").is_ok_and(|profile| profile == "release");
    println!("cargo::rustc-env=SOUNDINGS_PROFILE={}", if is_release { "release" } else { "dev" });
}
