//! The compiler as referee: runs a C text natively, and says which marker each run reaches.
//!
//! It runs under the sanitizers, and a run ends at its first undefined behaviour. So a marker that
//! is reached refutes an analyzer whatever that assumes of undefined behaviour.

use std::time::Duration;

use c::Property;
use c::emit::marked::{Marked, Marker};
use c::native::{Executable, Exit};
use machine::Depth;

use crate::subject::tool::{Tool, printable};

pub(crate) const SANITIZERS: [&str; 2] =
    ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"];

/// The processor time of one run, and the time by the clock of all.
const SECONDS_A_RUN: u32 = 2;
const TIME: Duration = Duration::from_secs(120);

/// The types of SV-COMP's `__VERIFIER_nondet_*` functions.
const NONDET: [(&str, &str); 15] = [
    ("bool", "_Bool"),
    ("char", "char"),
    ("uchar", "unsigned char"),
    ("short", "short"),
    ("ushort", "unsigned short"),
    ("int", "int"),
    ("uint", "unsigned"),
    ("unsigned", "unsigned"),
    ("long", "long"),
    ("ulong", "unsigned long"),
    ("size_t", "unsigned long"),
    ("longlong", "long long"),
    ("ulonglong", "unsigned long long"),
    ("float", "float"),
    ("double", "double"),
];

/// AddressSanitizer's names for what violates `valid-memsafety`, in whole or in part.
const MEMORY_FAULTS: [&str; 9] = [
    "buffer-overflow",
    "buffer-underflow",
    "use-after",
    "double-free",
    "bad-free",
    "null-deref",
    "wild-addr",
    "unknown-crash",
    "leak",
];

/// Definitions, in terms of `next_input()`, of the nondeterministic functions that `text` names.
pub(crate) fn nondet_definitions(text: &str, attributes: &str) -> String {
    let used =
        NONDET.iter().filter(|(name, _)| text.contains(&format!("__VERIFIER_nondet_{name}")));
    let define = |(name, ty): &(&str, &str)| {
        format!(
            "{attributes}{ty} __VERIFIER_nondet_{name}(void) {{ return (long long)next_input(); }}\n"
        )
    };
    used.map(define).collect()
}

/// What a referee looks out for.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Duties {
    pub property: Property,
    pub measures_depth: bool,
    /// A leak is memory that no global reaches at the end. Only our own C keeps to that definition.
    pub checks_leaks: bool,
}

impl Duties {
    pub fn against(tool: &Tool) -> Duties {
        Duties { property: tool.property, measures_depth: tool.bounds.exist(), checks_leaks: false }
    }

    /// The flags with which a program shows its violations.
    pub fn sanitizers(self) -> Vec<&'static str> {
        // These would end the run just before AddressSanitizer names the fault.
        let early = "-fno-sanitize=null,bounds,object-size,pointer-overflow";
        SANITIZERS
            .into_iter()
            .chain((self.property != Property::UnreachCall).then_some(early))
            .collect()
    }
}

/// A compiled program.
pub(crate) struct Referee {
    program: Executable,
    duties: Duties,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct NativeRun {
    /// The lines of the markers whose conditions it came to.
    pub passed: Vec<u32>,
    pub violation: Option<Violation>,
}

/// A run that breaks the property.
#[derive(Clone, Debug)]
pub(crate) struct Violation {
    /// Of the marker that it reaches, if that is how it does.
    pub line: Option<u32>,
    /// What its nondeterministic calls return. Any further ones return 0.
    pub inputs: Vec<i128>,
    /// Zero unless it was measured.
    pub depth: Depth,
}

impl Referee {
    pub fn new(file: &Marked, duties: Duties) -> Result<Referee, String> {
        let traced = |Marker { line, condition, .. }: &Marker| {
            format!("if (soundings_passed({line}), ({condition})) soundings_reached({line});")
        };
        let program = file.intercepted(traced, " soundings_reached(0);");
        let program =
            format!("void soundings_passed(int), soundings_reached(int);\n#line 1\n{program}");
        let driver = format!(
            "#define LINES {}\n#define SECONDS {SECONDS_A_RUN}\n#define MEASURES_DEPTH {}\n\
             #define CHECKS_LEAKS {}\n{}{}",
            file.text.lines().count(),
            u8::from(duties.measures_depth),
            u8::from(duties.checks_leaks),
            include_str!("referee.c"),
            nondet_definitions(&file.text, "UNTRACED __attribute__((weak)) "),
        );
        let mut flags = duties.sanitizers();
        if duties.measures_depth {
            flags.extend(["-fsanitize-coverage=trace-pc", "-finstrument-functions"]);
        }
        flags.push("-lm");
        let built = Executable::build(&[("program.c", program), ("referee.c", driver)], &flags);
        let program = built.map_err(|error| {
            let error = error.to_string();
            let cause =
                error.lines().find(|line| line.contains("error") || line.contains("undefined"));
            format!("it cannot be run natively: {}", printable(cause.unwrap_or(&error)))
        })?;
        Ok(Referee { program, duties })
    }

    /// A run for each list of inputs. Once a few have not ended in time, the rest are left empty.
    pub fn run(&self, scripts: &[Vec<i128>]) -> Result<Vec<NativeRun>, String> {
        let line = |inputs: &Vec<i128>| {
            inputs.iter().map(|it| format!("{it} ")).collect::<String>() + "\n"
        };
        let input: String = scripts.iter().map(line).collect();
        let failed = |why: &str| format!("it cannot be run natively: {}", printable(why.trim()));
        let ran = self
            .program
            .run([""; 0], input.as_bytes(), TIME)
            .map_err(|it| failed(&it.to_string()))?;
        if !matches!(ran.exit, Exit::Status(0) | Exit::Stuck) {
            return Err(failed(&format!("{:?}: {}", ran.exit, ran.stderr)));
        }
        let mut reports = ran.stdout.split("end\n");
        Ok(scripts
            .iter()
            .map(|script| self.read(reports.next().unwrap_or_default(), script))
            .collect())
    }

    fn read(&self, report: &str, script: &[i128]) -> NativeRun {
        let mut run = NativeRun::default();
        for (event, figures) in report.lines().filter_map(|line| line.split_once(' ')) {
            let is_violation = match self.duties.property {
                Property::UnreachCall => event == "reached",
                _ => MEMORY_FAULTS.iter().any(|fault| event.contains(fault)),
            };
            match figures.split(' ').map_while(|it| it.parse().ok()).collect::<Vec<usize>>()[..] {
                [line] if event == "passed" => run.passed.push(line as u32),
                [line, used, loops, recursion] if is_violation => {
                    run.violation = Some(Violation {
                        line: (line > 0).then_some(line as u32),
                        inputs: script[..used.min(script.len())].to_vec(),
                        depth: Depth { loops, recursion },
                    });
                }
                _ => {}
            }
        }
        run
    }
}
