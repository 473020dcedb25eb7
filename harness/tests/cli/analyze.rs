//! `analyze`, `run` and `list`.

use serde_json::json;

use crate::support::Folder;

const COUNTER: &str = "\
procedure main(n: int)
  i: int;
{
  assume(n >= 0);
  i := 0;
  while (i < n) i := i + 1;
  assert(i = n);
}
procedure other(x: int) {
  assert(x != 3);
}
";

fn folder() -> Folder {
    let folder = Folder::new();
    folder.write("p.pbj", COUNTER);
    folder
}

#[test]
fn verdicts_depend_on_the_domain() {
    let proved = folder().run("analyze p.pbj --domain zones --json").exits(0).json();
    assert_eq!(
        (&proved["format"], &proved["outcome"], &proved["verdict"]),
        (&json!(1), &json!("ok"), &json!("safe"))
    );
    let checks = json!([
        {"kind": "assert", "line": 7, "column": 3, "verdict": "proved"},
        {"kind": "assert", "line": 10, "column": 3, "verdict": "unreachable"},
    ]);
    assert_eq!(proved["checks"], checks);
    folder().run("analyze p.pbj --domain intervals").exits(1).prints("p.pbj:7:3: assert unknown");
    folder().run("analyze p.pbj").exits(0).prints("safe: 2 of 2 checks proved");
}

#[test]
fn a_violation_comes_with_a_seed_that_replays_it() {
    let found = folder().run("analyze p.pbj --entry other --json").exits(1).json();
    assert_eq!(
        (&found["verdict"], &found["checks"][1]["verdict"]),
        (&json!("unsafe"), &json!("violated"))
    );
    let seed = &found["checks"][1]["seed"];
    let replayed = folder()
        .run(&format!("run p.pbj --entry other --seed {seed} --runs 1 --json"))
        .exits(1)
        .json();
    let failure = &replayed["failures"][0];
    assert_eq!(
        (&failure["kind"], &failure["line"], &failure["seed"]),
        (&json!("assert"), &json!(10), seed)
    );
    folder().run("run p.pbj").exits(0).prints("0 failed");
}

#[test]
fn invariants_are_shown_in_the_programs_terms() {
    let shown =
        folder().run("analyze p.pbj --domain zones --invariants").prints("p.pbj:6:3: loop in main");
    assert!(shown.stdout.contains("i <= n") || shown.stdout.contains("n >= i"), "{}", shown.stdout);
}

#[test]
fn a_global_solver_gets_a_context_that_it_can_work_with() {
    folder()
        .run("analyze p.pbj --domain zones --solver wto")
        .exits(0)
        .prints("zones/wto/calls:1: ok");
    let refused = folder()
        .run("analyze p.pbj --domain zones --solver wto --context full --json")
        .exits(1)
        .json();
    assert_eq!(refused["outcome"], "inapplicable");
    assert!(refused["reason"].as_str().unwrap().contains("local solver"));
}

#[test]
fn the_list_names_every_axis() {
    folder()
        .run("list")
        .exits(0)
        .prints("zones")
        .prints("tsmp-restart")
        .prints("bounded:T")
        .prints("recursive");
    folder().run("completions bash").exits(0).prints("--exhaustive");
}
