//! `harness generate`

use crate::support::Folder;

#[test]
fn a_generated_program_is_the_one_that_a_suite_names() {
    let folder = Folder::new();
    let generated = folder.run("generate --family lists --seed 4 --size 80").exits(0);
    assert!((60..120).contains(&generated.stdout.lines().count()), "{}", generated.stdout);
    folder.write("lists.pbj", &generated.stdout);
    let [from_file, by_name] = ["lists.pbj", "generated:lists:4:80"]
        .map(|name| folder.run(&format!("analyze {name} --domain intervals --json")).json());
    assert!(!by_name["checks"].as_array().unwrap().is_empty());
    assert_eq!(from_file["checks"], by_name["checks"]);
}

#[test]
fn it_writes_c_and_task_files() {
    let folder = Folder::new();
    folder.run("generate --family recursive --seed 2 --emit c").exits(0).prints("int main(");
    folder.run("generate --family recursive --seed 2 --task tasks/task.yml").exits(0);
    assert!(folder.read("tasks/task.yml").contains("expected_verdict"));
}

#[test]
fn bad_flags_are_named() {
    let folder = Folder::new();
    folder.run("generate --family list").exits(2).says("did you mean `lists`?");
    folder.run("generate --family lists --size 0").exits(2).says("--size");
    folder.run("generate --family lists --size 99999999").exits(2).says("--size");
    folder.run("suite --size 999999999999").exits(2).says("--size");
    folder.run("suite --generate 999999999999").exits(2).says("--generate");
    folder
        .run("suite --generate 1 --out a.json --save-baseline ./a.json")
        .exits(2)
        .says("different");
    folder.run("run generated:lists:1:999999999999").exits(2).says("at most 200000 lines");
}
