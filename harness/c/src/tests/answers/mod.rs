//! Small programs with the right answer, which is model-labelled.
//!
//! Each file of this folder is a list of programs. One starts with a line `// ANSWER: why`, where the
//! answer may be followed by a property, and is read after `PRELUDE`.
//!
//! | answer | the runs of both translations |
//! | --- | --- |
//! | `safe` | none fails, and some end |
//! | `unsafe` | one fails without an approximation |
//! | `open` | some fail, but only after an approximation |
//! | `refused` | there are none, for the program is unsupported |
//!
//! A [cautious](Translation::is_cautious) translation may leave open what the lazy one answers.

use domains::lang::Program;
use domains::lang::concrete::{Ending, RunOptions, follow};

use super::input;
use crate::{Property, Translation, Variant};

const PRELUDE: &str = "void reach_error(void); int __VERIFIER_nondet_int(void); \
    void *malloc(unsigned long), *calloc(unsigned long, unsigned long), free(void *), exit(int); \
    void *realloc(void *, unsigned long); int printf(const char *, ...);\n";

fn answer_of_runs(translation: &Translation) -> &'static str {
    let program = Program::new(&translation.module, None).unwrap();
    let (marks, mut answer) = (translation.marks(&program), "stuck");
    for seed in 0..60 {
        let (mut is_approximated, mut has_chosen) = (false, false);
        let ending =
            follow(&program, &RunOptions { steps: 100_000, ..RunOptions::new(seed) }, |state| {
                is_approximated = marks.is_approximated(state);
                let mut edges =
                    program[state.node()].outgoing.iter().map(|&edge| &program[edge].action);
                has_chosen |= match edges.next() {
                    Some(domains::lang::Action::Skip) => edges.next().is_some(),
                    first => matches!(first, Some(domains::lang::Action::Havoc(_))),
                };
                std::ops::ControlFlow::Continue(())
            });
        match ending {
            Ending::Failed(check) if translation.decides(&program[check]) && !is_approximated => {
                return "unsafe";
            }
            Ending::Failed(check) if translation.decides(&program[check]) => answer = "open",
            Ending::Failed(check) if program[check].kind.name() != "leak" && !is_approximated => {
                return "undefined";
            }
            Ending::CutShort => {}
            _ if answer == "stuck" => answer = "safe",
            _ => {}
        }
        if !has_chosen {
            break;
        }
    }
    answer
}

fn answer(text: &str, property: Property, variants: &[Variant]) -> String {
    let answers = input("test.c", &format!("{PRELUDE}{text}"), property).and_then(|input| {
        let mut answers = Vec::new();
        for &variant in variants {
            let translation = input.translate(variant)?;
            let answer = answer_of_runs(&translation);
            let leaves_it_to_lazy = translation.is_cautious && variants.contains(&Variant::LAZY);
            answers.extend((answer != "open" || !leaves_it_to_lazy).then_some(answer));
        }
        Ok(answers)
    });
    match answers {
        Ok(mut answers) => {
            answers.dedup();
            answers.join(" and ")
        }
        Err(error) if error.unsupported => format!("refused ({})", error.message),
        Err(error) => error.to_string(),
    }
}

fn check_with(programs: &str, variants: &[Variant]) {
    let mut wrong = Vec::new();
    for program in format!("\n{programs}").split("\n// ").skip(1) {
        let (heading, text) = program.split_once('\n').unwrap();
        let label = heading.split(':').next().unwrap();
        let (expected, property) = match label.split_once(' ') {
            Some((expected, property)) => {
                (expected, clap::ValueEnum::from_str(property, false).unwrap())
            }
            None => (label, Property::UnreachCall),
        };
        let found = answer(text, property, variants);
        if found != expected && !found.starts_with(&format!("{expected} (")) {
            wrong.push(format!("{heading}\n    is {found}"));
        }
    }
    assert!(wrong.is_empty(), "\n{}", wrong.join("\n"));
}

fn check(programs: &str) {
    check_with(programs, &[Variant::default(), Variant::LAZY]);
}

#[test]
fn comments_markers_and_literals() {
    check(include_str!("text.c"));
}

#[test]
fn layouts_and_enums() {
    check(include_str!("types.c"));
}

#[test]
fn declarations_and_hidden_calls() {
    check(include_str!("declarations.c"));
}

#[test]
fn lifetimes_jumps_and_leaks() {
    check(include_str!("lifetimes.c"));
}

#[test]
fn pointers_and_unions() {
    check(include_str!("pointers.c"));
}

#[test]
fn embedded_lists_are_exact_where_the_guess_is_right() {
    let list = "struct link { struct link *next, *prev; };
        struct item { int key; struct link link; };
        #define ITEM(p) ((struct item *)((char *)(p) - __builtin_offsetof(struct item, link)))
        void add(struct link *head) {
          struct item *it = malloc(sizeof *it); it->key = 7;
          it->link.next = head->next; it->link.prev = head; head->next->prev = &it->link; head->next = &it->link;
        }
        int main(void) { struct link head = {&head, &head}; add(&head); add(&head);";
    let cases = [
        (
            "safe",
            "for (struct link *p = head.next; p != &head; p = p->next) if (ITEM(p)->key != 7) reach_error();",
        ),
        (
            "safe",
            "for (struct item *it = ITEM(head.next); &it->link != &head; it = ITEM(it->link.next)) it->key++;",
        ),
        ("unsafe", "if (ITEM(head.prev)->key == 7) reach_error();"),
    ];
    for (expected, rest) in cases {
        let found =
            answer(&format!("{list}{rest}}}"), Property::UnreachCall, &[Variant::default()]);
        assert_eq!(found, expected, "{rest}");
    }
    for wrong_guess in ["return ITEM(head.prev->next)->key;", "free(ITEM(head.prev->next));"] {
        let text = format!("{list}{wrong_guess}}}");
        assert_eq!(answer(&text, Property::ValidMemsafety, &[Variant::default()]), "open");
        assert_eq!(answer(&text, Property::ValidMemsafety, &[Variant::LAZY]), "unsafe");
    }
}

#[test]
fn the_library_and_what_lies_outside() {
    check(include_str!("library.c"));
}

#[test]
fn a_large_object_costs_the_lazy_translation_no_steps() {
    let programs = "// unsafe: zeros
        char pool[1 << 30]; int main(void) { pool[(1 << 30) - 1] = 1; if (!pool[12345678]) reach_error(); }
// unsafe valid-memsafety: freed
        int main(void) { int *b = calloc(1 << 28, 4); b[99999999] = 1; free(b); return b[1]; }
// safe: cleared again
        int main(void) { long a[1 << 20] = {1}; __builtin_memset(a, 0, sizeof a); if (a[0] || a[777777]) reach_error(); }";
    check_with(programs, &[Variant::LAZY]);
}
