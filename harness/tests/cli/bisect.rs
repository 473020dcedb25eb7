use std::process::Command;

use crate::support::{Folder, Ran, python_command};

const EXAMPLE: &str = include_str!("../../../adapters/example.py");

const PROGRAM: &str = "procedure main(n: int)
  sum: int;
{
  assume(n != 77);
  sum := 1;
  assert(sum >= 1);
}
";

const FLAGS: &str = "--repository library --build ./build -- a.pbj --domain library:my.toml --solver tsmp --context none";

fn commit(folder: &Folder, subject: &str) {
    for arguments in
        [&["add", "."][..], &["commit", "--allow-empty", "-m", subject], &["tag", subject]]
    {
        let mut git = Command::new("git");
        git.current_dir(folder.path("library")).args(["-c", "user.name=t", "-c", "user.email=t"]);
        Ran::of(git.args(arguments)).exits(0);
    }
}

#[test]
fn the_commit_that_lost_a_proof_is_named_and_the_program_reduced() {
    let folder = Folder::new();
    folder.write("library/my.py", EXAMPLE).write("library/a.pbj", PROGRAM);
    folder.write("library/my.toml", python_command("{here}/my.py"));
    let build = |target: &str| {
        _ = std::fs::remove_file(folder.path("library/build"));
        std::os::unix::fs::symlink(target, folder.path("library/build")).unwrap();
    };
    Ran::of(Command::new("git").arg("init").arg(folder.path("library"))).exits(0);
    build("/bin/true");
    commit(&folder, "first");
    build("/bin/false");
    commit(&folder, "unbuildable");
    build("/bin/true");
    commit(&folder, "mended");
    folder.write("library/my.py", EXAMPLE.replace("top assume assign", "top assume"));
    commit(&folder, "culprit");
    commit(&folder, "last");

    folder.run(&format!("bisect first mended {FLAGS}")).exits(0).prints("no cell is worse");
    folder.run(&format!("bisect last first {FLAGS}")).exits(2).says("no ancestor");
    folder.run(&format!("bisect nowhere last {FLAGS}")).exits(2).says("`nowhere` is no commit");
    let ran = folder.run(&format!("bisect first last {FLAGS}")).exits(1);
    ran.prints("lost proof: a.pbj").prints("first bad commit: ").prints(" culprit\n");
    let reduced = folder.read("findings/library-my-toml-lost-proof.pbj");
    assert!(reduced.contains("assert") && !reduced.contains("assume"), "{reduced}");
}
