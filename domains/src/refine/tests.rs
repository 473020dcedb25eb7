use std::rc::Rc;

use super::{Criterion, Partitioned};
use crate::analysis::testing::{analyze, proved_assertions, settings};
use crate::analysis::{Context, Forward};
use crate::base::BaseDomain;
use crate::domain::{Lifted, erase};
use crate::lang::Program;
use crate::numeric::{Intervals, Zones};

fn partitioned<B: BaseDomain>(criterion: Criterion, most_cases: usize) -> Forward {
    Forward::new(move |program| {
        let inner = erase(Lifted::<B>::new(Rc::clone(&program)));
        Partitioned::new(program, inner, criterion, most_cases)
    })
}

/// Each text has a true assertion that needs the refinement, and then a false one.
#[track_caller]
fn needs<B: BaseDomain>(criterion: Criterion, text: &str) {
    let proved = |analyzer| proved_assertions(&analyzer, &settings(), text);
    assert_eq!(proved(Forward::new(Lifted::<B>::new)), [false, false]);
    assert_eq!(proved(partitioned::<B>(criterion, 16)), [true, false]);
}

#[test]
fn peeling_sets_the_first_turn_apart() {
    let text = "procedure main() i, seen: int; {
        i := 0; seen := 0;
        while (i < 1000) { seen := 1; i := i + 1; }
        assert(seen = 1); assert(i = 999);
    }";
    needs::<Intervals>(Criterion::Turns { peeled: 1, unrolled: 1 }, text);
}

#[test]
fn peeling_every_turn_is_exact() {
    let text = "procedure main() i, power: int; {
        i := 0; power := 1;
        while (i < 10) { power := 2 * power; i := i + 1; }
        assert(power = 1024); assert(power = 512);
    }";
    needs::<Intervals>(Criterion::Turns { peeled: 12, unrolled: 1 }, text);
}

#[test]
fn unrolling_follows_a_period() {
    let text = "procedure main() sign: int; {
        sign := 5;
        while (*) { sign := -sign; }
        assert(sign != 1); assert(sign = 5);
    }";
    needs::<Intervals>(Criterion::Turns { peeled: 0, unrolled: 2 }, text);
}

#[test]
fn branches_keep_the_phases_of_a_loop_apart() {
    let text = "procedure main() x, y: int; {
        x := 0; y := 500;
        while (x < 1000) { if (x >= 500) { y := y + 1; } x := x + 1; }
        assert(y = 1000); assert(y = 500);
    }";
    needs::<Zones>(Criterion::Branches, text);
}

#[test]
fn branches_make_a_summary_disjunctive() {
    let text = "procedure clamp(n: int): int r: int; {
        if (n <= 9) { return n; }
        r := clamp(n - 1);
        return r;
    }
    procedure main(n: int) r: int; { r := clamp(n); assert(r = n || r = 9); assert(r = n); }";
    needs::<Zones>(Criterion::Branches, text);
}

#[test]
fn a_disequality_is_one_of_two_cases() {
    let text = "procedure main(a: int, b: int) {
        if (a != b) { if (a <= b) { assert(b - a >= 1); assert(b - a >= 2); } }
    }";
    needs::<Zones>(Criterion::Branches, text);
}

/// Only integers have an order to split by, and a compound operand would be evaluated twice.
#[test]
fn only_a_disequality_of_plain_integers_is_split() {
    for (guard, split) in
        [("a != b", 1), ("a = 3", 1), ("a < b", 0), ("a % 2 != b", 0), ("p != q", 0)]
    {
        let text = format!(
            "type T; procedure main(a: int, b: int) p, q: T; {{
                p := new T; q := null; if ({guard}) {{ a := 0; }}
            }}"
        );
        let program = Rc::new(Program::parse(&text).unwrap());
        let inner = erase(Lifted::<Zones>::new(Rc::clone(&program)));
        let domain = Partitioned::new(Rc::clone(&program), inner, Criterion::Branches, 4);
        let edges = program.nodes().flat_map(|(_, node)| &node.outgoing);
        let found = edges.filter_map(|&edge| domain.disequality(&program[edge]));
        assert_eq!(found.count(), split, "{guard}");
    }
}

#[test]
fn peeling_sets_the_levels_of_a_recursion_apart() {
    let text = "procedure power(n: int): int r: int; {
        if (n <= 0) { return 1; }
        r := power(n - 1);
        return 2 * r;
    }
    procedure main(n: int) r: int; { r := power(n); assume(n = 4); assert(r = 16); assert(r = 8); }";
    needs::<Zones>(Criterion::Turns { peeled: 6, unrolled: 1 }, text);
}

#[test]
fn the_number_of_cases_is_bounded() {
    let choices = "if (*) { x := 2 * x; } else { x := 2 * x + 1; }".repeat(10);
    let text =
        format!("procedure main() x: int; {{ x := 1; while (*) {{ {choices} }} assert(x > 0); }}");
    for most in [1, 3, 8] {
        let analyzer = partitioned::<Intervals>(Criterion::Branches, most);
        let (program, analysis) = analyze(&analyzer, &settings(), &text);
        let widest = program.nodes().map(|(node, _)| analysis.disjuncts(node, Context::ROOT)).max();
        assert!(
            widest.is_some_and(|widest| most / 2 <= widest && widest <= 2 * most),
            "{widest:?}"
        );
    }
}
