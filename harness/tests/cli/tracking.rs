//! `compare`, `merge` and `report`, and the scripts around them.

use std::process::Command;

use serde_json::{Value, json};

use crate::support::{Folder, Ran, deterministic_cells};

const COUNTER: &str = "procedure main() i: int; {
  i := 0;
  while (i < 10) i := i + 1;
  assert(i = 10);
}";

const SMALL: &str = "--domain intervals,zones --solver tsmp --context none --jobs 1";

/// A folder with `old.json` and `baseline.json`, from a suite of one program.
fn with_a_run() -> Folder {
    let folder = Folder::new();
    folder.write("a.pbj", COUNTER);
    folder
        .run(&format!("suite a.pbj {SMALL} --out old.json --save-baseline baseline.json"))
        .exits(0);
    folder
}

/// Saves `from`, with the values at some JSON pointers replaced or added, as `new.json`.
fn edit(folder: &Folder, from: &str, changes: &[(&str, Value)]) {
    let mut results = folder.json(from);
    for (pointer, value) in changes {
        let (parent, key) = pointer.rsplit_once('/').unwrap();
        results.pointer_mut(parent).unwrap()[key] = value.clone();
    }
    folder.write("new.json", results.to_string());
}

fn finding(text: &str) -> Value {
    json!({"oracle": "laws", "message": text, "state": text, "command": text, "reduced": text})
}

#[test]
fn each_kind_of_regression_is_listed() {
    let folder = with_a_run();
    folder.run("compare old.json old.json").exits(0).prints("cells compared: 2; regressions: 0");
    for (pointer, value, line) in [
        ("/cells/0/verdicts", json!("?"), "a.pbj under intervals/tsmp/none: assert at 4:3"),
        (
            "/cells/1/finding",
            finding("odd"),
            "new findings (1):\n  a.pbj under zones/tsmp/none: laws: odd",
        ),
        ("/programs/0/findings", json!([finding("odd")]), "new findings (1):\n  a.pbj: laws"),
        ("/cells/0/outcome", json!("timeout"), "ok -> timeout"),
        ("/programs/0/error", json!({"message": "", "unsupported": true}), "read -> unreadable"),
        ("/cells/0/counters/evaluations", json!(999), "-> 999"),
    ] {
        edit(&folder, "old.json", &[(pointer, value)]);
        folder.run("compare old.json new.json").exits(1).prints(line).prints("regressions: 1");
        folder.run("compare baseline.json new.json").exits(1).prints(line);
        folder.run("compare new.json new.json").exits(0);
    }
    folder.run("compare new.json old.json").exits(0).prints("cells that do less work: 1");
    folder.run("compare old.json new.json --tolerance 100000").exits(0);
}

#[test]
fn only_like_is_compared_with_like() {
    let folder = with_a_run();
    let compare = |changes: &[(&str, Value)]| {
        edit(&folder, "old.json", changes);
        folder.run("compare old.json new.json")
    };
    let slow = ("/cells/0/cpu_seconds", json!(9.0));
    let hungry = ("/cells/0/counters/allocations", json!(1 << 30));
    compare(std::slice::from_ref(&slow)).exits(1).prints("intervals: 0.00 s -> 9.00 s");
    let elsewhere = ("/run/machine", json!("abacus"));
    compare(&[slow.clone(), elsewhere.clone()])
        .exits(0)
        .prints("not compared: the machines differ");
    compare(&[hungry.clone(), elsewhere]).exits(1).prints("allocations");
    compare(&[slow, hungry, ("/run/profile", json!("other"))])
        .exits(0)
        .prints("the profiles differ");
    folder.run("compare baseline.json new.json").exits(0).prints("a baseline has none");
    let upgraded =
        [("/cells/0/counters/allocations", json!(1 << 30)), ("/run/compiler", json!("rustc 9"))];
    compare(&upgraded).exits(0).prints("the compilers differ");
    compare(&[("/plan/limits/memory", json!(1))]).exits(0).prints("different limits");
    compare(&[("/programs/0/digest", json!("0"))]).exits(2).says("no cell in common");
    compare(&[("/format", json!(99))]).exits(2).says("newer than this harness");
}

#[test]
fn a_comparison_of_a_few_cells_among_many_is_no_pass() {
    let folder = with_a_run();
    folder.run("suite a.pbj --domain intervals,zones --out many.json").exits(0);
    folder
        .run("compare many.json old.json --tolerance 100")
        .exits(2)
        .says("most cells have no counterpart");
    folder
        .run("compare many.json old.json --tolerance 100 --partial")
        .exits(0)
        .prints("cells compared: 2");
}

#[test]
fn the_first_lines_say_what_was_found_and_what_to_pick() {
    let folder = Folder::new();
    let relational = "procedure main(n: int) m: int; { m := n + 1; assert(m > n); }";
    (0..4).for_each(|number| _ = folder.write(&format!("programs/{number}.pbj"), relational));
    let ran = folder.run(&format!("suite programs {SMALL} --out r.json")).exits(0);
    assert!(ran.stdout.starts_with("found: nothing\n\nunbeaten in both"), "{}", ran.stdout);
    ran.prints("zones/tsmp/none").prints("100.0 ± 0.0");
    folder
        .run("report r.json --format markdown")
        .exits(0)
        .prints("## Unbeaten")
        .prints("100.0 ± 0.0");
}

#[test]
fn two_binaries_are_timed_in_turn() {
    let folder = Folder::new();
    std::os::unix::fs::symlink(env!("CARGO_BIN_EXE_harness"), folder.path("h")).unwrap();
    folder.write("a.pbj", COUNTER);
    let flags = "-- a.pbj --domain zones --solver tsmp --context none";
    let ran = folder.run(&format!("compare --time h h --tolerance 100000 {flags}")).exits(0);
    ran.prints("zones").prints("whole process").prints("10 rounds: no slowdown");
    folder.run("compare --time h missing -- --domain x").exits(2).says("unknown domain `x`");
    folder.run(&format!("compare --time h missing {flags}")).exits(2).says("cannot run missing");
}

#[test]
fn shards_merge_to_the_whole() {
    let folder = Folder::new();
    let suite = |more: &str| {
        folder.run(&format!("suite --no-builtin --generate 7 --size 20 {SMALL} {more}")).exits(0)
    };
    suite("--out whole.json");
    (1..=3).for_each(|index| _ = suite(&format!("--shard {index}/3 --out {index}.json")));
    folder.run("merge 3.json 1.json 2.json --out merged.json").exits(0).prints("14 cells");
    let (whole, merged) = (folder.json("whole.json"), folder.json("merged.json"));
    assert_eq!(deterministic_cells(&whole), deterministic_cells(&merged));
    for part in ["plan", "summary", "programs"] {
        assert_eq!(whole[part], merged[part]);
    }

    suite("--shard 3/3 --seed 2 --out other.json");
    suite("--shard 2/2 --out half.json");
    suite("--shard 3/3 --memory 999 --out roomy.json");
    edit(&folder, "3.json", &[("/run/profile", json!("other"))]);
    for (third, why) in [
        ("", "missing shards: 3/3"),
        ("3.json 1.json", "shard 1/3 is given twice"),
        ("other.json", "different suites"),
        ("roomy.json", "different limits"),
        ("half.json", "one of 2 shards"),
        ("whole.json", "not the results of a run with --shard"),
        ("new.json", "different builds"),
    ] {
        folder.run(&format!("merge 1.json 2.json {third} --out bad.json")).exits(2).says(why);
    }
    assert!(!folder.path("bad.json").exists());

    edit(
        &folder,
        "3.json",
        &[("/run/machine", json!("abacus")), ("/cells/0/finding", finding("odd"))],
    );
    folder.run("merge 1.json 2.json new.json --out mixed.json").exits(1);
    folder.run("compare mixed.json whole.json").exits(0).prints("the machines differ");
}

#[test]
fn a_report_is_on_the_latest_run_with_the_trend_of_all() {
    let folder = with_a_run();
    folder.run("report").exits(2).says("results/runs");
    folder.run("report baseline.json").exits(2).says("is a baseline");
    folder.run("report old.json --out old.json").exits(2).says("would overwrite");
    edit(
        &folder,
        "old.json",
        &[("/run/started", json!(0)), ("/cells/0/finding", finding("bygone"))],
    );
    folder.write("results/runs/z.json", folder.read("new.json"));
    folder
        .write("results/runs/a.json", folder.read("old.json"))
        .write("results/runs/cut.json", "{");

    folder.run("report --out page.html").exits(0).says("cut.json: the results file is truncated");
    let page = folder.read("page.html");
    assert_eq!(page.matches("<svg").count(), 4);
    assert!(
        page.contains("zones/tsmp/none: 1 ok")
            && page.contains("1970-01-01")
            && !page.contains("bygone")
    );
    assert!(!page.contains("src=") && !page.contains("href="));
    folder.run("report --out page.md").exits(0);
    assert!(folder.read("page.md").contains("| zones | 1 | 1 | "));
    folder.run("report --format csv").exits(0).prints("\na.pbj,zones,tsmp,none,ok,1,1,1,1,");
    folder
        .run("report new.json --format junit")
        .exits(0)
        .prints(r#"tests="2" failures="1" errors="0""#);
}

#[test]
fn outside_text_stays_text_in_every_format() {
    const MARKUP: &str = "=1+1,\"<script>[a](b)|```\u{1}]]>";
    let folder = with_a_run();
    let mut changes = vec![("/cells/0/finding", finding(MARKUP))];
    let texts = [
        "/cells/0/program",
        "/cells/0/domain",
        "/cells/0/solver",
        "/cells/0/context",
        "/run/commit",
    ];
    changes.extend(texts.map(|pointer| (pointer, json!(MARKUP))));
    edit(&folder, "old.json", &changes);
    let report = |format: &str| -> Ran {
        folder.run(&format!("report new.json --format {format}")).exits(0)
    };
    for format in ["html", "junit"] {
        let text = report(format).prints("&quot;&lt;script&gt;").stdout;
        assert!(
            !text.contains("<script") && !text.contains('\u{1}') && !text.contains("]]>"),
            "{text}"
        );
    }
    let block = format!("````\n{MARKUP}\n````");
    let prose = report("markdown").prints(&block).stdout.replace(&block, "");
    assert!(
        !prose.contains("<script") && !prose.contains("[a]") && !prose.contains(")|"),
        "{prose}"
    );
    let table = report("csv").stdout;
    let rows = csv::Reader::from_reader(table.as_bytes()).into_records().map(Result::unwrap);
    let fields: Vec<String> =
        rows.flat_map(|row| Vec::from_iter(row.iter().map(str::to_owned))).collect();
    assert_eq!(fields.iter().filter(|field| field.contains(MARKUP)).count(), 5);
    assert!(fields.iter().all(|field| !field.starts_with('=')));
}

/// A script of this repository, run in the folder with the binary under test.
fn script(folder: &Folder, name: &str) -> Command {
    let mut command = Command::new(format!("{}/../scripts/{name}", env!("CARGO_MANIFEST_DIR")));
    command.current_dir(folder.path("")).env("HARNESS", env!("CARGO_BIN_EXE_harness"));
    command
}

#[test]
fn a_night_is_compared_with_the_one_before() {
    let folder = Folder::new();
    folder.write("a.pbj", COUNTER);
    let night = |flags: &str| {
        let mut nightly = script(&folder, "nightly");
        nightly
            .env("NIGHTLY_STATE", "state")
            .env("NIGHTLY_TARGETS", "")
            .env("NIGHTLY_PROBES", "zones")
            .env("NIGHTLY_CSMITH", "0")
            .env("NIGHTLY_ADAPTERS", "");
        Ran::of(
            nightly
                .env("NIGHTLY_SUITE", format!("a.pbj --size 20 --no-reduce {SMALL} {flags}"))
                .arg("1"),
        )
    };
    night("").exits(0).prints("this is the first night").prints("ok       seed-");
    night("--fuel 2").exits(1).prints("FINDING  compare").prints("FINDING  seed-");
    assert!(folder.read("state/latest/compare.log").contains("ok -> diverged"));
    assert!(folder.read("state/latest/report.html").contains("no fixpoint after 2 evaluations"));
    night("--no-such-flag").exits(2).prints("BROKEN   suite");
}

#[test]
fn a_local_cluster_gives_the_unsharded_results_where_parallel_is_installed() {
    if Command::new("parallel").arg("--version").output().is_err() {
        return;
    }
    let folder = Folder::new();
    folder.write("two words/a.pbj", COUNTER).write("hosts", "# This machine, without ssh.\n2/:\n");
    let suite = ["two words", "--generate=5", "--size=20", "--domain=zones", "--solver=wto"];
    Ran::of(folder.command("suite --jobs 1 --out whole.json").args(suite)).exits(0);
    let cluster = |flags: &[&str]| {
        let own = ["--hosts", "hosts", "--shards", "3", "--out", "spread.json", "--"];
        Ran::of(script(&folder, "cluster").args(own).args(flags))
    };
    cluster(&suite).exits(0);
    let cells = |name| deterministic_cells(&folder.json(name));
    assert_eq!(cells("whole.json"), cells("spread.json"));
    folder.write("two words/malformed.pbj", "procedure");
    cluster(&suite).exits(2).says("malformed.pbj");
    assert_eq!(folder.json("spread.json")["summary"]["unreadable"], 1);
    assert_eq!(cells("whole.json"), cells("spread.json"));
    cluster(&["--domain=zonez"]).exits(2).says("did you mean `zones`");
}
