//! `suite --tool`.

use std::process::Stdio;
use std::time::{Duration, Instant};

use crate::support::Folder;

const MOCK: &str = include_str!("../../../adapters/unsound-mock.toml");

fn adapter(script: &str) -> String {
    format!("command = ['sh', '-c', '{script}', 'sh', '{{program}}']\nanswers.safe = 'SAFE'")
}

#[test]
fn the_unsound_mock_is_caught_on_generated_programs() {
    let folder = Folder::new();
    let flags = "--no-builtin --generate 30 --size 30 --jobs 1 --no-reduce --out out.json";
    let ran = folder.write("mock.toml", MOCK).run(&format!("suite --tool mock.toml {flags}"));
    ran.exits(1).prints("is proved by unsound-mock, but a run fails it");
    let outcomes = &folder.json("out.json")["summary"]["outcomes"];
    assert_eq!(outcomes["ok"].as_u64().unwrap() + outcomes["unsound"].as_u64().unwrap(), 30);
}

#[test]
fn a_finding_against_a_tool_is_reduced() {
    let folder = Folder::new();
    let program =
        "procedure main(x: int) i: int; { assume(x = 3); i := 0; while (i < 3) i := i + 1;
        assert(i > 0); assert(x != i); }";
    folder.write("mock.toml", MOCK).write("a.pbj", program);
    folder.run("suite a.pbj --tool mock.toml --out out.json").exits(1);
    let finding = &folder.json("out.json")["cells"][0]["finding"];
    let saved = finding["saved_as"].as_str().unwrap();
    assert!(!folder.read(saved).contains("while"));
    folder
        .run(&format!("suite {saved} --tool mock.toml --no-reduce"))
        .exits(1)
        .prints("(verdicts)");
}

#[test]
fn a_tool_is_blamed_only_for_runs_that_the_c_program_has() {
    let folder = Folder::new();
    folder.write("yes.toml", adapter("echo SAFE"));
    folder.write("small.pbj", "procedure main(x: int) { assume(x = 7); assert(x < 0); }");
    folder.write("large.pbj", "procedure main() x: int; { x := 4294967296; assert(x < 0); }");
    folder.run("suite small.pbj --tool yes.toml --no-reduce").exits(1).prints("calls return [7]");
    folder.run("suite large.pbj --tool yes.toml").exits(0);
}

#[test]
fn what_goes_wrong_with_a_tool_is_named() {
    let folder = Folder::new();
    folder.write("a.pbj", "procedure main() { assert(1); }");
    folder.run("suite a.pbj --tool none.toml").exits(2).says("none.toml");
    folder.write("mute.toml", adapter("exit 3"));
    folder.run("suite a.pbj --tool mute.toml --no-reduce").exits(1).prints("no pattern matches");
    folder.write("slow.toml", adapter("sleep 600"));
    folder.run("suite a.pbj --tool slow.toml --timeout 0.1 --out out.json").exits(0);
    assert_eq!(folder.json("out.json")["cells"][0]["outcome"], "timeout");
}

#[test]
fn killing_the_suite_ends_what_the_tool_started() {
    let folder = Folder::new();
    let script = format!("sleep 600 & echo $! > {}; wait", folder.path("pid").display());
    folder
        .write("slow.toml", adapter(&script))
        .write("pid", "")
        .write("a.pbj", "procedure main() {}");
    let mut command = folder.command("suite a.pbj --tool slow.toml");
    let mut suite = command.env("TMPDIR", folder.path("")).stderr(Stdio::null()).spawn().unwrap();
    let started = Instant::now();
    let wait_until = |done: &dyn Fn() -> bool| {
        while !done() {
            assert!(started.elapsed() < Duration::from_secs(120), "waited in vain");
            std::thread::sleep(Duration::from_millis(10));
        }
    };
    wait_until(&|| folder.read("pid").ends_with('\n'));
    suite.kill().unwrap();
    suite.wait().unwrap();
    let stat = format!("/proc/{}/stat", folder.read("pid").trim());
    wait_until(&|| std::fs::read_to_string(&stat).map_or(true, |stat| stat.contains(") Z ")));
}
