//! The front end: what it refuses, what it prints, and the facts that it derives.

use super::{CheckKind, Program, limits, syntax};

#[track_caller]
fn check_errors(cases: &[(&str, &str)]) {
    for (text, expected) in cases {
        let error = Program::parse(text).map(drop).unwrap_err().to_string();
        assert!(error.contains(expected), "{text}\ngave {error}");
    }
}

#[test]
fn syntax_errors_name_place_and_cause() {
    check_errors(&[
        ("procedure main() {\r\n  x := 1\r\n}", "2:9: expected `;`, found `}`"),
        ("procedure main() {", "expected `}`, found the end of the file"),
        ("procedur main() {}", "did you mean `procedure`?"),
        ("/* é */ /* open", "1:9: this comment is never closed"),
        ("procedure p() { x := 1 \u{2013} 2; }", "en dash `\u{2013}` (U+2013); write `-`"),
        ("procedure p() { x := \u{201C}; }", "typographic quote"),
        ("procedure p() { @enabel(x); }", "did you mean `@enable`?"),
        ("predicate(heap, numeric) P() = 1;", "found `numeric`"),
        ("type T;", "no procedure"),
    ]);
}

#[test]
fn type_errors_name_place_and_cause() {
    check_errors(&[
        (
            "procedure p(count: int) { cuont := 1; }",
            "1:27: unknown name `cuont`; did you mean `count`?",
        ),
        ("type T; global t: T; procedure p() { t := 1; }", "expected `T`, found `int`"),
        ("type T; global t: T; procedure p() { assume(t < t); }", "only `=` and `!=`"),
        ("type T; global t: T; procedure p() { havoc t; }", "only `int` and `term`"),
        ("type T; procedure p(t: T) {}", "the entry procedure takes only"),
        ("global m[int]: int; procedure p() { m := 1; }", "takes 1 key, but has 0"),
        ("global x: int; procedure p() { x := null; }", "found `null`"),
        ("global x: int; procedure p(): int { x := 1 + p(); }", "is a statement"),
        ("global x: int; procedure p() { x := p(); }", "has no result"),
        ("procedure p() { return 1; }", "without a result"),
        ("procedure p() { p(1); }", "takes 0 arguments"),
        ("procedure p() { goto done; } procedure q() { label done; }", "unknown label `done`"),
        ("procedure p() { label a; label a; }", "declared twice"),
        ("global p: int; procedure p() {}", "declared twice"),
        ("procedure p() { assume(1 ==> 1); }", "only a hint"),
        ("predicate P() = Q(); predicate Q() = P(); procedure p() {}", "circular"),
        ("predicate P() = 1 = 1; partitioning X = P; procedure p() {}", "numeric predicate of one"),
        (
            "type T; global k[T]: int; predicate P(a: T) = tc(a, a) k; procedure p() {}",
            "not a map from",
        ),
    ]);
}

#[test]
fn input_past_a_limit_is_refused_and_below_it_is_read() {
    let assign = |value: String| format!("procedure p(x: int) {{ x := {value}; }}");
    let shapes: [fn(usize) -> String; 4] = [
        |n| "(".repeat(n) + "x" + &")".repeat(n),
        |n| "x + ".repeat(n) + "x",
        |n| "-".repeat(n) + "x",
        |n| "x;".to_owned() + &"if (x) x := 1; else ".repeat(n) + "x := 1",
    ];
    for shape in shapes {
        check_errors(&[(&assign(shape(100 * limits::NESTING)), "levels deep")]);
        let module = syntax::parse(&assign(shape(limits::NESTING - 10))).unwrap();
        Program::parse(&module.to_string()).unwrap();
    }
    check_errors(&[(&assign("9".repeat(limits::TOKEN_LENGTH + 1)), "at most 1000 characters")]);
    let doubling = (0..40).map(|n| format!("predicate P{}() = P{n}() && P{n}();", n + 1));
    let text = doubling.collect::<String>() + "predicate P0() = 1 = 1; procedure p() {}";
    check_errors(&[(&text, "more than 10000 nodes")]);
}

#[test]
fn printing_keeps_every_construct_and_adds_no_parenthesis() {
    let text = "\
// proved-by: zones
type A, B;
operator f(int, term): term;
global x, y: int;
global next[A]: A;
predicate(heap, abstraction) P(n: A) = all(m: A) (tc(n, m) next ==> m = n) ==> (ex(k: A) k != m);
predicate Q(i: int) = i < x;
predicate R(a: A) = tc(a, null; u, v) next[u] = v && P(v);
function(numeric) F(n: A) = card(c: A) next[c] = n;
partitioning(numeric) Parts = Q;

procedure main(n: int): int
  a: A;
  row[int, int]: int;
  predicate S(b: A) = F[b] = n;
{
  x := (n - (1 - n)) * -(n + 1) / (2 * n); // fails
  if (!(x < 1 || *) && x) { // unknown
    havoc row[x, 0] : x > 0;
  } else if (x = 1) {
    a := new A;
    delete a;
  } else {
    goto out;
  }
  while (*) {
    @enable(a);
    @disable(P);
    @split(Parts, x + 1);
    main(1);
  }
  label out;
  assert(x != 0);
  return x;
}
";
    let module = syntax::parse(text).unwrap();
    assert_eq!(module.to_string(), text);
    Program::new(&module, None).unwrap();
}

fn lines_of_undefined_reads(text: &str) -> Vec<u32> {
    let program = Program::parse(text).unwrap();
    let reads = program.checks().filter(|(_, check)| check.kind == CheckKind::UndefinedRead);
    reads.map(|(_, check)| check.span.line).collect()
}

#[test]
fn definite_assignment_crosses_calls() {
    let text = "global set, maybe: int;
        procedure main() x, y: int { if (*) x := 1; prepare(); use();
            y := x;
            y := x;
        }
        procedure prepare() { if (*) prepare(); else set := 1; if (*) maybe := 1; }
        procedure use() y: int { y := set;
            y := maybe;
        }";
    assert_eq!(lines_of_undefined_reads(text), [3, 8]);
}

#[test]
fn a_local_dies_on_the_edge_of_its_last_use() {
    let text = "procedure main(a: int, unused: int) b: int {
        b := a;
        while (b > 0) b := b - 1;
    }";
    let program = Program::parse(text).unwrap();
    let deaths = program.edges().flat_map(|(_, edge)| {
        let (program, line) = (&program, program[edge.source].span.line);
        edge.dead.iter().map(move |&dead| (program[dead].name.as_str(), line))
    });
    assert_eq!(deaths.collect::<Vec<_>>(), [("unused", 1), ("a", 2), ("b", 3)]);
}

#[test]
fn footprints_and_recursion_follow_the_call_graph() {
    let text = "global read, written, untouched: int;
        procedure main() { even(); }
        procedure even() { odd(); }
        procedure odd() { written := read; even(); }
        procedure unused() { untouched := 1; }";
    let program = Program::parse(text).unwrap();
    let flags: Vec<_> = program.procedures().map(|(_, p)| (p.recursive, p.reachable)).collect();
    assert_eq!(flags, [(false, true), (true, true), (true, true), (false, false)]);
    let footprint = &program[program.entry()].footprint;
    assert_eq!(footprint.accessed, program.globals()[..2]);
    assert_eq!(footprint.written, program.globals()[1..2]);
}

#[test]
fn a_query_is_a_branch_that_ends() {
    let printed = |body: &str| {
        let module = super::syntax::parse(&format!("procedure p(x: int) {{ {body}\n}}")).unwrap();
        module.procedures[0].body[0].to_string()
    };
    let query = "@query { x := 1; assert(x < 1); } // fails";
    assert_eq!(printed(query), query);
    assert_eq!(printed("if (*) { return; assume(0); }"), "@query return;");
    check_errors(&[
        ("procedure p(x: int) { @query havoc x; }", "1:23: a query takes only"),
        ("procedure p() { @query { return; assert(1); } }", "a final `return;`"),
        ("procedure p() { @query {} }", "expected a statement"),
    ]);
}
