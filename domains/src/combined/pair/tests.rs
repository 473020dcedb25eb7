//! The combination works whatever its sides are, and in whichever order they stand.

use super::Pair;
use crate::analysis::{Forward, testing};
use crate::combined::zones::QuantifiedZones;
use crate::shape::logic::{Meaning, Predicate, Row, Transition, Truth};
use crate::shape::model::{Dimension, Model};
use crate::shape::tests::unproved;
use crate::shape::{Abstraction, Heap, ShapeDomain, Side};

/// A heap side that follows pointers and nothing more: any write makes every formula ½.
#[derive(Clone, Debug, Default, PartialEq)]
struct Pointers;

impl Side for Pointers {
    fn follow(
        &mut self,
        model: &Model,
        predicate: Option<Predicate>,
        transition: &mut Transition,
        _: &mut Vec<Dimension>,
    ) {
        let vocabulary = model.vocabulary();
        let is_formula = |&own: &Predicate| {
            matches!(vocabulary[own].meaning, Meaning::Defined(_) | Meaning::Closure(_))
        };
        let Some(predicate) = predicate.filter(is_formula) else { return };
        let unknown =
            Row::uniform(Truth::Unknown, transition.before().range(vocabulary, predicate));
        for keys in transition.before().keys(&vocabulary[predicate].sorts) {
            transition.write(predicate, &keys, unknown);
        }
    }
}

/// It asserts a bound on a field, an array's entry, and that a counter tells an empty list.
const PROGRAM: &str = "
    type N;
    global next[N]: N, data[N]: int, a[int]: int, head: N;
    predicate Listed(n: N) = tc(head, n) next;
    procedure main(m: int) n: N; i, size: int; {
      head := null; size := 0; i := 0;
      while (i < m) { a[i] := 7; i := i + 1; }
      while (*) { n := new N; data[n] := 3; next[n] := head; head := n; size := size + 1; }
      while (*) if (head != null) { n := head; head := next[n]; delete n; size := size - 1; }
      if (m > 0) assert(a[m - 1] = 7);
      if (head != null) assert(data[head] = 3);
      if (size > 0) assert(head != null);
    }";

fn open_assertions<S: Side>() -> usize {
    let analyzer = Forward::new(|program| ShapeDomain::<S>::new(program, Abstraction::Subsets));
    let open = unproved(&analyzer, &testing::settings(), PROGRAM);
    open.into_iter().filter(|&kind| kind == "assert").count()
}

#[test]
fn the_sides_may_stand_in_either_order() {
    assert_eq!(open_assertions::<Pair<Heap, QuantifiedZones>>(), 0);
    assert_eq!(open_assertions::<Pair<QuantifiedZones, Heap>>(), 0);
}

#[test]
fn a_weaker_side_loses_only_what_needs_the_stronger() {
    assert_eq!(open_assertions::<Pair<Pointers, QuantifiedZones>>(), 1);
    assert_eq!(open_assertions::<Heap>(), 3);
}
