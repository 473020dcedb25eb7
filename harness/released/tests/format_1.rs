//! Files that release 0.1.0 saved, and a domain written against it, with today's harness.

use std::path::Path;
use std::process::Command;

use serde_json::Value;

/// The flags with which `results.json`, `baseline.json` and the shards were made.
const SUITE: &str =
    "suite programs --domain zones,shape --solver tsmp,wto --context none --exhaustive";

struct Scratch(tempfile::TempDir);

impl Scratch {
    fn new() -> Scratch {
        Scratch(tempfile::tempdir().unwrap())
    }

    /// Runs among the saved files, with `OUT` for the scratch folder, and returns stdout.
    #[track_caller]
    fn run(&self, arguments: &str, status: i32) -> String {
        let out = self.0.path().to_str().unwrap();
        let output = Command::new(env!("CARGO_BIN_EXE_signs"))
            .current_dir(saved(""))
            .args(arguments.split(' ').map(|word| word.replace("OUT", out)))
            .output()
            .unwrap();
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());
        assert_eq!(output.status.code(), Some(status), "{stdout}{stderr}");
        stdout
    }
}

fn saved(name: &str) -> std::path::PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/format-1").join(name)
}

fn json(path: &Path) -> Value {
    serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap()
}

#[test]
fn the_sign_domain_passes_every_oracle() {
    let printed = Scratch::new().run("suite programs --domain signs --out OUT/signs.json", 0);
    assert!(printed.contains("; 0 findings"), "{printed}");
}

#[test]
fn old_results_and_baselines_compare_with_a_new_run() {
    let scratch = Scratch::new();
    scratch.run(&format!("{SUITE} --out OUT/new.json"), 0);
    for old in ["results.json", "baseline.json"] {
        let printed = scratch.run(&format!("compare {old} OUT/new.json"), 0);
        assert!(printed.contains("cells compared: 8"), "{printed}");
    }
}

#[test]
fn old_shards_merge_and_lose_nothing() {
    let scratch = Scratch::new();
    scratch.run("merge shard-1.json shard-2.json --out OUT/merged.json", 0);
    let merged = json(&scratch.0.path().join("merged.json"));
    for shard in ["shard-1.json", "shard-2.json"].map(|name| json(&saved(name))) {
        for list in ["programs", "cells"] {
            let (old, new) = (shard[list].as_array().unwrap(), merged[list].as_array().unwrap());
            assert!(!old.is_empty() && old.iter().all(|item| new.contains(item)), "{new:#?}");
        }
    }
}

#[test]
fn an_old_finding_is_reported_in_every_format() {
    let scratch = Scratch::new();
    for name in ["report.html", "report.md", "report.csv", "report.xml"] {
        scratch.run(&format!("report finding.json --out OUT/{name}"), 0);
        let text = std::fs::read_to_string(scratch.0.path().join(name)).unwrap();
        assert!(text.contains("countdown.pbj") && text.contains("verdicts"), "{text}");
    }
}

#[test]
fn an_old_adapter_still_fails_on_its_old_reduced_program() {
    let arguments = "suite reduced --tool unsound-mock.toml --no-reduce --out OUT/again.json";
    assert!(Scratch::new().run(arguments, 1).contains("FINDING"));
}
