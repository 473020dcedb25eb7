use domains::lang::concrete::Run;
use domains::lang::{Action, Arithmetic, Expr};

use super::*;

/// The marks are exactly the lines that the suite's runs fail.
pub(super) fn check_marks_against_runs(generated: &Generated) -> Program {
    let program = Program::parse(&generated.source).unwrap();
    let runs = runs_of(&program, STEPS);
    let failing = runs.iter().flat_map(Run::failures).map(|check| program[check].span.line);
    assert_eq!(failing.collect::<BTreeSet<_>>(), marked_lines(generated), "{}", generated.source);
    assert!(!generated.is_safe());
    program
}

#[test]
fn runs_get_deep_and_fail_many_queries_of_every_kind() {
    let count = programs_wanted(60);
    let (mut coverage, mut near_misses, mut kinds) = (0.0, Vec::new(), BTreeSet::new());
    for seed in 0..count as u64 {
        let generated = from_seed(Family::Free, seed, 40);
        let program = check_marks_against_runs(&generated);
        assert!(swarm_of(seed).is_recursive || !program.is_recursive());
        coverage += generated.coverage / count as f64;
        near_misses.push(generated.near_misses);
        kinds.extend(runs_of(&program, STEPS)[0].failed_queries.iter().map(|&it| program[it].kind));
    }
    near_misses.sort_unstable();
    let [median, ninth_decile] = [5, 9].map(|tenths| near_misses[count * tenths / 10]);
    println!(
        "{coverage:.3} of nodes reached; near misses: median {median}, a tenth over {ninth_decile}"
    );
    assert!(coverage > 0.9 && median > 20 && ninth_decile > 200);
    use CheckKind::*;
    let expected = [Assert, NullDereference, UseAfterFree, UndefinedRead, InvalidDelete, Leak];
    assert!(expected.iter().all(|kind| kinds.contains(kind)), "{kinds:?}");
}

#[test]
fn some_guard_bounds_a_square() {
    let is_square = |expr: &&Expr| matches!(expr, Expr::Arithmetic(Arithmetic::Multiply, both) if both[0] == both[1]);
    let bounds_a_square = |seed| {
        let program = Program::parse(&from_seed(Family::Free, seed, 40).source).unwrap();
        let mut actions = program.edges().map(|(_, edge)| &edge.action);
        actions
            .any(|it| matches!(it, Action::Assume(guard) if guard.operands().iter().any(is_square)))
    };
    assert!((0..50).any(bounds_a_square));
}

#[test]
fn any_input_and_any_size_give_a_program() {
    for (bytes, lines) in [(&[0][..], 0), (&[0], 200), (&[255; 40], 10), (&[255; 4000], 120)] {
        let input = &mut Unstructured::new(bytes);
        check_marks_against_runs(&from_unstructured(input, Family::Free, lines).unwrap());
    }
    for seed in 0..4 {
        let generated = from_seed(Family::Free, seed, 1_000);
        check_marks_against_runs(&generated);
        let lines = generated.source.lines().count() - generated.near_misses;
        assert!((700..1_800).contains(&lines), "{lines} lines");
    }
}
