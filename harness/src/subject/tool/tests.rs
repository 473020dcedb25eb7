use c::emit::marked::Marked;

use super::answers::Claim;
use super::{Answer, Failure, Reply, Tool, variants};
use crate::subject::Limits;

fn saved(adapter: &str) -> tempfile::NamedTempFile {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, adapter).unwrap();
    file
}

fn load(adapter: &str) -> Result<Tool, String> {
    Tool::load(saved(adapter).path().to_str().unwrap())
}

pub fn shipped(name: &str) -> Result<Tool, String> {
    Tool::load(&format!("{}/../adapters/{name}", env!("CARGO_MANIFEST_DIR")))
}

/// A tool that is a shell script, with the file in `$1`.
pub fn script(script: &str, rest: &str) -> Tool {
    load(&format!("command = ['sh', '-c', '''{script}''', 'sh', '{{program}}']\n{rest}")).unwrap()
}

fn ask(tool: &Tool) -> Reply {
    let file = "void f(int x) {\n  if (x > 1) reach_error();\n}";
    tool.ask(&Marked::new(file.to_owned()), &Limits::DEFAULT)
}

fn crash_of(reply: &Reply) -> &str {
    let Some(Failure::Crashed(why)) = &reply.failure else { panic!("no crash: {reply:?}") };
    why
}

#[test]
fn the_answer_that_claims_the_least_wins() {
    let answers = "[answers]\nsafe = 'SAFE'\nunsafe = 'UNSAFE'\nunsupported = 'no .* here'";
    let reply = |text: &str| ask(&script(text, answers));
    assert_eq!(reply("echo SAFE >&2").answer, Answer::Safe);
    assert_eq!(reply("echo UNSAFE").answer, Answer::Undecided);
    assert_eq!(reply("echo SAFE no heap here").answer, Answer::Unsupported("no heap here".into()));
    let mute = reply(r"printf 'oops\033[31m\001'; exit 3");
    let why = crash_of(&mute);
    assert!(why.contains("exit status: 3") && why.ends_with(r"oops\u{1b}[31m\u{1}"), "{why}");
}

#[test]
fn a_crash_after_an_answer_keeps_both() {
    for (death, named) in [("kill -SEGV $$", "SIGSEGV"), ("sh -c 'kill -ABRT $$'; exit $?", "134")]
    {
        let reply = ask(&script(&format!("echo SAFE; {death}"), "answers.safe = 'SAFE'"));
        assert!(reply.answer == Answer::Safe && crash_of(&reply).contains(named), "{reply:?}");
    }
}

#[test]
fn a_list_of_alarms_counts_only_if_the_tool_has_finished() {
    let reply =
        |text| ask(&script(text, r"answers = { status = [0, 1], alarm = 'a(\d+)|b(\d+)' }"));
    assert_eq!(reply("echo a2 b3; exit 1").answer, Answer::Alarms(vec![2, 3]));
    let broken = reply("echo a2; exit 4");
    assert!(broken.answer == Answer::Undecided && crash_of(&broken).contains("status: 4"));
}

#[test]
fn the_tool_sees_its_own_marker_and_its_lines_become_ours() {
    let rest = r#"prelude = '#include <assert.h>'
        marker = 'assert(!({condition})); /* {line} */'
        answers.proved = '^(\d+): +assert\(!\((?<condition>.*)\)\); /\* 3 '"#;
    let reply = ask(&script("grep -n assert $1", rest));
    let claims = vec![Claim { line: 2, condition: Some("x > 1".to_owned()) }];
    assert_eq!((reply.answer, reply.failure), (Answer::Proofs { claims, alarms: vec![] }, None));
}

#[test]
fn half_a_line_of_a_killed_tool_proves_nothing() {
    let reply = ask(&script(r"printf 'ok 2\nok 1'; kill -KILL $$", r"answers.proved = 'ok (\d+)'"));
    let claims = vec![Claim { line: 2, condition: None }];
    assert_eq!(reply.answer, Answer::Proofs { claims, alarms: vec![] });
}

#[test]
fn arguments_reach_the_tool_as_they_are_written() {
    let adapter = r#"
        command = ["printf", "%s|", "$HOME; `id` *", "{x}", "{program}"]
        answers.safe = '^\$HOME; `id` \*\|\{x\}\|/.*/program\.c\|$'"#;
    assert_eq!(ask(&load(adapter).unwrap()).answer, Answer::Safe);
}

#[test]
fn a_matrix_has_a_variant_for_each_choice_of_options() {
    let file = saved(
        "command = ['echo', '{level}', '{program}', '{extra}']\nanswers.safe = 'x'
        matrix.level = { O1 = ['-O1'], O2 = ['-O2'] }
        matrix.extra = { none = [], both = ['-a', '-b'] }",
    );
    let path = file.path().to_str().unwrap();
    let named = |wanted: &str| {
        variants(&format!("{path}{wanted}")).map(|it| it.join(" ").replace(path, ""))
    };
    assert_eq!(named("").unwrap(), "#both,O1 #both,O2 #none,O1 #none,O2");
    assert_eq!(named("#O2").unwrap(), "#both,O2 #none,O2");
    assert!(named("#O3").unwrap_err().contains("no variant `O3`"));
    let tool = Tool::load(&format!("{path}#both,O2")).unwrap();
    assert_eq!(tool.command, ["echo", "-O2", "{program}", "-a", "-b"]);
}

#[test]
fn a_bad_adapter_is_refused_with_its_cause() {
    let command = "command = ['cat', '{program}']\n";
    let good = format!("{command}answers.safe = 'x'\n");
    for (adapter, cause) in [
        ("command = 'cat {program}'\nanswers.safe = 'x'".to_owned(), "expected a sequence"),
        ("command = []\nanswers.safe = 'x'".to_owned(), "`{program}`"),
        ("command = ['no-such-tool', '{program}']\nanswers.safe = 'x'".to_owned(), "not installed"),
        ("command = ['bin/tool', '{program}']\nanswers.safe = 'x'".to_owned(), "{folder}/bin/tool"),
        (format!("{command}answers.safe = '('"), "line 2"),
        (format!("{command}answers.save = 'x'"), "unknown field `save`"),
        (format!("{command}answers.unknown = 'x'"), "needs `safe`"),
        (format!("{command}answers.alarm = '(x)'"), "go together"),
        (format!("{command}answers = {{ alarm = 'x', finished = 'y' }}"), "captures the line"),
        (format!("{command}answers.proved = '(?<condition>x)'"), "captures the line"),
        (format!("{good}marker = 'mark();'"), "`{condition}` once"),
        (format!("{good}marker = '{{condition}}'\nproperty = 'valid-memsafety'"), "only for"),
        (format!("{good}matrix.level.O1 = []"), "an argument `{level}`"),
        (format!("{good}bounds.loops = -1"), "line 3"),
        (format!("{good}property = 'valid-memcleanup'"), "`property` must be"),
        (format!("{good}version = []"), "`version`"),
        (format!("{good}known = [{{ constructs = [] }}]"), "missing field `note`"),
    ] {
        let error = load(&adapter).err().expect(&adapter);
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn every_shipped_adapter_loads_where_its_tool_is_installed() {
    let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../adapters")).unwrap();
    let paths = folder.map(|entry| entry.unwrap().path().display().to_string());
    let is_a_tools =
        |path: &String| std::fs::read_to_string(path).is_ok_and(|it| it.contains("[answers]"));
    for path in paths.filter(is_a_tools) {
        let error = variants(&path).err();
        assert!(error.as_ref().is_none_or(|why| why.ends_with("is not installed")), "{error:?}");
    }
}
