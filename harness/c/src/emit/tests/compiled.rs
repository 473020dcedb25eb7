//! Runs the C, both compiled and read back.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::path::Path;
use std::process::Command;

use domains::lang::concrete::{Choice, Ending, RunOptions, run};
use domains::lang::{CheckKind, Program, syntax};

use crate::Property;
use crate::emit::{CProgram, Violation, Witness};

/// What the runs of one program came to.
pub struct Comparison {
    /// How the runs with a witness ended, blocked ones aside.
    pub endings: BTreeSet<&'static str>,
    /// How many runs had a witness.
    pub repeated: u64,
}

impl Comparison {
    /// Panics unless the C ends as each run with a witness does.
    pub fn of(source: &str, runs: u64) -> Comparison {
        let module = syntax::parse(source).unwrap();
        let program = Program::new(&module, None).unwrap();
        let emitted = CProgram::new(&module, &program);
        let (folder, text) = (tempfile::tempdir().unwrap(), emitted.text());
        compile(folder.path(), &text);
        let readings = read_back(folder.path(), &text);

        let mut comparison = Comparison { endings: BTreeSet::new(), repeated: 0 };
        for seed in 0..runs {
            let run = run(&program, &RunOptions { steps: 3_000, ..RunOptions::new(seed) });
            let Some(Witness { inputs, violation }) = Witness::of(&program, &run) else { continue };
            let (ending, report) = execute(folder.path(), &inputs);
            let line = ending.strip_prefix("error ").map(|line| line.parse::<usize>().unwrap());
            let agrees = match (run.ending, violation) {
                (Ending::Failed(check), Some(Violation::ErrorCall)) => {
                    line.is_some_and(|line| emitted.lines[line - 1].check == Some(program[check]))
                }
                (_, Some(Violation::InvalidDereference)) => {
                    report.contains("null pointer") || report.contains("heap-use-after-free")
                }
                (_, Some(Violation::InvalidFree)) => report.contains("double-free"),
                (_, Some(Violation::Leak)) => report.contains("detected memory leaks"),
                (Ending::Blocked, _) => ending == "abort 0",
                _ => ending == "returned",
            };
            assert!(
                agrees,
                "{source}\n{text}\n{inputs:?}: {:?}, but C: {ending} {report}",
                run.ending
            );
            for (property, reading) in &readings {
                let script = inputs.iter().map(|&input| Choice::Integer(input.into())).collect();
                let options = RunOptions { script, ..RunOptions::new(seed) };
                let ending = domains::lang::concrete::run(reading, &options).ending;
                let expected = violation.is_some_and(|it| it.property() == *property);
                let failed = matches!(ending, Ending::Failed(check) if match property {
                    Property::UnreachCall => reading[check].kind == CheckKind::Assert,
                    _ => true,
                });
                assert!(
                    failed == expected && ending != Ending::CutShort,
                    "{text}\n{inputs:?}: {violation:?}, but read back for {property}: {ending:?}"
                );
            }
            comparison.repeated += 1;
            comparison.endings.extend(match run.ending {
                Ending::Failed(check) => Some(program[check].kind.name()),
                ending => (ending == Ending::Returned).then_some("returned"),
            });
        }

        // Inputs that no run with a witness has must not overflow anything either.
        let mut random = fastrand::Rng::with_seed(runs);
        for _ in 0..runs.div_ceil(4) {
            let extremes = [i32::MIN, i32::MIN + 1, -1, 0, 1, 3, 255, 256, i32::MAX - 1, i32::MAX];
            let inputs: Vec<i32> = (0..200).filter_map(|_| random.choice(extremes)).collect();
            let (_, report) = execute(folder.path(), &inputs);
            let undefined = report.contains("runtime error") && !report.contains("null pointer");
            assert!(!undefined && !report.contains("buffer-overflow"), "{text}\n{report}");
        }
        comparison
    }
}

/// The C, as our own front end reads it for each property.
fn read_back(folder: &Path, text: &str) -> [(Property, Program); 2] {
    let path = folder.join("emitted.c");
    fs::write(&path, text).unwrap();
    [Property::UnreachCall, Property::ValidMemsafety].map(|property| {
        let read =
            crate::load(&path, Some(property)).unwrap_or_else(|error| panic!("{text}\n{error}"));
        (property, Program::new(&read.module, None).unwrap())
    })
}

fn compile(folder: &Path, text: &str) {
    let traced = text.replace(") reach_error();", ") failed_at(__LINE__);");
    fs::write(folder.join("program.c"), format!("void failed_at(int); {traced}")).unwrap();
    fs::write(folder.join("driver.c"), include_str!("driver.c")).unwrap();
    let output = Command::new("cc")
        .args(["-std=gnu99", "-pedantic-errors", "-Werror=overflow", "-Werror=return-type"])
        .args(["-fsanitize=address,undefined", "-fno-sanitize-recover=all", "-Dabort=aborted"])
        .args(["program.c", "driver.c", "-o", "program"])
        .current_dir(folder)
        .output()
        .expect("these tests need a C compiler");
    assert!(output.status.success(), "{text}\n{}", String::from_utf8_lossy(&output.stderr));
}

/// How the program ends, and what the sanitizers say.
fn execute(folder: &Path, inputs: &[i32]) -> (String, String) {
    let inputs: String = inputs.iter().map(|input| format!("{input}\n")).collect();
    fs::write(folder.join("inputs"), inputs).unwrap();
    let output = Command::new(folder.join("program"))
        .env("ASAN_OPTIONS", "symbolize=0")
        .env("LSAN_OPTIONS", "use_stacks=0:use_registers=0")
        .stdin(File::open(folder.join("inputs")).unwrap())
        .output()
        .unwrap();
    let ending = match String::from_utf8_lossy(&output.stdout).into_owned() {
        printed if printed.is_empty() && output.status.success() => "returned".to_owned(),
        printed => printed,
    };
    (ending, String::from_utf8_lossy(&output.stderr).into_owned())
}
