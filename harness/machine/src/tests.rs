use std::collections::BTreeSet;
use std::process::Command;

use crate::integer::Integer;
use crate::run::Stop;
use crate::{File, Query, from_seed};

/// Runs `main` once for each line of its input, and prints the line of the marker that it reaches.
const DRIVER: &str = r#"
#include <setjmp.h>
#include <stdio.h>
#include <stdlib.h>
static jmp_buf back;
static char line[999], *rest;
void reached(int marker) { printf("%d", marker); longjmp(back, 1); }
#define INPUT(type, name) type __VERIFIER_nondet_##name(void) { return strtoull(rest, &rest, 10); }
INPUT(_Bool, bool) INPUT(char, char) INPUT(unsigned char, uchar) INPUT(short, short)
INPUT(unsigned short, ushort) INPUT(int, int) INPUT(unsigned, uint) INPUT(long, long)
INPUT(unsigned long, ulong) INPUT(long long, longlong) INPUT(unsigned long long, ulonglong)
int program(void);
int main(void) {
  while ((rest = fgets(line, sizeof line, stdin))) {
    if (!setjmp(back)) program();
    puts("");
  }
}"#;

/// What the compiled file does on each list of inputs: the marker's line, or nothing.
fn run_natively(file: &File, runs: &[Vec<i128>]) -> Vec<Option<u32>> {
    let folder = tempfile::tempdir().unwrap();
    let write = |name, text: &str| std::fs::write(folder.path().join(name), text).unwrap();
    let traced = file.text.replace("reach_error();", "reached(__LINE__);");
    write("program.c", &format!("void reached(int); {}", traced.replace("main", "program")));
    write("driver.c", DRIVER);
    let line =
        |inputs: &Vec<i128>| inputs.iter().map(|it| format!("{it} ")).collect::<String>() + "\n";
    write("inputs", &runs.iter().map(line).collect::<String>());
    let script = "cc -std=c99 -pedantic-errors -fsanitize=address,undefined \
        -fno-sanitize-recover=all program.c driver.c && ASAN_OPTIONS=detect_leaks=0 ./a.out <inputs";
    let output = Command::new("sh").args(["-c", script]).current_dir(&folder).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap().lines().map(|line| line.parse().ok()).collect()
}

fn extreme_inputs(query: &Query, random: &mut fastrand::Rng) -> Vec<i128> {
    let types = query.entry().parameters.iter().map(|&it| query.variables[it].integer().unwrap());
    let input = |ty: Integer| {
        let any = random.i128(ty.least()..=ty.most());
        ty.convert(random.choice([ty.least(), ty.most(), -1, 0, 1, any]).unwrap())
    };
    types.map(input).collect()
}

#[test]
fn compiled_queries_reach_their_markers_and_the_sanitizers_are_silent() {
    let (queries, mut random) = (from_seed(1, 3_000), fastrand::Rng::with_seed(1));
    assert!(queries.len() >= 200, "{}", queries.len());
    let file = File::new(&queries);
    let mut runs: Vec<_> = file.queries.iter().map(|it| it.inputs.clone()).collect();
    let mut expected: Vec<_> = file.queries.iter().map(|it| Some(it.marker)).collect();
    // A global would carry a value from one of these runs to the next.
    for (query, placed) in queries.iter().zip(&file.queries).filter(|it| it.0.globals.is_empty()) {
        for _ in 0..10 {
            let inputs = extreme_inputs(query, &mut random);
            expected
                .push((query.run(&inputs).stop == Some(Stop::Reached)).then_some(placed.marker));
            runs.push([&placed.inputs[..1], &inputs].concat());
        }
    }
    assert_eq!(run_natively(&file, &runs), expected);
}

#[test]
fn queries_are_valid_and_defined_on_every_input() {
    let mut random = fastrand::Rng::with_seed(2);
    for query in from_seed(2, 30_000) {
        let shown = || File::new(std::slice::from_ref(&query)).text;
        assert!(query.is_valid(), "{}", shown());
        for _ in 0..8 {
            let inputs = extreme_inputs(&query, &mut random);
            assert_ne!(query.run(&inputs).stop, Some(Stop::Undefined), "{}{inputs:?}", shown());
        }
    }
}

#[test]
fn one_file_has_every_type_and_construct() {
    let queries = from_seed(3, 3_000);
    let text = File::new(&queries).text;
    for ty in Integer::ALL {
        assert!(text.contains(&format!("({})", ty.name())), "no cast to {}", ty.name());
    }
    let found: BTreeSet<_> = queries.iter().flat_map(Query::constructs).collect();
    let all = "array,bitwise and,bitwise or,bitwise xor,call,cast,change of sign,complement,\
        compound assignment,conditional,constant above 2^63,conversion to _Bool,division,global,\
        goto,heap,increment,left shift,logical and,logical or,loop,multiplication,narrowing,\
        negation,plain char,pointer,remainder,right shift,struct,subtraction,switch,wrap-around";
    assert_eq!(found, all.split(',').collect());
    assert!(queries.iter().any(|query| query.depth().recursion > 0));
}

#[test]
fn more_lines_only_add_queries() {
    let (few, many) = (from_seed(4, 50), from_seed(4, 500));
    assert!(many.starts_with(&few) && few.len() < many.len());
    assert!((500..600).contains(&File::new(&many).text.lines().count()));
}

#[test]
fn simplifications_reach_their_markers_when_compiled() {
    let mut random = fastrand::Rng::with_seed(5);
    let mut simplified = Vec::new();
    for mut query in from_seed(5, 500) {
        for _ in 0..5 {
            let Some((_, next)) = random.choice(query.simplifications(0).collect::<Vec<_>>())
            else {
                break;
            };
            simplified.push(next.clone());
            query = next;
        }
    }
    let file = File::new(&simplified);
    let runs: Vec<_> = file.queries.iter().map(|it| it.inputs.clone()).collect();
    let markers: Vec<_> = file.queries.iter().map(|it| Some(it.marker)).collect();
    assert_eq!(run_natively(&file, &runs), markers);
}

#[test]
fn a_query_shrinks_to_the_construct_that_is_kept() {
    let has_shift = |query: &Query| query.constructs().contains("right shift");
    for mut query in from_seed(6, 600).into_iter().filter(has_shift) {
        while let Some(simpler) = query.simplifications(0).map(|it| it.1).find(has_shift) {
            query = simpler;
        }
        assert!(query.lines() <= 5, "{}", File::new(&[query]).text);
    }
}

#[test]
fn the_usual_arithmetic_conversions_are_those_of_lp64() {
    use Integer::*;
    for (left, right, common) in [
        (UnsignedShort, Bool, Int),
        (Int, Unsigned, Unsigned),
        (Unsigned, Int, Unsigned),
        (Unsigned, Long, Long),
        (UnsignedLong, LongLong, UnsignedLongLong),
        (LongLong, Long, LongLong),
    ] {
        assert_eq!(left.common(right), common);
    }
}
