use crate::support::{Folder, Ran, python_command};

const EXAMPLE: &str = include_str!("../../../adapters/example.py");

const COUNTER: &str = "
procedure main(n: int)
  i, twice: int;
{
  assume(n >= 0 && n <= 50);
  i := 0;
  while (i < n) i := i + 1;
  twice := i * 2;
  assert(twice >= 0);
  i := n - 40;
  assert(i != 7); // fails
}
";

/// A folder with `my.toml`, the example adapter after one edit.
fn edited(old: &str, new: &str) -> Folder {
    assert!(EXAMPLE.contains(old), "the example has no `{old}`");
    let folder = Folder::new();
    folder.write("my.py", EXAMPLE.replacen(old, new, 1));
    folder.write("my.toml", python_command("{here}/my.py") + "needs = 'a snake'");
    folder.write("counter.pbj", COUNTER);
    folder
}

/// The example, which does `action` on any request whose words meet the condition.
fn misbehaving(condition: &str, action: &str) -> Folder {
    let start = "    result, operand, *rest = words\n";
    edited(start, &format!("    import os\n    if {condition}:\n        {action}\n{start}"))
}

const LONG_ASSIGNMENT: &str = "name == 'assign' and any(len(word) > 15 for word in words)";

fn probe(folder: &Folder) -> Ran {
    folder.run("probe --library my.toml --scripts 150 --out out.json")
}

fn symptoms(folder: &Folder) -> Vec<String> {
    let findings = folder.json("out.json")["findings"].as_array().unwrap().clone();
    let text = |value: &serde_json::Value| value.as_str().unwrap().to_owned();
    findings
        .iter()
        .map(|it| format!("{} {}", text(&it["operation"]), text(&it["oracle"])))
        .collect()
}

#[test]
fn the_example_passes_and_is_measured() {
    let folder = edited("", "");
    probe(&folder).exits(0).prints("; 0 findings");
    let join = &folder.json("out.json")["operations"]["join"];
    assert!(join["checked"].as_u64() > Some(100) && join["timed"].as_u64() > Some(0), "{join}");
}

#[test]
fn a_fault_is_shrunk_saved_and_replayed_until_it_is_fixed() {
    let folder = edited("(int(word), int(word))", "(int(float(word)), int(float(word)))");
    probe(&folder).exits(1).prints("FINDING example: `assign` is unsound").prints("must contain");
    let report = folder.json("out.json");
    assert_eq!(report["format"], 1);
    assert!(
        report["findings"].as_array().unwrap().iter().all(|it| it["steps"].as_u64() <= Some(4))
    );

    let replay = "probe --library my.toml --replay findings/my-assign-soundness.probe";
    folder.run(replay).exits(1).prints("# Wrong: ");
    folder.write("my.py", EXAMPLE).run(replay).exits(0).prints("no oracle objects");
}

#[test]
fn a_changed_operand_is_found() {
    let folder = edited(
        "else list(values[operand])",
        "else values[operand][:] if name != 'forget' else values[operand]",
    );
    probe(&folder).exits(1);
    assert!(symptoms(&folder).contains(&"forget operands".to_owned()), "{:?}", symptoms(&folder));
}

#[test]
fn a_crash_costs_one_script_and_the_search_goes_on() {
    let folder = misbehaving(LONG_ASSIGNMENT, "os.abort()");
    probe(&folder).exits(1).prints("SIGABRT").prints("in 150 scripts");
    assert_eq!(symptoms(&folder), ["assign crash"]);

    let raising = "print('raised too long' if any(len(word) > 15 for word in arguments) and request == 'assign' \
                   else 'ok ' + answer(request, arguments), flush=True)";
    let folder = edited("print(\"ok\", answer(request, arguments), flush=True)", raising);
    probe(&folder).exits(1).prints("the library raised: too long");
    assert_eq!(symptoms(&folder), ["assign crash"]);
}

#[test]
fn a_hang_and_an_allocation_past_the_limit_are_the_librarys() {
    let script = "a = top(x)\nb = assign(a, x' == 10000000000000000)";
    let folder = misbehaving(LONG_ASSIGNMENT, "while True: pass");
    folder.write("long.probe", script);
    folder
        .run("probe --library my.toml --replay long.probe --timeout 0.3")
        .exits(1)
        .prints("`assign` hangs");

    let folder = misbehaving(
        LONG_ASSIGNMENT,
        "try: bytearray(400 << 20)\n        except MemoryError: os.abort()",
    );
    folder.write("long.probe", script);
    folder.run("probe --library my.toml --replay long.probe").exits(0);
    folder
        .run("probe --library my.toml --replay long.probe --memory 200")
        .exits(1)
        .prints("`assign` crashes");
}

#[test]
fn a_broken_adapter_is_told_the_request_and_the_reply_and_has_no_finding() {
    for (folder, cause, reply) in [
        (edited("\"1 example\"", "\"2 example\""), "request: hello 1", "reply:   ok 2 example"),
        (edited("top assume", "top asume"), "did you mean `assume`", "reply:   ok top asume"),
        (
            edited("import sys", "import no_such_library"),
            "It needs a snake.",
            "ModuleNotFoundError",
        ),
        (
            edited("\">= x{at} {low}\"", "\">= y{at} {low}\""),
            "request: facts 1",
            "reply:   ok >= y0 2",
        ),
        (edited("(a - d, b - c)", "(c - b, d - a)"), "the plainest example of", "request: ass"),
        (
            misbehaving(LONG_ASSIGNMENT, "raise KeyError('slip')"),
            "request: assign",
            "KeyError: 'slip'",
        ),
        (
            misbehaving(LONG_ASSIGNMENT, "print('debugging')"),
            "request: assign",
            "reply:   debugging",
        ),
    ] {
        let ran = probe(&folder).exits(2).says(cause).says(reply);
        assert!(!ran.stdout.contains("FINDING") && !folder.path("findings").exists(), "{ran:?}");
    }
}

#[test]
fn an_adapter_is_built_once_and_a_failed_build_names_what_it_needs() {
    let folder = edited("", "");
    let file = |program: &str| {
        format!(
            "command = ['python3', '{{build}}/built.py']\nneeds = 'libfoo-dev'\n\
             [build]\ncommand = ['{program}', '{{here}}/my.py', '{{build}}/built.py']\nsources = ['my.py']"
        )
    };
    let run = || {
        Ran::of(
            folder
                .command("probe --library my.toml --scripts 1")
                .env("XDG_CACHE_HOME", folder.path("cache")),
        )
    };
    folder.write("my.toml", file("false"));
    run().exits(2).says("does not build").says("It needs libfoo-dev.");
    folder.write("my.toml", file("cp"));
    run().exits(0).says("building");
    assert!(!run().exits(0).stderr.contains("building"));
    folder.write("my.toml", "comand = []");
    run().exits(2).says("unknown field `comand`");
}

#[test]
fn a_library_runs_on_programs_alone_and_under_the_egraph() {
    let folder = edited("", "");
    let suite =
        "suite counter.pbj --library my.toml --solver tsmp,wto --context none --out out.json";
    folder.run(suite).exits(0).prints("egraph+library:my.toml");
    let cells = folder.json("out.json")["cells"].as_array().unwrap().clone();
    assert_eq!(cells.len(), 6);
    assert!(cells.iter().all(|cell| cell["verdicts"] == "p?"), "{cells:#?}");

    let folder = misbehaving("'40' in words", "words[words.index('40')] = '30'");
    folder.run(suite).exits(1).prints("FINDING (membership)").prints("reduced: findings/");

    let folder = misbehaving("'50' in words", "sys.exit(3)");
    folder.run(suite).exits(2).prints("; 0 findings").prints("request: assume");
    let folder = misbehaving("'50' in words", "os.abort()");
    folder
        .run(&format!("{suite} --no-reduce"))
        .exits(1)
        .prints("FINDING (crash)")
        .prints("in `assume`");
}

#[test]
fn a_registered_base_domain_is_probed_and_any_other_is_refused() {
    let folder = Folder::new();
    folder.run("probe --domain octagons --scripts 50").exits(0).prints("substitute-between");
    folder.run("probe --domain shape").exits(2).says("no base domain");
    folder
        .write("bits.probe", "a = range(4 bits, 1)")
        .run("probe --domain zones --replay bits.probe")
        .exits(2)
        .says("needs `range`");
    folder
        .write("bad.probe", "\na = top(q)")
        .run("probe --domain zones --replay bad.probe")
        .exits(2)
        .says("bad.probe: line 2");
}

#[test]
fn a_crash_that_no_script_repeats_is_a_finding_without_a_script() {
    let counted = "name == 'join' and (joins := globals().setdefault('joins', [])).append(1) is None and len(joins) > 60";
    let folder = misbehaving(counted, "os.abort()");
    probe(&folder).exits(1).prints("`join` crashes").prints("not when it ran alone");
    assert_eq!(symptoms(&folder), ["join crash"]);
    assert!(!folder.path("findings").exists());
}

#[test]
fn what_an_adapter_starts_ends_with_it() {
    let start = "import sys, subprocess\n\
                 open('pid', 'w').write(str(subprocess.Popen(['setsid', 'sleep', '600']).pid))";
    let folder = edited("import sys", start);
    folder.run("probe --library my.toml --scripts 1").exits(0);
    assert!(!std::path::Path::new("/proc").join(folder.read("pid")).exists());
}
