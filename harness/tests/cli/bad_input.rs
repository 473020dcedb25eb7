//! Bad input gets status 2 and its cause, and files are read however they were saved.

use std::fs::File;
use std::process::Stdio;

use crate::support::{Folder, Ran};

const GOOD: &str = "// Größe\nprocedure main(x: int)\n{\n\tassert(x = x);\n}";
const ONE_CELL: &str = "--domain zones --solver wto --context none";

#[test]
fn each_kind_of_bad_file_is_named_by_every_command() {
    let folder = Folder::new();
    folder.write("syntax.pbj", "procedure main() {\n  x := ;\n}").write("empty.pbj", "");
    folder.write("type.pbj", "type T;\nprocedure main() x: int { x := new T; }");
    folder.write("binary.pbj", b"\x7FELF\x02\x01\x01\0\0\0\0\0\0\0\0\0\x03\0>\0");
    for command in ["analyze", "run", "suite"] {
        let ran = |file| folder.run(&format!("{command} {file}")).exits(2);
        ran("syntax.pbj")
            .says("expected an expression, found `;`")
            .says("syntax.pbj:2:8")
            .says("  x := ;");
        ran("type.pbj").says("expected `int`, found `T`").says("type.pbj:2:36");
        ran("empty.pbj").says("empty.pbj: the file is empty");
        ran("binary.pbj").says("binary.pbj: this is a binary file");
        ran("missing.pbj").says("missing.pbj: cannot read the file: No such file");
    }
}

#[test]
fn a_mistyped_name_gets_the_nearest() {
    let folder = Folder::new();
    folder.write("p.pbj", GOOD);
    for command in ["analyze", "suite"] {
        for (flag, nearest) in
            [("--domain zoness", "zones"), ("--solver tsmq", "tsmp"), ("--context inlin", "inline")]
        {
            folder
                .run(&format!("{command} p.pbj {flag}"))
                .exits(2)
                .says(&format!("did you mean `{nearest}`?"));
        }
    }
    folder.run("run p.pbj --entry mian").exits(2).says("did you mean `main`?");
    folder.run("suite --context calls").exits(2).says("needs a whole number");
    folder.run("suite --shard 3/2").exits(2).says("I from 1 to N");
}

#[test]
fn one_bad_file_or_link_loses_no_other_result() {
    let folder = Folder::new();
    folder.write("déjà vu/GOOD.PBJ", GOOD).write("déjà vu/bad.pbj", "procedure");
    std::os::unix::fs::symlink("..", folder.path("déjà vu/loop")).unwrap();
    folder
        .run(&format!("suite . {ONE_CELL} --out r.json"))
        .exits(2)
        .says("bad.pbj:1:10")
        .says("symbolic link loops");
    assert_eq!(folder.json("r.json")["cells"][0]["verdicts"], "p");
}

#[test]
fn a_file_from_windows_gives_the_same_result() {
    let folder = Folder::new();
    let windows = format!("\u{FEFF}{}", GOOD.replace('\n', "\r\n"));
    let saved: [Vec<u8>; 2] =
        [GOOD.into(), windows.encode_utf16().flat_map(u16::to_le_bytes).collect()];
    let [clean, other] =
        saved.map(|bytes| folder.write("p.pbj", bytes).run("analyze p.pbj --json").exits(0).json());
    assert_eq!(clean["checks"], other["checks"]);
}

#[test]
fn a_closed_pipe_ends_a_command_quietly() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    assert_eq!(Ran::of(Folder::new().command("list").stdout(writer)).exits(141).stderr, "");
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_an_error_that_says_so() {
    let folder = Folder::new();
    let full = Stdio::from(File::create("/dev/full").unwrap());
    Ran::of(folder.command("list").stdout(full)).exits(2).says("No space left");
    folder.write("p.pbj", GOOD);
    let mut suite = folder.command(&format!("suite p.pbj {ONE_CELL} --out /dev/full"));
    Ran::of(suite.env("TMPDIR", folder.path(""))).exits(2).says("No space left");
}
