//! Task files and property files.

use std::fs;

use crate::task::Task;
use crate::{DataModel, Property, Subproperty};

const REACH: &str = "CHECK( init(main()), LTL(G ! call(reach_error())) )";
const MEMORY: &str = "CHECK( init(main()), LTL(G valid-free) )\nCHECK( init(main()), LTL(G valid-deref) )\n\
                      CHECK( init(main()), LTL(G valid-memtrack) )";

/// A task with these property files and what follows each in its entry.
fn task(properties: &[(&str, &str)], rest: &str, wanted: Option<Property>) -> Result<Task, String> {
    let folder = tempfile::tempdir().unwrap();
    let mut text =
        "format_version: '2.0'\ninput_files: ['b*.c', 'a.c', '*.h']\nproperties:\n".to_owned();
    for name in ["a.c", "b2.c", "b1.c", "a.h"] {
        fs::write(folder.path().join(name), "").unwrap();
    }
    for (number, (content, entry)) in properties.iter().enumerate() {
        fs::write(folder.path().join(format!("{number}.prp")), content).unwrap();
        text += &format!("  - {{property_file: {number}.prp, {entry}}}\n");
    }
    Task::parse(&folder.path().join("a.yml"), &(text + rest), wanted).map_err(|why| why.message)
}

#[test]
fn a_task_gives_the_files_the_property_the_verdict_and_the_data_model() {
    let (reach, memory) = ((REACH, "expected_verdict: true"), (MEMORY, "expected_verdict: false"));
    let read = |all: &[_], rest, wanted| {
        let task = task(all, rest, wanted).unwrap();
        (task.goal.property, task.expected_safe, task.model)
    };
    assert_eq!(
        read(&[memory, reach], "", None),
        (Property::UnreachCall, Some(true), DataModel::Ilp32)
    );
    let wide = "options: {data_model: LP64}";
    assert_eq!(
        read(&[memory], wide, None),
        (Property::ValidMemsafety, Some(false), DataModel::Lp64)
    );
    assert_eq!(read(&[memory], "", Some(Property::UnreachCall)).1, None);
    let inputs = task(&[reach], "", None).unwrap().inputs;
    assert!(inputs.iter().map(|it| it.file_name().unwrap()).eq(["b1.c", "b2.c", "a.c"]));
}

#[test]
fn a_property_is_known_by_its_content() {
    let goal = |content| task(&[(content, "")], "", None).unwrap().goal;
    let other = goal("CHECK(init(start()),\n LTL(G !call(fail())))");
    assert_eq!((other.entry.as_str(), other.error_function.as_deref()), ("start", Some("fail")));
    assert_eq!(goal("CHECK( init(main()), LTL(G valid-free) )").parts, [Subproperty::Free]);
    assert_eq!(
        goal("CHECK( init(main()), LTL(G valid-memcleanup) )").property,
        Property::ValidMemcleanup
    );
    let leak = task(&[(MEMORY, "expected_verdict: false, subproperty: valid-memtrack")], "", None);
    assert_eq!(leak.unwrap().subproperty, Some(Subproperty::Memtrack));
}

#[test]
fn what_is_wrong_with_a_task_is_named() {
    let deep = format!("x: {}", "[".repeat(200));
    for (content, entry, rest, cause) in [
        ("CHECK( init(main()), LTL(F end) )", "", "", "neither"),
        (&format!("{REACH}\nCHECK( init(main()), LTL(G ! overflow) )"), "", "", "neither"),
        ("reach_error", "", "", "expected lines such as"),
        (REACH, "expected_verdict: 'yes'", "", "true or false"),
        (MEMORY, "subproperty: valid-leak", "", "`subproperty` should be"),
        (REACH, "", "options: {data_model: 64}", "ILP32 or LP64, not 64"),
        (REACH, "", "options: LP64", "`options` should"),
        (REACH, "", &deep, "levels deep"),
    ] {
        let complaint = task(&[(content, entry)], rest, None).unwrap_err();
        assert!(complaint.contains(cause), "{complaint}");
    }
}
