use serde_json::json;

use crate::support::Folder;

#[test]
fn exponents_tell_linear_from_exponential_and_compare_flags_the_change() {
    let folder = Folder::new();
    let bench = |more: &str| {
        folder.run(&format!("bench --domain intervals --dimension call-depth --solver tsmp {more}"))
    };
    bench("--context none --out flat.json --save-baseline base.json --plot flat.html").exits(0);
    // Each procedure calls the next twice, so inlining doubles the work at every level.
    bench("--context inline --out steep.json").exits(0).prints("call-depth, at sizes [2, 4, 8]");
    let exponent =
        |name| folder.json(name)["growth"][0]["exponents"]["evaluations"].as_f64().unwrap();
    assert!(exponent("flat.json") < 2.0 && exponent("steep.json") > 2.5);
    assert_eq!(folder.read("flat.html").matches("<svg").count(), 2);

    folder.run("compare base.json flat.json").exits(0);
    let mut worse = folder.json("flat.json");
    worse["growth"][0]["exponents"]["evaluations"] = json!(exponent("flat.json") + 1.0);
    folder.write("worse.json", worse.to_string());
    folder
        .run("compare base.json worse.json")
        .exits(1)
        .prints("the exponent of evaluations in call-depth");
}

#[test]
fn every_scaled_program_is_one_in_which_no_run_fails() {
    let folder = Folder::new();
    for dimension in
        "variables loop-depth call-depth recursion lists array-cursors term-depth".split(' ')
    {
        folder.run(&format!("run scaled:{dimension}:3 --runs 20")).exits(0);
    }
    folder.run("bench --sizes 4").exits(2).says("two sizes");
    folder
        .run("bench --domain zones --dimension loop-depth --sizes 1,9000")
        .exits(2)
        .says("scaled:loop-depth:9000");
}

#[test]
fn the_search_saves_a_program_that_costs_more_than_the_usual() {
    let folder = Folder::new();
    let ran = folder.run("bench --domain polyhedra --search 0.5").exits(0);
    let times = ran.stdout.split(" times the usual").next().unwrap().rsplit(' ').next().unwrap();
    assert!(times.parse::<f64>().unwrap() > 1.0, "{ran:?}");
    folder
        .run("suite findings/polyhedra-most-work.pbj --domain intervals --solver tsmp --out r.json")
        .exits(0);
}

#[test]
fn the_narrowings_of_nested_loops_do_not_multiply() {
    let flags = "--domain polyhedra --solver tsmp --context none --fuel 20000 --out r.json";
    Folder::new().run(&format!("suite scaled:loop-depth:6 {flags}")).exits(0);
}
