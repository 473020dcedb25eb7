//! Input that has no translation.

use super::translation;
use crate::{Error, Property};

#[track_caller]
fn refusal(name: &str, text: &str) -> Error {
    translation(name, text, Property::UnreachCall).map(|_| ()).expect_err(text)
}

#[test]
fn what_is_outside_the_subset_is_named_with_its_line() {
    for (declarations, code, construct) in [
        ("_Complex double z;", "z = 1;", "complex"),
        ("", "pthread_create(0, 0, 0, 0);", "threads"),
        ("_Atomic int counter;", "counter++;", "atomics"),
        ("", "__builtin_va_list all; __builtin_va_arg(all, int);", "variadic"),
        ("", "_Generic(1, int: 0);", "`_Generic`"),
        ("", "setjmp(0);", "`setjmp`"),
        ("", "int x __attribute__((weakref));", "`weakref`"),
        ("", "__auto_type x = 1;", "the form of C at `x`"),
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
