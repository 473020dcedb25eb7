//! `suite` on `free` programs, mutants and rewrites, and under small size limits.

use crate::support::Folder;

/// No remainder has a negative operand, but one nearly has.
const REMAINDERS: &str = "global x, y: int;
procedure main() {
  x := 0;
  y := (x - 0) % 3;
  y := (1 - x) % 2;
}";

#[test]
fn every_domain_passes_on_free_programs() {
    let folder = Folder::new();
    let flags = "--solver tsmp --context none --size 20 --out r.json";
    folder.run(&format!("suite --no-builtin --family free --generate 4 {flags}")).exits(0);
    let results = folder.json("r.json");
    let checks = results["programs"][0]["checks"].as_array().unwrap();
    assert!(checks.iter().filter(|check| check["failing_seed"].is_u64()).count() >= 10);
}

#[test]
fn mutants_of_a_users_program_catch_what_it_does_not_and_can_be_named() {
    let folder = Folder::new();
    folder.write("p.pbj", REMAINDERS);
    let suite = "suite p.pbj --domain fault:flooring-remainder --solver tsmp --context none";
    folder.run(suite).exits(0);
    folder
        .run(&format!("{suite} --mutate 40 --no-reduce --out r.json"))
        .exits(1)
        .prints("41 programs");
    let results = folder.json("r.json");
    let mut findings = results["cells"].as_array().unwrap().iter().map(|cell| &cell["finding"]);
    let command = findings.find_map(|finding| finding["command"].as_str()).unwrap();
    assert!(command.starts_with("harness suite mutant:"), "{command}");
    folder.run(&format!("{} --no-reduce", &command["harness ".len()..])).exits(1);
}

#[test]
fn a_lost_proof_is_brittleness_and_no_finding() {
    let folder = Folder::new();
    let text = "procedure main(x, y: int) {\n if (x + 1 < 5) { assert(x < 4); }\n }";
    folder.write("p.pbj", text);
    folder
        .run("suite p.pbj --domain intervals --solver tsmp --context none --rewrite 6")
        .exits(0)
        .prints("after adding a temporary, a check (assert) on line 2 is not proved")
        .prints("0 findings");
}

#[test]
fn a_comment_shrinks_the_size_limits() {
    let folder = Folder::new();
    let text = "procedure main(a: int) b, c, d: int; {
        b := a + 1; c := b + 1; d := c + 1; assert(a + b < c + d); }";
    for (header, is_limited) in [("", false), ("// size-limits: small\n", true)] {
        folder.write("p.pbj", format!("{header}{text}"));
        folder.run("suite p.pbj --domain zones --solver tsmp --context none --out r.json").exits(0);
        assert_eq!(folder.json("r.json")["cells"][0]["hit_limit"], is_limited);
    }
}

#[test]
fn bad_variants_are_named() {
    let folder = Folder::new();
    folder.run("suite missing.pbj --mutate 3").exits(2).says("missing.pbj");
    folder.run("suite mutant:1:missing.pbj").exits(2).says("missing.pbj");
    folder.run("suite --mutate 999999999999").exits(2).says("--mutate");
}

/// The loop that stands for `|` takes polyhedra past their size limits, where joins are coarse.
#[test]
fn narrowing_keeps_every_case_of_a_disjunction_past_a_size_limit() {
    let folder = Folder::new();
    let text = "void reach_error(void);
        int __VERIFIER_nondet_int(void);
        int main(void) {
            unsigned a = 0, b = 0;
            if (__VERIFIER_nondet_int()) { a = -2; b = -1; }
            if ((a | b) != 0) reach_error();
            return 0;
        }";
    folder.write("or.c", text);
    folder.run("suite or.c --domain disjunctive --solver tsmp --context bounded:3").exits(0);
}
