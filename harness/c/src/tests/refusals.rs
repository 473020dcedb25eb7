//! Input that has no translation.

use std::path::Path;

use super::translation;
use crate::task::{DataModel, Task};
use crate::{Error, Property};

#[track_caller]
fn refusal(name: &str, text: &str) -> Error {
    translation(name, text, Property::UnreachCall).map(|_| ()).expect_err(text)
}

#[test]
fn what_is_outside_the_subset_is_named_with_its_line() {
    for (declarations, code, construct) in [
        ("", "int x = 1.5;", "floating-point"),
        ("struct s { double d; int i; } v;", "v.i = v.d;", "floating-point"),
        ("union u { int i; char c; } v;", "v.i = 1;", "unions"),
        ("int f(void) { return 0; }", "int (*p)(void) = f;", "function pointers"),
        ("struct s { void (*f)(void); } v;", "v.f();", "function pointers"),
        ("", "pthread_create(0, 0, 0, 0);", "threads"),
        ("int x;", "long address = (long) &x;", "a pointer and an integer"),
        ("", "int *p = (int *) 4096;", "a pointer and an integer"),
        ("int x; void *v = &x;", "char *c = v;", "pointers to different types"),
        ("struct s { int b : 3; } v;", "v.b = 1;", "bit-fields"),
        ("", "__builtin_va_list all; __builtin_va_arg(all, int);", "variadic"),
        ("unsigned __int128 wide;", "wide = 1;", "128-bit"),
        ("int g(int);", "g(1);", "`g`, which has arguments and no definition"),
        ("", "__asm__(\"nop\");", "assembly"),
    ] {
        let error = refusal("test.i", &format!("{declarations}\nint main() {{\n{code} }}"));
        assert!(error.unsupported && error.message.contains(construct), "{code}: {error}");
        assert_eq!(error.span.line, 3, "{code}: {error}");
    }
}

#[test]
fn errors_name_their_cause() {
    for (text, line, cause) in [
        ("", 0, "no function `main`"),
        ("int main() {\n int x = 1\n}", 3, "syntax error at `}`"),
        ("int main() {\n", 1, "ends early"),
        ("int main() { int count;\n return cuont; }", 2, "did you mean `count`?"),
        ("int main() {\n goto end; }", 2, "`end` is not defined"),
        ("int main() {\n break; }", 2, "belongs to nothing"),
        ("int f(int x) { return x; }\nint main() { f(); }", 2, "takes 1 arguments"),
        ("\n/* int main() {}", 2, "never closed"),
        ("\n#include \"absent.h\"", 2, "absent.h"),
        ("\n#error stop", 2, "stop"),
    ] {
        let error = refusal("test.c", text);
        assert!(!error.unsupported && error.message.contains(cause), "{text}: {error}");
        assert_eq!(error.span.line, line, "{text}: {error}");
    }
}

#[test]
fn deep_input_is_read_or_refused_without_a_stack_overflow() {
    for (open, middle, close) in [
        ("(", "x", ")"),
        ("- ", "x", ""),
        ("x + ", "x", ""),
        ("x = ", "x", ""),
        ("(char)", "x", ""),
        ("x ? x : ", "x", ""),
        ("{", ";", "}"),
        ("if (x) ", "", ""),
        ("if (x) x++; else ", "", ""),
        ("if (x) { x++; } else ", "", ""),
        ("do ", ";", " while (x);"),
    ] {
        let text = |depth| {
            format!(
                "int main() {{ int x = 1; {}{middle}{}; }}",
                open.repeat(depth),
                close.repeat(depth)
            )
        };
        let read = |depth| translation("test.i", &text(depth), Property::UnreachCall).map(|_| ());
        assert!(read(200).is_ok(), "{open}");
        for depth in [790, 1_300, 3_900, 50_000] {
            let outcome = read(depth).map_err(|error| error.message);
            assert!(
                outcome.clone().err().map_or(depth < 50_000, |it| it.contains("nesting")),
                "{open} {outcome:?}"
            );
        }
    }
}

#[test]
fn macros_that_keep_doubling_are_refused_before_they_fill_the_memory() {
    let doublings: String = (0..40).map(|n| format!("#define M{} M{n} M{n}\n", n + 1)).collect();
    let text = format!("#define M0 x++;\n{doublings}int main() {{ int x = 0; M40 }}");
    let message = refusal("a.c", &text).to_string();
    assert!(message.contains("MiB"), "{message}");
}

fn task(properties: &str, rest: &str, wanted: Option<Property>) -> Result<Task, String> {
    let text =
        format!("format_version: '2.0'\ninput_files: 'a.c'\nproperties:\n{properties}{rest}");
    Task::parse(Path::new("tasks/a.yml"), &text, wanted).map_err(|why| why.message)
}

#[test]
fn a_task_gives_the_property_the_verdict_and_the_data_model() {
    let entry =
        |name, safe| format!("  - property_file: ../{name}.prp\n    expected_verdict: {safe}\n");
    let (reach, memory) = (entry("unreach-call", true), entry("valid-memsafety", false));
    let summary = |task: Task| (task.property, task.expected_safe, task.model);
    let both = format!("{memory}{reach}");
    let read = |all: &str, rest, wanted| summary(task(all, rest, wanted).unwrap());
    assert_eq!(read(&both, "", None), (Property::UnreachCall, Some(true), DataModel::Ilp32));
    let wide = "options:\n  data_model: LP64";
    assert_eq!(read(&memory, wide, None), (Property::ValidMemsafety, Some(false), DataModel::Lp64));
    assert_eq!(read(&memory, "", Some(Property::UnreachCall)).1, None);
    assert_eq!(task(&reach, "", None).unwrap().input, Path::new("tasks/a.c"));

    let complaint = |all: &str, rest: &str| task(all, rest, None).map(summary).unwrap_err();
    assert!(complaint(&entry("termination", true), "").contains("neither"));
    assert!(complaint(&reach, "options:\n  data_model: LP128").contains("LP128"));
    assert!(complaint(&reach, &format!("x: {}", "[".repeat(200))).contains("levels deep"));
}
