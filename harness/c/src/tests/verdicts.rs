//! What runs find under each property. `// fails: KIND` marks the one line where they may fail.

use std::collections::BTreeSet;

use domains::lang::concrete::{Ending, RunOptions, run};

use super::program;
use crate::Property::{self, UnreachCall, ValidMemsafety};

const PRELUDE: &str = "void *malloc(unsigned long); struct node { int data; struct node *next; }; ";

/// No run may fail a check that the property ignores, for an analysis would assume that it passed.
#[track_caller]
fn check(property: Property, text: &str) {
    let text = format!("{PRELUDE}{text}");
    let (program, translation) = program(&text, property);
    let marked = text
        .lines()
        .zip(1..)
        .filter_map(|(line, number)| line.split_once("// fails: ").map(|(_, kind)| (number, kind)));
    let failed = (0..60).filter_map(|seed| {
        match run(&program, &RunOptions { steps: 2_000, ..RunOptions::new(seed) }).ending {
            Ending::Failed(check) => Some((program[check].span.line, program[check].kind.name())),
            _ => None,
        }
    });
    let failed = failed.filter(|(_, kind)| property == ValidMemsafety || *kind != "leak");
    assert_eq!(failed.collect::<BTreeSet<_>>(), marked.collect(), "\n{}", translation.module);
}

#[test]
fn the_error_function_is_the_error_whatever_its_body() {
    check(
        UnreachCall,
        "void reach_error() {} int main() { if (unknown() == 3)
        reach_error(); // fails: assert
    }",
    );
    check(UnreachCall, "\n#line 70\nint main() { __VERIFIER_error(); } // fails: assert");
}

#[test]
fn a_guard_function_fails_at_its_call() {
    check(
        UnreachCall,
        "void check(int ok) { if (!(ok)) { ERROR: { reach_error(); abort(); } } return; }
    void require(int ok) { if (ok == 0) abort(); }
    int main() {
        unsigned char x = __VERIFIER_nondet_uchar();
        require(x > 2);
        check(x > 2 && x < 256);
        check((long long) x << 32); // fails: assert
    }",
    );
    check(
        UnreachCall,
        "\n#include <assert.h>
    int main() { int x = unknown(); __VERIFIER_assume(x > 0); if (x > 5) exit(0);
        assert(x <= 5);
        assert(x != 1); // fails: assert
    }",
    );
}

#[test]
fn what_is_not_initialised_is_arbitrary() {
    for (declaration, read) in [
        ("int x;", "x == 1"),
        ("int x = x;", "x == 1"),
        ("goto over; int x = 0; over:;", "x == 1"),
        ("int a[3];", "a[2] == 1"),
        ("struct node n, copy = n;", "copy.data == 1"),
        ("struct node *n = malloc(sizeof *n); n->next = 0;", "n->data == 1"),
        ("struct node *n = malloc(sizeof *n); n->data = 0;", "n->next == 0"),
        ("struct node *n;", "n != 0"),
        ("extern int elsewhere;", "elsewhere == 1"),
        ("", "no_result() == 1"),
    ] {
        let main = format!("int main() {{ {declaration} if ({read}) reach_error(); }}");
        check(UnreachCall, &format!("int no_result() {{}} {main} // fails: assert"));
    }
}

#[test]
fn invalid_accesses_violate_memory_safety() {
    for (code, kind) in [
        ("struct node *n = 0; n->data = 1;", "null-dereference"),
        ("struct node *n = malloc(sizeof *n); free(n); n->data;", "use-after-free"),
        ("int *p = 0, i = 1; p[i] = 1;", "null-dereference"),
        ("int *p; { int x = 1; p = &x; } *p = 2;", "use-after-free"),
        ("int *p; for (;;) { int x; p = &x; break; } *p = 2;", "use-after-free"),
        (
            "struct node *n = malloc(sizeof *n); int *p = &n->data; free(n); *p = 0;",
            "use-after-free",
        ),
        ("struct node *n = malloc(sizeof *n), **p = &n->next; free(n); *p = 0;", "use-after-free"),
        ("struct node *n = malloc(sizeof *n); free(n); free(n);", "invalid-delete"),
        ("int x, *p = unknown() ? &x : malloc(4); free(p);", "invalid-delete"),
        ("int *p = malloc(8); free(p + 1);", "invalid-delete"),
        ("int a[4]; for (int i = 0; i <= 4; i++) a[i] = 0;", "assert"),
        ("int a[4], *p = a + 2; p[-3] = 0;", "assert"),
        ("int n = 3, *p = malloc(n); p[0] = 0; free(p);", "assert"),
        ("struct node *n = malloc(sizeof n); n->next = 0; free(n);", "assert"),
    ] {
        check(ValidMemsafety, &format!("int main() {{ {code} }} // fails: {kind}"));
    }
}

#[test]
fn a_failed_assertion_is_no_memory_error() {
    check(
        ValidMemsafety,
        "int main() { int *p = malloc(4); assert(unknown()); free(p); reach_error(); }",
    );
}

#[test]
fn a_leak_is_found_however_the_run_ends() {
    let lose = "void lose() { struct node *n = malloc(sizeof *n); } void quit() { exit(1); }";
    for rest in ["", "exit(0);", "quit();", "spin: goto spin;", "while (1) lose();"] {
        check(ValidMemsafety, &format!("{lose} int main() {{ lose(); {rest} }} // fails: leak"));
    }
    check(
        ValidMemsafety,
        "struct node get() { return (struct node){0, malloc(16)}; }
    int main() { get(); } // fails: leak",
    );
}

#[test]
fn what_the_stack_holds_at_an_exit_is_no_leak() {
    check(
        ValidMemsafety,
        "
    struct node *descend(int depth) {
        struct node *own = malloc(sizeof *own), *several[2] = {0, malloc(sizeof *own)}, pair = {0};
        int boxed, *address = &boxed;
        pair.next = malloc(sizeof *own);
        if (depth == 0) abort();
        own = descend(depth - 1);
        return own;
    }
    struct node *global;
    int main() { global = malloc(sizeof *global); struct node *result = descend(2); }",
    );
}

#[test]
fn unused_headers_and_an_old_style_main_do_no_harm() {
    let headers = ["math", "pthread", "setjmp", "signal", "stdarg", "stddef", "stdio", "unistd"];
    let includes = headers.map(|header| format!("\n#include <{header}.h>")).concat();
    check(UnreachCall, &format!("{includes}\nmain() {{ reach_error(); }} // fails: assert"));
}

#[test]
fn checks_stand_at_their_columns_around_macros() {
    let text = "#define NIL ((void *) 0)\nint main() {\n\tint *p = NIL;  /* é */  *p = 1; }";
    let (program, _) = program(text, ValidMemsafety);
    let spans: BTreeSet<_> = program.checks().map(|(_, check)| check.span.to_string()).collect();
    assert_eq!(spans, BTreeSet::from(["3:26".to_owned()]));
}
