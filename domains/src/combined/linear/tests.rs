//! Affine spaces against the points that they were made from, and equations on whole programs.

use super::affine::{Row, Space};
use crate::analysis::{Forward, testing};
use crate::combined;
use crate::shape::model::{Dimension, Equation, Quantity};
use crate::shape::tests::unproved;

const SIZE: usize = 4;

fn dimension(position: usize) -> Dimension {
    Quantity(3 + position as u32).scalar()
}

fn point(at: [i64; SIZE]) -> Space {
    let mut space = Space::default();
    for (position, value) in at.into_iter().enumerate() {
        space.add(&(&Equation { terms: vec![(1, dimension(position))], constant: -value }).into());
    }
    space
}

fn contains(space: &Space, at: [i64; SIZE]) -> bool {
    space.rows().iter().map(Equation::from).all(|Equation { terms, constant }| {
        terms.iter().map(|(weight, it)| weight * at[it.quantity.0 as usize - 3]).sum::<i64>()
            == -constant
    })
}

#[test]
fn a_join_is_the_affine_hull() {
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..300 {
        let [a, b, c] = [(); 3].map(|()| [(); SIZE].map(|()| rng.i64(-4..=4)));
        let hull = point(a).joined(&point(b)).joined(&point(c));
        assert_eq!(hull, point(c).joined(&point(a).joined(&point(b))));
        let beyond = std::array::from_fn(|at| 2 * a[at] + 3 * b[at] - 4 * c[at]);
        assert!([a, b, c, beyond].into_iter().all(|it| contains(&hull, it)));
        assert!(hull.rows().len() >= SIZE - 2, "three points span at most a plane");
    }
}

#[test]
fn forgetting_keeps_what_follows_for_the_rest() {
    let mut space = point([0, 0, 0, 0]).joined(&point([1, 0, 1, 2])).joined(&point([0, 1, 1, 2]));
    space.forget(|it| it == dimension(2));
    assert_eq!(
        space.rows(),
        [Row::of([(dimension(0), -2), (dimension(1), -2), (dimension(3), 1)])]
    );
}

#[test]
fn a_row_that_would_overflow_is_dropped() {
    let huge = i64::MAX / 2;
    let hull = point([0, 0, 0, 0]).joined(&point([huge, huge - 1, 3, 1])).joined(&point([
        5,
        huge,
        huge - 7,
        2,
    ]));
    assert!(!hull.is_empty() && contains(&hull, [0; SIZE]));
}

const POOL: &str = "type N; global next[N]: N, busy, idle: N, used, spare, made: int;
    procedure take() n: N; {
      if (made > used) { n := idle; idle := next[n]; spare := spare - 1; } else { n := new N; made := made + 1; }
      next[n] := busy; busy := n; used := used + 1;
    }
    procedure give() n: N; { n := busy; busy := next[n]; next[n] := idle; idle := n; used := used - 1; spare := spare + 1; }
    procedure main() {
      busy := null; idle := null; used := 0; spare := 0; made := 0;
      while (*) { if (used > 0 && *) give(); else take(); }
      assert(used + spare = made);
    }";

#[test]
fn three_counters_of_two_lists_add_up() {
    let left_open =
        |text: &str| unproved(&Forward::new(combined::linear), &testing::settings(), text);
    assert_eq!(left_open(POOL), [""; 0]);
    assert_eq!(left_open(&POOL.replace("spare := spare - 1;", "")), ["assert"]);
}

#[test]
fn a_short_list_is_followed_exactly() {
    let left_open = |sum: u32| {
        let text = format!(
            "type N; global next[N]: N, value[N]: int, head: N;
             procedure main() n: N; i, sum: int; {{
               head := null; i := 1; sum := 0;
               while (i <= 3) {{ n := new N; value[n] := i; next[n] := head; head := n; i := i + 1; }}
               value[next[head]] := 10; n := head; i := 0;
               while (i < 3) {{ sum := sum + value[n]; n := next[n]; i := i + 1; }}
               assert(sum = {sum});
             }}"
        );
        unproved(&Forward::new(combined::unrolled), &testing::settings(), &text)
    };
    assert_eq!(left_open(14), [""; 0]);
    assert_eq!(left_open(6), ["assert"]);
}
