//! A program passes values to `observe`. Our run must see the same ones as the compiled program.

use std::fmt::Write;
use std::fs;
use std::process::Command;

use domains::lang::concrete::{Ending, RunOptions, run};
use fastrand::Rng;

use super::program;
use crate::Property;
use crate::native::{Effort, compare};

const PRINTING: &str = r#"
int printf(const char *, ...);
void observe(long long value) { printf("%lldULL,", value); }
int test(void);
int main(void) { test(); return 0; }
"#;

fn compiled_output(text: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("test.c"), format!("{PRINTING}{text}")).unwrap();
    let flags = "-w -std=gnu11 -fsanitize=undefined -fno-sanitize-recover -o test test.c";
    let built = Command::new("cc").args(flags.split(' ')).current_dir(&folder).output().unwrap();
    assert!(built.status.success(), "{}", String::from_utf8_lossy(&built.stderr));
    let ran = Command::new(folder.path().join("test")).output().unwrap();
    assert!(ran.status.success(), "{}", String::from_utf8_lossy(&ran.stderr));
    String::from_utf8(ran.stdout).unwrap()
}

/// A disagreement dereferences null, which fails under either property.
fn agree(text: &str) {
    let expected = compiled_output(text);
    let count = expected.matches(',').count();
    assert!(count > 10);
    let checking = format!(
        "{text}
        long long expected[] = {{ {expected} }}; int seen, *nowhere;
        void observe(long long value) {{ if (value != expected[seen]) *nowhere = 1; seen++; }}
        int main(void) {{ test(); if (seen != {count}) *nowhere = 1; }}"
    );
    for property in [Property::UnreachCall, Property::ValidMemsafety] {
        let (program, _) = program(&checking, property);
        for seed in 0..3 {
            let run = run(&program, &RunOptions::new(seed));
            let Ending::Failed(check) = run.ending else {
                assert_eq!(run.ending, Ending::Returned);
                continue;
            };
            // Leaks are of no concern under `unreach-call`, and come last.
            if property == Property::UnreachCall && program[check].kind.name() == "leak" {
                continue;
            }
            let mut line = 0;
            run.for_each_state(&program, |state| {
                let reached = program[state.node()].span.line as usize;
                line = if reached <= text.lines().count() { reached } else { line };
            });
            let culprit = text.lines().nth(line.saturating_sub(1)).unwrap_or_default();
            panic!("{:?} under {property}, after line {line}: {culprit}", program[check]);
        }
    }
}

#[test]
fn control_flow_and_side_effects() {
    agree(include_str!("control.c"));
}

#[test]
fn arrays_structs_and_pointers() {
    agree(include_str!("memory.c"));
}

const TYPES: [&str; 11] = [
    "_Bool",
    "char",
    "signed char",
    "unsigned char",
    "short",
    "unsigned short",
    "int",
    "unsigned",
    "long",
    "unsigned long",
    "long long",
];

fn pick<'a>(random: &mut Rng, words: &[&'a str]) -> &'a str {
    words[random.usize(..words.len())]
}

fn literal(random: &mut Rng) -> String {
    let power = 1u64 << random.choice([0, 3, 7, 8, 15, 16, 31, 32, 62]).unwrap();
    let value = [power - 1, power, random.u64(..=power), random.u64(..20)][random.usize(..4)];
    let (sign, suffix) =
        (pick(random, &["", "", "-", "~"]), pick(random, &["", "", "u", "l", "ull"]));
    let digits = if random.bool() { format!("{value}") } else { format!("{value:#x}") };
    if sign == "-" && value >> 30 > 0 {
        format!("{digits}{suffix}")
    } else {
        format!("{sign}{digits}{suffix}")
    }
}

/// An expression without undefined behaviour: what could overflow is unsigned, or is small.
fn expression(random: &mut Rng, depth: u32) -> String {
    if depth == 0 {
        return if random.u8(..4) == 0 {
            literal(random)
        } else {
            format!("v{}", random.usize(..TYPES.len()))
        };
    }
    let [a, b, c] = [(); 3].map(|()| {
        let depth = random.u32(..depth);
        expression(random, depth)
    });
    let (unsigned, ty) = (pick(random, &["unsigned", "unsigned long"]), pick(random, &TYPES));
    match random.u8(..12) {
        0 => format!("(({ty}){a})"),
        1 => format!("((unsigned long){a} {} {b})", pick(random, &["+", "-", "*"])),
        2 => format!("(({unsigned}){a} {} (int){b} - (char){c})", pick(random, &["+", "-", "*"])),
        3 => format!("((short){a} {} (signed char){b})", pick(random, &["+", "-", "*"])),
        4 => format!("({a} {} ({b} & 1023 | 2))", pick(random, &["/", "%"])),
        5 => format!("((short){a} {} (char)({b} | 1))", pick(random, &["/", "%"])),
        6 => format!("({a} {} {b})", pick(random, &["&", "|", "^"])),
        7 => format!("({a} {} {})", pick(random, &["&", "|", "^"]), literal(random)),
        8 if random.bool() => format!("({a} >> ({b} & 31))"),
        8 => format!("(({unsigned}){a} << ({b} & 31) ^ {c} >> {})", random.u8(..32)),
        9 => format!("({a} {} {b})", pick(random, &["<", "<=", "==", "!=", ">", "&&", "||"])),
        10 => format!("({a} ? {b} : {c})"),
        _ => format!("({} {a})", pick(random, &["!", "~", "+", "-(unsigned)", "-(short)"])),
    }
}

#[test]
fn random_integer_expressions() {
    let mut random = Rng::with_seed(9);
    let mut text = String::new();
    for (index, ty) in TYPES.iter().enumerate() {
        writeln!(text, "{ty} v{index} = {};", literal(&mut random)).unwrap();
    }
    text += "int test(void) {\n";
    for _ in 0..300 {
        let (target, value) = (random.usize(..TYPES.len()), expression(&mut random, 3));
        let operator = pick(&mut random, &["=", "=", "^=", "+= 0ul +", "-= 0ul +", "|=", "&="]);
        writeln!(text, "observe({value}); observe(v{target} {operator} {value});").unwrap();
    }
    agree(&(text + "return 0; }"));
}

#[test]
fn the_oracle_compares_whole_runs_whatever_the_order_of_arguments() {
    let text = "int __VERIFIER_nondet_int(void); void reach_error(void), exit(int);
        int twice(int n) { return 2 * (n % 100); }
        int sum(int a, int b) { return a + b; }
        int main(void) {
          int total = sum(twice(__VERIFIER_nondet_int()), twice(__VERIFIER_nondet_int()));
          if (total > 8) reach_error();
          if (total < 0) exit(3);
        }";
    let input = super::input("test.c", text, Property::UnreachCall).unwrap();
    let agreement = compare(&input, Effort { runs: 20, steps: 1_000, is_lazy: false }).unwrap();
    assert_eq!(agreement.whole_runs, 20);
    assert!(agreement.values >= 20 * 7, "{agreement:?}");
}
