//! How many operations the probe checks in a second of processor time: in this process, and through
//! the adapter of PPL's boxes, whose time is counted too.
//!
//! `cargo bench -p harness --bench probe` needs Debian's `libppl-dev`.

use std::process::{Command, ExitCode};

use system::resources::children_cpu_time;

const SCRIPTS: &str = "20000";

/// The least rate through the adapter, and how many times that in process.
const THROUGH_ADAPTER: f64 = 20_000.0;
const IN_PROCESS: f64 = 10.0 * THROUGH_ADAPTER;

fn rate(subject: [&str; 2]) -> f64 {
    let folder = tempfile::tempdir().expect("a scratch folder");
    let probe = |scripts| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_harness"));
        command.current_dir(&folder).arg("probe").args(subject);
        let output = command.args(["--scripts", scripts, "--out", "out.json"]).output();
        let output = output.expect("the harness starts");
        assert_ne!(output.status.code(), Some(2), "{}", String::from_utf8_lossy(&output.stderr));
    };
    // The first run builds the adapter.
    probe("1");
    let before = children_cpu_time();
    probe(SCRIPTS);
    let seconds = (children_cpu_time() - before).as_secs_f64();
    let report = std::fs::read(folder.path().join("out.json")).expect("a report");
    let report: serde_json::Value = serde_json::from_slice(&report).expect("it is JSON");
    let number = |value: &serde_json::Value| value.as_f64().expect("a number");
    let (checked, laws) =
        (number(&report["checked"]), number(&report["operations"]["leq"]["checked"]));
    let operations = report["operations"].as_object().expect("a table").values();
    let inside: f64 = operations.map(|count| number(&count["nanoseconds"]) / 1e9).sum();
    println!(
        "{}: {:.0} a second, or {:.0} without `leq`; {:.0}% of the time is in the domain",
        report["title"],
        checked / seconds,
        (checked - laws) / seconds,
        100.0 * inside / seconds
    );
    checked / seconds
}

fn main() -> ExitCode {
    let adapter = concat!(env!("CARGO_MANIFEST_DIR"), "/../adapters/ppl-box.toml");
    let (outside, own) = (rate(["--library", adapter]), rate(["--domain", "intervals"]));
    println!("in process it is {:.1} times as fast", own / outside);
    ExitCode::from(u8::from(outside < THROUGH_ADAPTER || own < IN_PROCESS))
}
