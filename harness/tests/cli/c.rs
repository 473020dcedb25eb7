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
    folder.write("real.c", "int main(void) {\n  int x; __asm__(\"nop\");\n}\n");
    folder.run("analyze real.c").exits(2).says("inline assembly").says("real.c:2:10");
    folder.write("lost.yml", task("lost.c", "unreach-call", true));
    folder.run("analyze lost.yml").exits(2).says("lost.c");
}

#[test]
fn suite_scores_tasks_against_their_verdicts() {
    let folder = Folder::new();
    folder.write("leak.c", LEAK).write("real.c", "int main(void) { __asm__(\"nop\"); }");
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

#[test]
fn a_program_may_have_several_files_and_a_check_stands_in_its_own() {
    let folder = Folder::new();
    let header = "struct box { int size; };\nstruct box *make(void);\n\
                  static void check(struct box *b) {\n  if (b->size != SIZE) reach_error();\n}\n";
    let module = "#include <box.h>\n#include <stdlib.h>\nstatic int made;\n\
                  struct box *make(void) {\n  struct box *b = malloc(sizeof *b);\n  b->size = 3 + made++;\n  return b;\n}\n";
    folder.write("include/box.h", header).write("src/box.c", module);
    folder.write(
        "main.c",
        "#include <box.h>\nstatic int made = 9;\nint main(void) { check(make()); }",
    );
    let analyze = |flags| folder.run(&format!("analyze main.c src/box.c -I include {flags}"));
    analyze("-D SIZE=3").exits(0).prints("assumed: no allocation fails");
    analyze("-D SIZE=4").exits(1).prints("include/box.h:4:24: assert violated");
    analyze("-DSIZE=3 --property valid-memsafety --malloc-may-fail")
        .exits(1)
        .prints("src/box.c:6:3: null-dereference violated");
    let typed = folder.run("translate main.c src/box.c -I include -D SIZE=3").exits(0);
    assert!(!typed.prints("size[box]").stdout.contains("flat_"));
    folder.write("again.c", "void *make(void) { return 0; }");
    analyze("again.c -D SIZE=3").exits(2).says("`make` is defined in two files");
}

#[test]
fn a_literal_has_the_bytes_of_its_file() {
    let folder = Folder::new();
    let text = |first: &str, bytes: &[u8]| {
        [
            first.as_bytes(),
            b"int main(void) { char s[] = \"",
            bytes,
            b"\"; assert(s[0] == FIRST); }",
        ]
        .concat()
    };
    folder.write("latin.c", text("#define FIRST (char)0xE9\n", b"\xE9"));
    folder.write("plain.c", text("enum { FIRST = (char)0x80 };", b"\x80"));
    folder.write("utf8.c", text("enum { FIRST = (char)0xC3 };", "é".as_bytes()));
    for file in ["latin.c", "plain.c", "utf8.c"] {
        folder.run(&format!("analyze {file}")).exits(0);
    }
}

#[test]
fn a_property_file_names_the_entry_and_the_error() {
    let folder = Folder::new();
    let text = "void reach_error(void); void fail(void) {}
        int start(void) { reach_error(); }\nint main(void) { fail(); }";
    folder.write("p.c", text).write("tasks/a.yml", task("../p.c", "asked", true));
    for (entry, error, status) in [
        ("main", "reach_error", 0),
        ("start", "reach_error", 1),
        ("main", "fail", 1),
        ("start", "fail", 0),
    ] {
        folder.write("asked.prp", format!("CHECK( init({entry}()), LTL(G ! call({error}())) )"));
        folder.run("analyze tasks/a.yml").exits(status);
    }
}

#[test]
fn a_violation_of_another_subproperty_is_no_refutation() {
    let folder = Folder::new();
    folder.write("twice.c", "int main(void) { int *p = malloc(4); free(p); free(p); }");
    let expects =
        |part| task("twice.c", "valid-memsafety", false) + &format!("    subproperty: {part}\n");
    folder.write("right.yml", expects("valid-free")).write("wrong.yml", expects("valid-memtrack"));
    folder.run("analyze wrong.yml").exits(1).prints("but a run violates valid-free");
    let ran =
        folder.run("suite right.yml wrong.yml --domain intervals --jobs 1 --out results.json");
    ran.exits(1).prints("1 refuted, 0 unknown, 0 unsupported, 1 wrong");
}

#[test]
fn a_failure_says_what_it_rests_on() {
    let folder = Folder::new();
    folder
        .write("wraps.c", "int main(void) { int x = 2147483647; x++; if (x > 0) reach_error(); }");
    folder.run("analyze wraps.c").exits(1).prints("violated after a signed overflow");
    folder.write("real.c", "int main(void) { double d = 1; if (d + d < 1) reach_error(); }");
    folder.run("analyze real.c --timeout 1").exits(1).prints("unknown: 0 of 1");
    folder.run("run real.c --runs 20").exits(0).prints("failed after an approximation");
}

#[test]
fn a_large_array_hides_no_failure_and_costs_no_proof() {
    let folder = Folder::new();
    let text =
        |claim| format!("char pool[1 << 30]; int main(void) {{ pool[3] = 1; assert({claim}); }}");
    folder
        .write("holds.c", text("pool[3] + pool[1 << 29] == 1"))
        .write("fails.c", text("pool[1 << 29]"));
    folder.run("analyze holds.c").exits(0).prints("all runs: ok");
    folder.run("analyze fails.c").exits(1).prints("violated (replay with `run --seed 0 --runs 1`)");
    folder.run("run fails.c --seed 0 --runs 1").exits(1).prints("assert fails");
}

#[test]
fn the_numeric_domains_bound_bit_operations() {
    let folder = Folder::new();
    let text = "unsigned __VERIFIER_nondet_uint(void);
        int main(void) {
          unsigned x = __VERIFIER_nondet_uint(), mask = __VERIFIER_nondet_uint();
          assert((x & mask) <= mask); assert((x | mask) >= mask); assert(1u << x % 32 > 0);
        }";
    folder.write("bits.c", text).run("analyze bits.c --domain zones").exits(0);
    assert!(!folder.run("translate bits.c").stdout.contains("while"));
}

#[test]
fn a_users_file_is_executed_only_if_asked_and_a_disagreement_is_a_finding() {
    let folder = Folder::new();
    // This `cc` gives `char` another meaning than ours.
    let path = std::env::var("PATH").unwrap();
    folder.write("bin/cc", format!("#!/bin/sh\nPATH='{path}' exec cc \"$@\" -funsigned-char\n"));
    set_permissions(folder.path("bin/cc"), Permissions::from_mode(0o755)).unwrap();
    folder.write("sign.c", "int main(void) {\n  char c = 200;\n  if (c > 0) reach_error();\n}\n");
    let run = |arguments: &str| {
        Ran::of(
            folder
                .command(arguments)
                .env("PATH", format!("{}:{path}", folder.path("bin").display())),
        )
    };
    folder.run("analyze sign.c --native").exits(0).prints("native: agrees");
    run("analyze sign.c").exits(0);
    run("analyze sign.c --native")
        .exits(1)
        .prints("sign.c:3:7: this is false in our run, and true when compiled");
    let suite = "suite sign.c --domain intervals --solver tsmp --context none --jobs 1 --no-reduce --out results.json";
    run(suite).exits(0);
    run(&format!("{suite} --native")).exits(1).prints("translation");
}

#[test]
fn a_leak_counts_even_if_the_program_never_ends() {
    let folder = Folder::new();
    for rest in
        ["int go = 1; while (go) {}", "__VERIFIER_assume(0);", "int go = 1; on: if (go) goto on;"]
    {
        folder.write("lost.c", format!("int main(void) {{ malloc(1); {rest} }}"));
        let answer = folder.run("analyze lost.c --property valid-memsafety --json").exits(1).json();
        let replay = format!(
            "run lost.c --property valid-memsafety --seed {} --runs 1 --steps 999",
            answer["seed"]
        );
        folder.run(&replay).exits(1).prints("leak fails");
    }
}

#[test]
fn a_programs_digest_covers_its_own_headers() {
    let folder = Folder::new();
    folder.write("a.c", "#include \"a.h\"\nint main(void) { assert(SIZE); }");
    let digest = |header: &str| {
        let suite =
            "suite a.c --domain intervals --solver tsmp --context none --jobs 1 --out r.json";
        folder.write("a.h", header).run(suite).exits(0);
        folder.json("r.json")["programs"][0]["digest"].clone()
    };
    assert_ne!(digest("#define SIZE 1"), digest("#define SIZE 2"));
}

#[test]
fn a_proof_is_withheld_if_what_it_assumes_is_seen_to_be_false() {
    let folder = Folder::new();
    folder.write(
        "dangling.c",
        "int main(void) { int *p; { int x = 5; p = &x; }\n  assert(*p == 5); }",
    );
    folder
        .run("analyze dangling.c")
        .exits(1)
        .prints("not proved: dangling.c:2:3: a run makes an invalid access");
    folder.write("endless.c", "int main(void) { void *p = malloc(1); for (int i = 1; i; i++) {} }");
    let ran = folder.run("analyze endless.c --property valid-memsafety --domain intervals");
    ran.exits(1).prints("leak unknown").prints("no run comes to an end");
}

#[test]
fn auto_decides_the_leaks_of_a_program_that_only_an_overflow_ends() {
    let folder = Folder::new();
    let analyze = |turn: &str, end: &str| {
        let text = format!(
            "int main(void) {{ int *p = malloc(4); for (int i = 1; i; i++) {{ {turn} }} {end} }}"
        );
        folder
            .write("endless.c", &text)
            .run("analyze endless.c --property valid-memsafety --timeout 4")
    };
    analyze("free(p); p = malloc(4);", "free(p);").exits(0).prints("safe:");
    analyze("free(p); p = malloc(4);", "").exits(1).prints("unknown:");
    analyze("p = malloc(4);", "free(p);").exits(1).prints("unsafe:");
}

#[test]
fn the_linker_decides_which_body_a_call_runs() {
    let folder = Folder::new();
    let weak = "__attribute__((weak)) int f(void) { return 1; }";
    let alias = format!("{weak} int g(void) __attribute__((alias(\"f\")));");
    folder.write("other.c", "extern inline int f(void) { return 2; }");
    for (own, holds) in
        [(weak, "f() == 2"), ("inline int f(void) { return 1; }", "f() == 2"), (&alias, "g() == 1")]
    {
        folder.write("own.c", format!("{own} int main(void) {{ assert({holds}); }}"));
        folder.run("analyze own.c other.c").exits(0);
    }
    folder.write("own.c", "extern int k; int main(void) { k = 2; }");
    folder.write("other.c", "const int k = 1;");
    folder.run("analyze own.c other.c --property valid-memsafety").exits(2);
}

#[test]
fn an_undefined_function_leaves_each_part_of_memory_safety_open() {
    let folder = Folder::new();
    let code =
        "void *malloc(unsigned), use(void *), *kept; int main(void) { use(kept = malloc(4)); }";
    folder.write("use.c", code);
    folder.write("use.yml", task("use.c", "part", true).replace("../", ""));
    for part in ["valid-deref", "valid-free", "valid-memtrack"] {
        folder.write("part.prp", format!("CHECK( init(main()), LTL(G {part}) )"));
        folder.run("analyze use.yml --property valid-memsafety --timeout 1").prints("unknown:");
    }
}

#[test]
fn a_literal_is_read_without_a_loop_and_files_are_an_assumption() {
    let code = "void use(const char *path) { open(path, 0); }
        int main(void) { while (getchar() > 0) use(\"config.h\"), use(\"b\"); }";
    let folder = Folder::new();
    let ran = folder.write("use.c", code).run("analyze use.c --property valid-memsafety");
    ran.exits(0).prints("assumed: files and clocks may give any result");
}

/// Where 32-bit code cannot be built, this task is preprocessed a second time, with its header.
#[test]
fn a_built_in_task_with_a_header_is_compared_with_native_code() {
    let flags = "--domain intervals --solver tsmp --context none";
    let ran = Folder::new().run(&format!("suite builtin:c/buffer-copy.yml {flags}")).exits(0);
    assert!(!ran.stderr.contains("warning"), "{}", ran.stderr);
}
