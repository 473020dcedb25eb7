//! `suite`: its cover, its expectations and its limits.

use std::collections::{BTreeMap, BTreeSet};

use crate::support::{Folder, deterministic_cells};

const SMALL: &str =
    "suite --no-builtin --generate 24 --family numeric,recursive --domain intervals,zones";

const CLIMBS: &str = "procedure main() { climb(0); }
procedure climb(n: int) { if (*) climb(n + 1); }";

#[test]
fn the_cover_has_every_program_under_every_domain_and_every_configuration_five_times() {
    let folder = Folder::new();
    folder
        .run(&format!("{SMALL} --out r.json"))
        .exits(0)
        .prints("a cover with seed 1")
        .prints("0 findings");
    let results = folder.json("r.json");
    let (mut pairs, mut uses) = (BTreeSet::new(), BTreeMap::new());
    for cell in results["cells"].as_array().unwrap() {
        let [program, domain, solver, context] =
            ["program", "domain", "solver", "context"].map(|key| cell[key].as_str());
        pairs.insert((program, domain));
        *uses.entry((domain, solver, context)).or_insert(0) +=
            usize::from(cell["outcome"] != "inapplicable");
    }
    assert_eq!((pairs.len(), uses.len()), (24 * 2, 2 * (3 * 3 + 4 * 5)));
    assert!(uses.values().all(|&count| count >= 5), "{uses:?}");
    assert!(results["summary"]["states_checked"].as_u64().unwrap() > 10_000);
}

#[test]
fn the_number_of_jobs_changes_no_verdict_and_no_counter() {
    let folder = Folder::new();
    let [one, three] = [1, 3].map(|jobs| {
        folder.run(&format!("{SMALL} --jobs {jobs} --out r.json")).exits(0);
        deterministic_cells(&folder.json("r.json"))
    });
    assert_eq!(one, three);
}

#[test]
fn unmet_expectations_are_findings_with_a_command_that_repeats_them() {
    let folder = Folder::new();
    let text = "// proved-by: intervals no-such-domain
        procedure main(x: int) y: int { y := x;
            assert(x = y);
            assert(x != 2); // unknown
            assert(1); // fails
        }";
    folder.write("a b.pbj", text);
    let ran = folder
        .run("suite . --domain intervals --solver tsmp --context bounded:3 --no-reduce")
        .exits(1);
    ran.says("warning: ./a b.pbj: an expectation names an unknown domain `no-such-domain`")
        .prints("line 4: a run fails a check (assert) that is expected to hold")
        .prints("line 5: the line is marked `fails`, but no run fails there")
        .prints("harness suite './a b.pbj' --domain intervals --solver tsmp --context bounded:3");
    folder.write("a b.pbj", text.replace("// fails", ""));
    folder
        .run("suite . --domain intervals --no-reduce")
        .exits(1)
        .prints("not proved, though `proved-by` names intervals");
}

#[test]
fn divergence_is_a_finding_only_where_termination_is_promised() {
    let folder = Folder::new();
    folder.write("p.pbj", CLIMBS);
    folder
        .run("suite p.pbj --domain intervals --exhaustive --out r.json")
        .exits(0)
        .prints("needs a local solver");
    let outcomes = &folder.json("r.json")["summary"]["outcomes"];
    assert_eq!([&outcomes["diverged"], &outcomes["inapplicable"], &outcomes["ok"]], [4, 13, 18]);
    let starved =
        "suite p.pbj --domain intervals --solver tsmp --context none --fuel 3 --no-reduce";
    folder.run(starved).exits(1).prints("FINDING (fuel)").prints("--fuel=3");
}

#[test]
fn a_cell_past_a_limit_is_named_and_the_next_one_runs() {
    let folder = Folder::new();
    folder.write("p.pbj", CLIMBS);
    let endless = "suite p.pbj --domain intervals --solver tsmp --context full,none --fuel 1000000000000 --out r.json";
    for (limit, outcome) in [("--memory 1", "out-of-memory"), ("--timeout 0.05", "timeout")] {
        folder.run(&format!("{endless} {limit}")).exits(0);
        let cells = &folder.json("r.json")["cells"];
        assert_eq!([&cells[0]["outcome"], &cells[1]["outcome"]], [outcome, "ok"]);
    }
}

#[test]
fn the_time_of_the_oracles_is_not_the_domains() {
    let folder = Folder::new();
    // The analysis is over at once, and each state of a run has a heap of thousands of objects.
    folder.write(
        "deep.pbj",
        "type N; global next[N]: N, head: N;
         procedure main() p: N; { head := null; while (1) { p := new N; next[p] := head; head := p; } }",
    );
    let flags = "--domain shape --solver tsmp --context none --timeout 0.05 --out r.json";
    folder.run(&format!("suite deep.pbj {flags}")).exits(0).prints("the oracles did not finish: 1");
    assert_eq!(folder.json("r.json")["cells"][0]["outcome"], "ok");
}

/// A default suite leaves these domains out, and so would never hold them to their expectations.
#[test]
fn the_heap_domains_that_only_auto_lists_prove_their_programs_and_no_faulty_twin() {
    for domain in
        ["segments", "shape+fine", "shape+zones+hints", "shape+linear+hints", "shape+unrolled"]
    {
        let names_it = |file: &suites::File| {
            let mut lines = std::str::from_utf8(file.bytes).unwrap_or_default().lines();
            lines
                .any(|it| it.starts_with("// safe-by:") && it.split(' ').any(|word| word == domain))
        };
        let paths =
            suites::files().into_iter().filter(names_it).map(|it| it.path.replace(".c", ".yml"));
        let with_twins = paths
            .filter(|it| !it.contains("-faulty"))
            .flat_map(|it| [it.replace('.', "-faulty."), it]);
        let programs: String = with_twins.map(|path| format!("builtin:{path} ")).collect();
        assert!(!programs.is_empty(), "no program names {domain}");
        let context = if domain == "segments" { "inline" } else { "bounded:12" };
        let flags = format!("--domain {domain} --solver tsmp --context {context} --jobs 1");
        Folder::new()
            .run(&format!("suite {programs} {flags} --out r.json"))
            .exits(0)
            .prints(" 0 findings");
    }
}
