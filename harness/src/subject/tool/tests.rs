use std::path::Path;
use std::time::{Duration, Instant};

use domains::lang::concrete::{Choice, RunOptions, run};
use domains::lang::{Program, syntax};

use super::{Failure, GroupLimits, Tool};

const LIMITS: GroupLimits = GroupLimits { time: Duration::from_secs(60), memory: 1 << 30 };

const CHECKS: &str = "
    type A; global f[A]: int;
    procedure main(x: int) a: A; {
      a := new A; f[a] := 0;
      assume(x > 0);
      assert(x > 0);
      assert(x != 2);
      assert(x < 9);
      if (x = 1) a := null;
      delete a;
    }";

fn load(adapter: &str) -> Result<Tool, String> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, adapter).unwrap();
    Tool::load(file.path())
}

fn shipped(name: &str) -> Result<Tool, String> {
    Tool::load(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../adapters").join(name))
}

fn script(script: &str, rest: &str) -> Tool {
    load(&format!("command = ['sh', '-c', '''{script}''', 'sh', '{{program}}']\n{rest}")).unwrap()
}

/// The checks that the tool proves, as `kind@line`.
fn proved(tool: &Tool, source: &str, limits: GroupLimits) -> Result<String, Failure> {
    let module = syntax::parse(source).unwrap();
    let program = Program::new(&module, None).unwrap();
    let proved = program.checks().zip(tool.ask(&module, &program, limits)?).filter(|it| it.1);
    let names = proved.map(|((_, check), _)| format!("{}@{}", check.kind, check.span.line));
    Ok(names.collect::<Vec<_>>().join(" "))
}

#[test]
fn the_answer_that_claims_the_least_wins() {
    let answers = "[answers]\nsafe = 'SAFE'\nunsafe = 'UNSAFE'\nunsupported = 'no .* here'";
    let answer = |text: &str| proved(&script(text, answers), CHECKS, LIMITS);
    assert_eq!(answer("echo SAFE >&2").unwrap(), "assert@6 assert@7 assert@8");
    assert_eq!(answer("echo UNSAFE").unwrap(), "");
    assert_eq!(answer("echo SAFE no heap here"), Err(Failure::Inapplicable("no heap here".into())));
    let Err(Failure::Crashed(why)) = answer("echo oops; exit 3") else { panic!("no crash") };
    assert!(why.contains("exit status: 3") && why.ends_with("oops"), "{why}");
}

#[test]
fn alarms_are_traced_to_their_checks() {
    assert_eq!(proved(&shipped("unsound-mock.toml").unwrap(), CHECKS, LIMITS).unwrap(), "assert@7");
    let answers = "property = 'valid-memsafety'\n[answers]\nfinished = 'end'\nalarm = '^(\\d+):'";
    let answer = |text: &str| proved(&script(text, answers), CHECKS, LIMITS).unwrap();
    assert_eq!(answer("grep -n 'free(a)' \"$1\"; echo end"), "null-dereference@4 use-after-free@4");
    assert_eq!(answer("echo 1: end"), "");
    assert_eq!(answer("echo 9999: end"), "");
}

#[test]
fn only_runs_that_violate_the_property_in_c_count() {
    let program = Program::parse(CHECKS).unwrap();
    let counts = |property: &str| {
        let tool = script("", &format!("property = '{property}'\n[answers]\nsafe = ''"));
        [1, 2, 1i64 << 40].map(|x| {
            let script = vec![Choice::Integer(x.into())];
            tool.witness(&program, &run(&program, &RunOptions { script, ..RunOptions::new(0) }))
                .is_some()
        })
    };
    assert_eq!(counts("unreach-call"), [true, true, false]);
    assert_eq!(counts("valid-memsafety"), [false, false, false]);
}

#[test]
fn arguments_reach_the_tool_as_they_are_written() {
    let adapter = r#"
        command = ["printf", "%s|", "$HOME; `id` *", "{x}", "{program}"]
        answers.safe = '^\$HOME; `id` \*\|\{x\}\|/.*/program\.c\|$'"#;
    assert!(proved(&load(adapter).unwrap(), CHECKS, LIMITS).is_ok());
}

#[test]
fn limits_bind_the_whole_group() {
    let answers = "[answers]\nsafe = 'SAFE'";
    let record = tempfile::NamedTempFile::new().unwrap();
    let sleeper =
        script(&format!("sleep 600 & echo $! > {}; wait", record.path().display()), answers);
    let brief = GroupLimits { time: Duration::from_secs(1), ..LIMITS };
    assert_eq!(proved(&sleeper, CHECKS, brief), Err(Failure::Timeout));
    let stat = format!("/proc/{}/stat", std::fs::read_to_string(&record).unwrap().trim());
    let started = Instant::now();
    while std::fs::read_to_string(&stat).is_ok_and(|stat| !stat.contains(") Z ")) {
        assert!(started.elapsed() < LIMITS.time, "the tool's child is still running");
        std::thread::sleep(Duration::from_millis(10));
    }

    let hog = "(head -c 60000000 /dev/zero; sleep 600) | tail -n 1";
    let small = GroupLimits { memory: 30 << 20, ..LIMITS };
    assert_eq!(proved(&script(hog, answers), CHECKS, small), Err(Failure::OutOfMemory));
    assert!(matches!(proved(&script("yes", answers), CHECKS, LIMITS), Err(Failure::Crashed(_))));
}

#[test]
fn a_bad_adapter_is_refused_with_its_cause() {
    let command = "command = ['cat', '{program}']\n";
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
    ] {
        let error = load(&adapter).err().expect(&adapter);
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn eva_is_understood_where_it_is_installed() {
    let eva = match shipped("eva.toml") {
        Ok(eva) => eva,
        Err(why) => return assert!(why.ends_with("`frama-c` is not installed"), "{why}"),
    };
    assert_eq!(proved(&eva, CHECKS, LIMITS).unwrap(), "assert@6");
    let recursive = "procedure main(x: int) { if (*) main(x + 1); assert(x < 0); }";
    assert!(matches!(proved(&eva, recursive, LIMITS), Err(Failure::Inapplicable(_))));
}
