//! A suite that is killed loses nothing and leaves nothing behind.
#![cfg(target_os = "linux")]

use std::fs;
use std::process::Stdio;
use std::time::Duration;

use crate::support::{Folder, deterministic_cells};

const SUITE: &str = "suite --no-builtin --generate 200 --family numeric --domain zones --jobs 2";

fn wait_until(mut condition: impl FnMut() -> bool) {
    for _ in 0..30_000 {
        if condition() {
            return;
        }
        std::thread::sleep(Duration::from_millis(2));
    }
    panic!("it never happened");
}

/// The processes that are running in a folder.
fn processes_in(folder: &Folder) -> usize {
    let here = folder.path("").canonicalize().unwrap();
    let all = fs::read_dir("/proc").unwrap().flatten();
    all.filter(|process| fs::read_link(process.path().join("cwd")).is_ok_and(|cwd| cwd == here))
        .count()
}

#[test]
fn a_killed_suite_is_resumed_to_the_same_result() {
    let folder = Folder::new();
    folder.run(&format!("{SUITE} --out r.json")).exits(0);
    let (whole, earlier_file) = (folder.json("r.json"), folder.read("r.json"));

    let mut suite =
        folder.command(&format!("{SUITE} --out r.json")).stderr(Stdio::null()).spawn().unwrap();
    let journal = || fs::read_to_string(folder.path("r.json.partial")).unwrap_or_default();
    wait_until(|| journal().matches("{\"cell\"").count() >= 5);
    suite.kill().unwrap();
    suite.wait().unwrap();
    wait_until(|| processes_in(&folder) == 0);
    assert_eq!(folder.read("r.json"), earlier_file);

    folder.write("r.json.partial", journal() + "{\"cell\":{\"prog");
    folder.run(&format!("{SUITE} --seed 2 --out r.json --resume")).exits(2).says("cannot resume");
    folder
        .run(&format!("{SUITE} --memory 1 --out r.json --resume"))
        .exits(2)
        .says("different limits");
    // Another run to the same file, with no `--resume`, does not cost the first its journal.
    folder.run("suite scaled:lists:1 --domain zones --out r.json").exits(0).says("is kept as");
    folder.run(&format!("{SUITE} --out r.json --resume")).exits(0).says("an earlier run finished");
    assert_eq!(deterministic_cells(&folder.json("r.json")), deterministic_cells(&whole));
    assert!(!folder.path("r.json.partial").exists() && !folder.path("r.json.partial.1").exists());
}
