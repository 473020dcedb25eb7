use super::{Marked, Prepared, constructs, cuts};

fn prepared(files: &[(&str, &str)]) -> Prepared {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
    Prepared::read(&folder.path().join(files[0].0)).unwrap()
}

#[test]
fn markers_are_rewritten_on_their_own_lines() {
    let text = "void reach_error(void) { reach_error(); }
        void f(int x) { // reach_error();
          if (x /* ) */ >
              1) reach_error();
          if (x) reach_error(); else puts(\"reach_error();\");
          x ? f(0) : reach_error();
          out: reach_error(); reach_error();
        }";
    let rewritten =
        Marked::new(text.to_owned()).rewritten(|it| format!("<{}: {}>", it.line, it.condition));
    let lines: Vec<_> = rewritten.lines().map(str::trim).collect();
    assert_eq!(lines[..2], text.lines().map(str::trim).collect::<Vec<_>>()[..2]);
    assert_eq!(lines[3], "<4: x > 1>");
    assert_eq!(lines[4], "if (x) { <5: 1> } else puts(\"reach_error();\");");
    assert_eq!(lines[5..7], ["x ? f(0) : reach_error();", "out: { <7: 1> } reach_error();"]);
}

#[test]
fn a_false_condition_rules_out_a_marker_only_if_it_is_the_whole_guard() {
    let text = "void f(int x, int y) {
          if ((x > 1) || y) reach_error();
          if (x == 2) {
            reach_error();
          }
          if (y < 3) { reach_error(); y = 4; if (y < 3) x = 0; }
        }";
    let marked = Marked::new(text.to_owned());
    let behind = |line, condition| marked.behind(line, condition).collect::<Vec<_>>();
    assert_eq!([behind(2, "x>1||y"), behind(3, "x==2")], [[0], [1]]);
    assert_eq!([behind(2, "x>1"), behind(2, "x==2"), behind(6, "y<3")], [[]; 3]);
}

#[test]
fn headers_are_written_in_and_assertions_become_markers() {
    let main =
        "#include \"a.h\"\n#include \"a.h\"\n# 9 \"b.c\"\nint main(void) { if (N) assert(N > 1); }";
    let it =
        prepared(&[("main.c", main), ("a.h", "#pragma once\n#include \"a.h\"\nenum { N = 1 };")]);
    assert_eq!(it.marked.text.matches("enum").count(), 1);
    assert!(!it.is_planted && !it.marked.text.contains('#'), "{}", it.marked.text);
    let [marker] = &it.marked.markers[..] else { panic!("{it:?}") };
    assert_eq!((it.origin(marker.line), &*marker.condition), (4, "!(N > 1)"));
}

#[test]
fn only_the_branches_that_the_compiler_takes_are_left() {
    let text = "#ifndef __GNUC__\n#if 1\none\n#endif\n#elif 1\ntwo\n#else\nthree\n#endif\nfour";
    let left = prepared(&[("main.c", text)]).marked.text;
    assert_eq!(
        left.lines().skip(1).collect::<Vec<_>>(),
        ["", "", "", "", "two", "", "", "", "four"]
    );
}

#[test]
fn a_file_without_markers_gets_one_in_each_block() {
    let text = "struct s { int a; } g = { 1 };\nint main(void) {\n int a[] = { 1 };\n if (a[0]) {\n }\n switch (1) { default:; }\n}";
    let it = prepared(&[("main.c", text)]);
    let planted: Vec<_> = it.marked.markers.iter().map(|it| (it.line, &*it.condition)).collect();
    assert_eq!(planted, [(2, "chosen_marker == 1"), (4, "chosen_marker == 2")]);
}

#[test]
fn cuts_come_down_to_what_is_needed() {
    let mut text =
        "#define A 1\nint a;\nint b; /* b */\nint f(int x) {\n  for (;;) {\n    x++;\n    \
        if (x > 2) { x <<= 3; } else { x = 0; }\n  }\n}\n// end\n"
            .to_owned();
    let is_kept =
        |text: &String| text.contains("int b;") && text.contains("f(int x)") && text.contains("<<");
    while let Some(shorter) = cuts(&text).iter().map(|cut| cut.apply(&text)).find(is_kept) {
        text = shorter;
    }
    assert_eq!(text.split_whitespace().collect::<String>(), "intb;intf(intx){x<<=3;}");
    assert_eq!(Vec::from_iter(constructs(&text)), ["left shift"]);
}

#[test]
fn no_text_causes_a_panic() {
    let pieces = [
        "{", "}", "(", ")", "#", "#if", "#endif", "\n", "\\", "'", "\"", "/*", "é", ";", ":",
        " if ", " else ",
    ];
    let pieces = [&pieces[..], &["reach_error();", "assert(", "main()", "f(){"]].concat();
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..150 {
        let text: String =
            (0..random.usize(..25)).filter_map(|_| random.choice(&pieces).copied()).collect();
        let marked = prepared(&[("main.c", &format!("f(){{{text}"))]).marked;
        assert_eq!(
            marked.rewritten(|_| "x;".to_owned()).lines().count(),
            marked.text.lines().count(),
            "{text}"
        );
        assert!(cuts(&text).iter().all(|cut| cut.apply(&text).len() <= text.len()), "{text}");
        constructs(&text);
    }
}
