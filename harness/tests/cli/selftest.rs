//! `harness selftest`, and a domain from outside the library.

use std::path::Path;
use std::process::Command;

use crate::support::{Folder, Ran};

#[test]
fn every_fault_is_caught_within_the_default_budget() {
    let report = Folder::new().run("selftest --no-reduce --json").exits(0).json();
    let faults = report["faults"].as_array().unwrap();
    assert!(faults.len() >= 25);
    for oracle in ["membership", "verdicts", "fixpoint", "laws", "fuel", "time", "memory", "crash"]
    {
        assert!(faults.iter().any(|fault| fault["oracle"] == oracle), "{oracle} catches nothing");
    }
}

#[test]
fn caught_faults_are_reduced_and_saved() {
    let folder = Folder::new();
    let ran = folder.run("selftest less-as-at-most panic iteration-cap --findings caught --json");
    assert!(ran.exits(0).json()["median_reduced_lines"].as_u64().unwrap() <= 12);
    assert_eq!(std::fs::read_dir(folder.path("caught")).unwrap().count(), 3);
    folder.run("suite caught --domain intervals,zones").exits(0);
}

#[test]
fn a_fault_that_escapes_fails_the_command() {
    Folder::new().run("selftest hang --generate 0").exits(1).prints("ESCAPED");
}

#[test]
fn faults_are_listed_only_by_the_selftest() {
    let folder = Folder::new();
    folder.run("selftest --list").exits(0).prints("flooring-remainder");
    folder.run("selftest hung").exits(2).says("did you mean `hang`?");
    assert!(!folder.run("list").exits(0).stdout.contains("fault:"));
}

#[test]
fn the_sign_example_gets_every_command() {
    let binary = Path::new(env!("CARGO_BIN_EXE_harness")).with_file_name("examples/signs");
    // `cargo test` builds examples unless it is told which tests to build.
    if !binary.exists() {
        let mut build = Command::new(env!("CARGO"));
        build
            .args(["build", "--example", "signs"])
            .args((env!("SOUNDINGS_PROFILE") == "release").then_some("--release"));
        assert!(build.status().unwrap().success());
    }
    let folder = Folder::new();
    let signs = |arguments: &str| {
        Ran::of(Command::new(&binary).current_dir(folder.path("")).args(arguments.split(' ')))
    };
    signs("list").exits(0).prints("signs");
    signs("suite --domain signs --no-builtin --generate 12").exits(0).prints("0 findings");

    let program = |claim| format!("procedure main(x: int) {{ if (x < 0) assert({claim}); }}");
    folder.write("signs.pbj", program("x * x > 0")).write("sizes.pbj", program("x * x >= 1"));
    signs("analyze signs.pbj --domain signs").exits(0);
    signs("analyze sizes.pbj --domain signs").exits(1);
}
