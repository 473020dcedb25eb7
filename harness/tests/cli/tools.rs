//! `suite --tool`.

use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use crate::support::{Folder, Ran};

const MOCK: &str = include_str!("../../../adapters/unsound-mock.toml");

/// Takes every marker to be out of reach in a function that shifts to the right.
const SHIFT_MOCK: &str = r#"
    command = ["awk", "/^void query/ { shifts = 0 } />>/ { shifts = 1 } shifts && /MARK/ { print NR }", "{program}"]
    marker = "if ({condition}) MARK;"
    needs_main = false
    answers.proved = '^(\d+)$'
"#;

fn adapter(script: &str) -> String {
    format!("command = ['sh', '-c', '{script}', 'sh', '{{program}}']\nanswers.safe = 'SAFE'")
}

#[test]
fn the_unsound_mock_is_caught_on_generated_programs() {
    let folder = Folder::new();
    let flags = "--no-builtin --generate 8 --size 30 --jobs 1 --no-reduce --out out.json";
    let ran = folder.write("mock.toml", MOCK).run(&format!("suite --tool mock.toml {flags}"));
    ran.exits(1).prints("is proved by unsound-mock, but a run fails it");
    let outcomes = &folder.json("out.json")["summary"]["outcomes"];
    assert_eq!(outcomes["ok"].as_u64().unwrap() + outcomes["unsound"].as_u64().unwrap(), 8);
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
    folder.write("wrapped.toml", adapter("no-such-tool"));
    folder.run("suite a.pbj --tool wrapped.toml").exits(2).prints("no-such-tool");
    folder.write("slow.toml", adapter("sleep 600"));
    folder.run("suite a.pbj --tool slow.toml --timeout 0.1 --out out.json").exits(0);
    assert_eq!(folder.json("out.json")["cells"][0]["outcome"], "timeout");
}

#[test]
fn killing_the_suite_ends_what_the_tool_started() {
    let folder = Folder::new();
    let script = format!("setsid sleep 600 & echo $! > {}; wait", folder.path("pid").display());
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
    let is_scratch = |entry: std::fs::DirEntry| entry.path().join("program.c").exists();
    wait_until(&|| !std::fs::read_dir(folder.path("")).unwrap().flatten().any(is_scratch));
}

#[test]
fn many_wrong_answers_with_one_cause_are_one_folder_that_replays() {
    let folder = Folder::new();
    folder.write("shift.toml", SHIFT_MOCK);
    let suite = "suite generated:machine:3:400 --tool shift.toml --out out.json";
    folder.run(suite).exits(1).prints("right shift");
    let cell = &folder.json("out.json")["cells"][0];
    let mistakes = cell["mistakes"].as_array().unwrap();
    assert!(
        mistakes.len() > 2 && mistakes.iter().all(|it| it["fault"] == mistakes[0]["fault"]),
        "{cell}"
    );
    let file = |name: &str| format!("{}/{name}", mistakes[0]["fault"]["folder"].as_str().unwrap());
    let program = folder.read(&file("program.c"));
    assert!(program.lines().count() <= 5 && program.contains("MARK"), "{program}");
    let run = |script| Ran::of(&mut Command::new(folder.path(&file(script))));
    run("replay.sh").prints("reach_error() is reached");
    assert_eq!(run("analyze.sh").exits(0).stdout, folder.read(&file("output.txt")));

    let report = folder.read(&file("README.md"));
    let known = report.split_once("````toml\n").unwrap().1.replace("````", "");
    folder.write("shift.toml", format!("{SHIFT_MOCK}{known}"));
    folder.run(&format!("{suite} --no-reduce")).exits(0).prints("where it is reported");
    assert!(folder.read(&file("source.c")).ends_with("// constructs: right shift\n"));
    folder.write("shift.toml", format!("{SHIFT_MOCK}{}", known.replace("right", "left")));
    folder.run(&format!("{suite} --no-reduce")).exits(1);
}

#[test]
fn a_users_c_is_judged_by_native_runs_within_the_tools_bounds() {
    let folder = Folder::new();
    let program = |last: &str| {
        format!(
            "#include <assert.h>\nint __VERIFIER_nondet_int(void);\nint main(void) {{
              union {{ int a[2]; float f; }} u = {{0}}; int n = __VERIFIER_nondet_int();
              for (int i = 0; i < 5; i++) u.a[0]++;
              {last}\n}}"
        )
    };
    folder.write("yes.toml", adapter("echo SAFE"));
    folder.write("short.toml", adapter("echo SAFE") + "\nbounds.loops = 4");
    folder.write("fails.c", program("assert(n != 4711);"));
    folder.write("undefined.c", program("if (n == 2) assert(u.a[n] == 4711);"));
    let ran = folder.run("suite fails.c undefined.c --tool yes.toml --tool short.toml --no-reduce");
    ran.exits(1)
        .prints("fails.c, line 6, under tool:yes.toml")
        .prints("[4711]")
        .prints("; 1 finding");
}

#[test]
fn a_file_without_markers_is_asked_about_each_block() {
    let folder = Folder::new();
    let program = "int main(void) {\n if (1) {\n }\n if (0) {\n }\n}";
    let proves =
        |line| format!("command = ['echo', '{line}', '{{program}}']\nanswers.proved = '^(\\d)'");
    folder.write("a.c", program).write("wrong.toml", proves(2)).write("right.toml", proves(4));
    let ran =
        folder.run("suite a.c --tool wrong.toml --tool right.toml --no-reduce --out out.json");
    ran.exits(1).prints("a.c, line 2, under tool:wrong.toml").prints("; 1 finding");
    let report = folder.run("report out.json --format markdown").exits(0);
    report.prints("| tool:right.toml | tool:wrong.toml | a.c, line 4 | 1 | 0 |");
}

#[test]
fn a_suite_that_tests_nothing_is_bad_usage() {
    let folder = Folder::new();
    folder
        .write("yes.toml", adapter("echo SAFE"))
        .write("a.c", "int main(void) { return absent; }");
    let ran = folder.run("suite a.c --tool yes.toml").exits(2);
    ran.prints("cannot be run natively").says("nothing was tested");
}

#[test]
fn a_wrong_answer_before_a_hang_is_a_finding() {
    let folder = Folder::new();
    folder
        .write("a.pbj", "procedure main() { assert(0); }")
        .write("late.toml", adapter("echo SAFE; sleep 600"));
    let ran = folder.run("suite a.pbj --tool late.toml --timeout 1 --no-reduce").exits(1);
    ran.prints("but a run fails it; then no result after 1s");
}

#[test]
fn our_own_runs_reach_every_marker_of_a_machine_program() {
    let folder = Folder::new();
    let flags = "--domain intervals --solver wto --context none --out out.json";
    folder.run(&format!("suite generated:machine:1:600 {flags}")).exits(0);
    let results = folder.json("out.json");
    let checks = results["programs"][0]["checks"].as_array().unwrap().iter();
    let failed = checks.filter(|it| it["kind"] == "assert" && it["failing_seed"].is_u64()).count();
    let text = folder.run("generate --family machine --seed 1 --size 600").stdout;
    assert_eq!(failed, text.matches("reach_error();").count());
}

#[test]
fn a_saved_program_keeps_the_constructs_that_its_tokens_do_not_show() {
    let folder = Folder::new();
    let known = "\n[[known]]\nconstructs = ['narrowing']\nnote = 'reported'";
    let program = "void reach_error(void);\nint main(void) {\n reach_error();\n}\n";
    folder.write("yes.toml", adapter("echo SAFE") + known).write("a.c", program);
    folder.run("suite a.c --tool yes.toml --no-reduce").exits(1);
    folder.write("a.c", format!("{program}// constructs: narrowing\n"));
    folder.run("suite a.c --tool yes.toml --no-reduce").exits(0);
}

#[test]
fn a_tool_is_asked_only_what_a_task_asks() {
    let folder = Folder::new();
    let program = "#include <assert.h>\nvoid reach_error(void);\n\
                   int main(void) {\n assert(0);\n reach_error();\n}\n";
    let task = "format_version: '2.0'\ninput_files: a.c\nproperties:\n  - property_file: a.prp\n";
    folder.write("yes.toml", adapter("echo SAFE")).write("a.c", program).write("a.yml", task);
    let ask = |entry: &str, error: &str| {
        folder.write("a.prp", format!("CHECK( init({entry}()), LTL(G ! call({error}())) )"));
        folder.run("suite a.yml --tool yes.toml --no-reduce")
    };
    ask("main", "reach_error").exits(0);
    for (ran, name) in [(ask("start", "reach_error"), "`start`"), (ask("main", "fail"), "`fail`")] {
        let ran = ran.exits(2);
        assert!(ran.stdout.contains(name) || ran.stderr.contains(name), "{ran:?}");
    }
}

#[test]
fn shards_of_two_versions_of_an_adapter_are_not_merged() {
    let folder = Folder::new();
    folder
        .write("a.pbj", "procedure main() { assert(1); }")
        .write("b.pbj", "procedure main() { assert(2); }");
    let shard = |part: usize, script| {
        folder.write("tool.toml", adapter(script));
        folder
            .run(&format!("suite a.pbj b.pbj --tool tool.toml --shard {part}/2 --out {part}.json"))
            .exits(0);
    };
    shard(1, "echo SAFE");
    shard(2, "echo SAFE");
    folder.run("merge 1.json 2.json --out all.json").exits(0);
    shard(2, "echo; echo SAFE");
    folder.run("merge 1.json 2.json --out all.json").exits(2).says("different suites");
}
