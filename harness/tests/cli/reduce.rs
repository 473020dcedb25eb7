//! `harness reduce`, and the reduction of a suite's findings.

use std::fs;

use crate::support::Folder;

const FAULTY: &str = "--domain fault:flooring-remainder --solver tsmp --context none";

/// Only the remainder matters.
fn program(divisor: u32) -> String {
    format!(
        "global total: int;
         procedure main(x: int) i, rest: int; {{
           total := 0; i := 0;
           while (i < 3) {{ add(i); i := i + 1; }}
           if (x < 0) {{ rest := x % {divisor}; total := total + rest; }}
           assert(i = 3);
         }}
         procedure add(amount: int) {{ total := total + amount; }}"
    )
}

#[test]
fn a_reduced_program_is_small_explains_itself_and_keeps_its_finding() {
    let folder = Folder::new();
    folder.write("big.pbj", program(7));
    folder.run(&format!("reduce big.pbj {FAULTY} --out small.pbj")).exits(0);
    let small = folder.read("small.pbj");
    assert!(small.lines().filter(|line| !line.starts_with("//")).count() <= 6, "{small}");
    for field in [FAULTY, "// seed: ", "// concrete state: ", "// abstract fact: "] {
        assert!(small.contains(field), "no `{field}` in\n{small}");
    }
    let line = small.lines().find_map(|line| line.strip_prefix("// line: ")).unwrap();
    let again = folder.run(&format!("suite small.pbj {FAULTY} --no-reduce")).exits(1);
    again.prints(&format!("FINDING (membership) small.pbj, line {line},"));
    folder.run("suite small.pbj --domain intervals").exits(0);
}

#[test]
fn a_suite_saves_one_file_for_a_group_of_findings() {
    let folder = Folder::new();
    folder.write("in/a.pbj", program(7)).write("in/b.pbj", program(5));
    folder
        .run(&format!("suite in {FAULTY} --out results.json"))
        .exits(1)
        .prints("reduced: findings/");
    assert_eq!(fs::read_dir(folder.path("findings")).unwrap().count(), 1);
    let results = folder.json("results.json");
    let saved = |cell: usize| results["cells"][cell]["finding"]["saved_as"].as_str().unwrap();
    assert_eq!(saved(0), saved(1));
}

#[test]
fn a_folder_that_cannot_be_written_loses_no_result() {
    let folder = Folder::new();
    folder.write("a.pbj", program(7)).write("findings", "a file");
    folder.run(&format!("suite a.pbj {FAULTY} --out results.json")).exits(1).says("cannot create");
    assert!(folder.json("results.json")["cells"][0]["finding"]["reduced"].is_string());
}

#[test]
fn what_cannot_be_reduced_is_refused_with_the_reason() {
    let folder = Folder::new();
    folder.write("fine.pbj", program(7));
    folder.write(
        "weak.pbj",
        "// proved-by: intervals\nprocedure main(x: int) { assert(x * x >= x); }",
    );
    folder.run("reduce fine.pbj --domain zones").exits(2).says("has no finding");
    folder.run("reduce weak.pbj --domain intervals").exits(2).says("what a comment");
    folder.run("reduce fine.pbj --domain zone").exits(2).says("did you mean `zones`?");
    folder.run("reduce fine.pbj --domain zones --solver tsnp").exits(2).says("unknown solver");
    folder.run("reduce missing.pbj --domain zones").exits(2).says("missing.pbj");
}
