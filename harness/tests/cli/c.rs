//! C files and task files, and `auto`.

use std::fs::{Permissions, set_permissions};
use std::os::unix::fs::PermissionsExt;

use crate::support::{Folder, Ran};

const PHASES: &str = "\
int main(void) {
  unsigned x = 0, y = 5000;
  while (x < 10000) {
    if (x >= 5000) y++;
    x++;
  }
  __VERIFIER_assert(x == y);
  if (unknown() > 7) reach_error();
}
";

const LEAK: &str = "#include <stdlib.h>\nint main(void) {\n  int *p = malloc(sizeof *p);\n}\n";

fn task(input: &str, property: &str, safe: bool) -> String {
    format!(
        "format_version: '2.0'\ninput_files: '{input}'\nproperties:\n  \
         - property_file: ../{property}.prp\n    expected_verdict: {safe}\n"
    )
}

#[test]
fn auto_proves_and_refutes_at_c_lines_with_a_seed_that_replays() {
    let folder = Folder::new();
    let answer = folder.write("phases.c", PHASES).run("analyze phases.c --json").exits(1).json();
    let checks = answer["checks"].as_array().unwrap().iter();
    let checks: Vec<_> =
        checks.map(|it| format!("{}:{} {}", it["line"], it["column"], it["verdict"])).collect();
    assert_eq!(checks, ["7:3 \"proved\"", "8:22 \"violated\""]);
    let replay = format!("run phases.c --seed {} --runs 1", answer["seed"]);
    folder.run(&replay).exits(1).prints("phases.c:8:22: assert fails");
}

#[test]
fn a_program_without_choices_gets_one_long_run() {
    let folder = Folder::new();
    folder.write("long.c", "int main(void) { int i = 0; while (i < 1200000) i++; reach_error(); }");
    folder.run("analyze long.c").exits(1).prints("violated (replay with `run --seed 0 --runs 1`)");
    folder.run("run long.c --seed 0 --runs 1").exits(1).prints("assert fails");
}

#[test]
fn auto_stops_at_the_first_configuration_that_suffices() {
    let folder = Folder::new();
    folder.write("easy.pbj", "procedure main() x: int; { x := 1; assert(x > 0); }");
    let answer = folder.run("analyze easy.pbj --json").exits(0).json();
    assert_eq!(answer["attempts"].as_array().unwrap().len(), 1);
}

#[test]
fn the_property_decides_what_counts() {
    let folder = Folder::new();
    folder.write("leak.c", LEAK).run("analyze leak.c").exits(0).prints("safe");
    folder
        .run("analyze leak.c --property valid-memsafety")
        .exits(1)
        .prints("leak.c:4:1: leak violated");
}

#[test]
fn a_translation_is_a_program() {
    let folder = Folder::new();
    let translated = folder.write("phases.c", PHASES).run("translate phases.c").exits(0);
    folder.write("phases.pbj", translated.prints("assert(x = y);").stdout);
    folder.run("run phases.pbj --runs 20").exits(1).prints("assert fails");
    folder.run("translate phases.pbj").exits(2).says("expected a .c, .i or .yml file");
}

#[test]
fn the_data_model_reaches_types_and_system_headers() {
    let folder = Folder::new();
    let text = "#include <stdint.h>\n#include <limits.h>
        int main(void) { assert(sizeof(int64_t) == 8 && LONG_MAX == INT_MAX && sizeof(long) == 4); }";
    folder.write("sizes.c", text).write("sizes.yml", task("sizes.c", "unreach-call", true));
    folder.run("analyze sizes.yml").exits(0).prints("sizes.c:3:");
    folder.run("analyze sizes.c").exits(1).prints("violated");
}

#[test]
fn ilp32_tasks_are_read_where_the_compiler_has_no_32_bit_mode() {
    let folder = Folder::new();
    let path = std::env::var("PATH").unwrap();
    let refuses =
        "case \" $* \" in *' -m32 '*) echo 'cc: error: unrecognized option' >&2; exit 1; esac";
    folder.write("bin/cc", format!("#!/bin/sh\n{refuses}\nPATH='{path}' exec cc \"$@\"\n"));
    set_permissions(folder.path("bin/cc"), Permissions::from_mode(0o755)).unwrap();
    let headers = ["limits", "stddef", "stdint", "stdio", "stdlib", "sys/types", "time"];
    let text = headers.map(|name| format!("#include <{name}.h>\n")).concat()
        + "int main(void) {
            assert(sizeof(int64_t) == 8 && sizeof(uintmax_t) == 8 && sizeof(INT64_C(1)) == 8);
            assert(sizeof(size_t) == 4 && sizeof(intptr_t) == 4 && sizeof(ssize_t) == 4);
            assert(LONG_MAX == INT_MAX && SIZE_MAX == UINT_MAX && CHAR_MIN < 0);
            assert(INT64_MAX == LLONG_MAX && sizeof(ptrdiff_t) == 4 && sizeof(time_t) == 4);
        }";
    folder.write("sizes.c", text).write("sizes.yml", task("sizes.c", "unreach-call", true));
    let mut command = folder.command("analyze sizes.yml");
    Ran::of(command.env("PATH", format!("{}:{path}", folder.path("bin").display())))
        .exits(0)
        .prints("safe");
}

#[test]
fn what_cannot_be_read_is_shown_at_its_line() {
    let folder = Folder::new();
    folder.write("real.c", "int main(void) {\n  double half = 0.5;\n}\n");
    folder.run("analyze real.c").exits(2).says("floating-point").says("real.c:2:17");
    folder.write("lost.yml", task("lost.c", "unreach-call", true));
    folder.run("analyze lost.yml").exits(2).says("lost.c");
}

#[test]
fn suite_scores_tasks_against_their_verdicts() {
    let folder = Folder::new();
    folder.write("leak.c", LEAK).write("real.c", "int main(void) { return 0.5; }");
    folder.write("tasks/proved.yml", task("../leak.c", "unreach-call", true));
    folder.write("tasks/refuted.yml", task("../leak.c", "valid-memsafety", false));
    folder.write("tasks/wrong.yml", task("../leak.c", "valid-memsafety", true));
    folder.write("tasks/unsupported.yml", task("../real.c", "unreach-call", true));
    let ran = folder.run("suite tasks --domain intervals --jobs 1 --out results.json");
    assert_ne!(ran.prints("1 proved, 1 refuted, 0 unknown, 1 unsupported, 1 wrong").status, 0);
}

#[test]
fn the_oracles_accept_the_domains_that_only_auto_lists() {
    let domains = "disjunctive-wide,peeled-deep,peeled-disjunctive,unrolled-deep,tabulated-deep";
    let programs = "--no-builtin --generate 6 --size 16 --family numeric,recursive";
    let suite = format!("suite {programs} --domain {domains} --solver tsmp --context bounded:3");
    Folder::new()
        .run(&format!("{suite} --jobs 1 --out results.json"))
        .exits(0)
        .prints(" 0 findings");
}
