//! Tempting and unsound rules of the integer side, to show that membership catches each.

use std::rc::Rc;

use super::QuantifiedZones;
use crate::analysis::testing::settings;
use crate::analysis::{Analyzer, Context, Forward};
use crate::base::Thresholds;
use crate::combined::pair::Pair;
use crate::domain::Membership;
use crate::lang::concrete::{RunOptions, run};
use crate::lang::{Program, Relation};
use crate::shape::logic::{Class, ClassMap, Classes, Infeasible, Predicate, Structure, Transition};
use crate::shape::model::{Bound, Builder, Dimension, Model, Number, Stage};
use crate::shape::{Abstraction, Halt, Heap, OnSplit, ShapeDomain, Side};

const NO_TRAP: u8 = 0;
/// From `x ≤ f[C]` and `f[C] ≤ y` it concludes `x ≤ y`, though the class may be empty.
const CLOSES_THROUGH_EMPTY: u8 = 1;
/// From `f[n] ≤ g[n]` for each member it concludes `f[n] ≤ g[m]` for all pairs (McCloskey, Example 52).
const TAKES_EACH_FOR_ALL: u8 = 2;
/// It takes every class of indices to have a member.
const FILLS_EVERY_RANGE: u8 = 3;

/// The real integer side, with one more rule.
#[derive(Clone, Debug, Default, PartialEq)]
struct Trapped<const TRAP: u8>(QuantifiedZones);

impl<const TRAP: u8> Side for Trapped<TRAP> {
    const TRACKS_INTEGERS: bool = true;

    fn declare(builder: &mut Builder<'_>, after: Stage) {
        QuantifiedZones::declare(builder, after);
    }

    fn saturate(
        &mut self,
        model: &Model,
        facts: &mut Structure,
        since: Option<&Structure>,
    ) -> Result<(), Infeasible> {
        if TRAP == CLOSES_THROUGH_EMPTY {
            for through in 0..self.0.matrix().dimensions().len() {
                self.0.matrix_mut().pivot(through, Classes::NONE);
            }
        }
        for atom in model.layout.atoms.iter().filter(|_| TRAP == TAKES_EACH_FOR_ALL) {
            if let [(1, left, Some(0)), (-1, right, Some(0))]
            | [(-1, right, Some(0)), (1, left, Some(0))] = atom.terms[..]
            {
                for class in facts.row(atom.predicate, &[]).certain() {
                    self.0.tighten(facts, left.at(class), right.at(class), atom.bound);
                }
            }
        }
        self.0.saturate(model, facts, since)?;
        let sorts = model.vocabulary().sorts().filter(|&sort| model.layout.is_index(sort));
        for sort in sorts.filter(|_| TRAP == FILLS_EVERY_RANGE) {
            facts.members(sort).into_iter().for_each(|class| facts.set_present(class, true));
        }
        Ok(())
    }

    fn split(&mut self, facts: &Structure, class: Class, part: Class) {
        self.0.split(facts, class, part);
    }

    fn regrouped(&self, facts: &Structure, map: &ClassMap) -> Self {
        Trapped(self.0.regrouped(facts, map))
    }

    fn is_below(&self, facts: &Structure, other: &Self) -> bool {
        self.0.is_below(facts, &other.0)
    }

    fn join_with(&mut self, other: &Self, facts: [&Structure; 2], widen: Option<&Thresholds>) {
        self.0.join_with(&other.0, facts, widen);
    }

    fn is_widened(&self) -> bool {
        self.0.is_widened()
    }

    fn assign(&mut self, facts: &Structure, target: Dimension, value: &Number) {
        self.0.assign(facts, target, value);
    }

    fn forget(&mut self, gone: &dyn Fn(Dimension) -> bool) {
        self.0.forget(gone);
    }

    fn assume(&mut self, facts: &Structure, left: &Number, relation: Relation, right: &Number) {
        self.0.assume(facts, left, relation, right);
    }

    fn follow(
        &mut self,
        model: &Model,
        predicate: Option<Predicate>,
        transition: &mut Transition,
        assigned: &mut Vec<Dimension>,
    ) {
        self.0.follow(model, predicate, transition, assigned);
    }

    fn repartition(
        &mut self,
        model: &Model,
        facts: &mut Structure,
        abstraction: &[Predicate],
        on_split: OnSplit<'_>,
    ) -> Result<(), Halt> {
        self.0.repartition(model, facts, abstraction, on_split)
    }

    fn bounds(&self) -> Vec<Bound> {
        self.0.bounds()
    }
}

/// Whether some state of some run lies outside its invariant. The program makes no call.
fn is_caught<const TRAP: u8>(text: &str) -> bool {
    let program = Rc::new(Program::parse(text).unwrap());
    let analyzer = Forward::new(|program| {
        ShapeDomain::<Pair<Heap, Trapped<TRAP>>>::new(program, Abstraction::Subsets)
    });
    let (analysis, mut is_outside) = (analyzer.analyze(&program, &settings()).unwrap(), false);
    for seed in 0..30 {
        let options = RunOptions { steps: 200, ..RunOptions::new(seed) };
        run(&program, &options).for_each_state(&program, |state| {
            let invariant = analysis.invariant(state.node(), Context::ROOT);
            is_outside |=
                invariant.is_none_or(|it| matches!(it.admits(state), Membership::Outside(_)));
        });
    }
    is_outside
}

#[test]
fn closure_through_an_empty_class_is_caught() {
    let text = "
        type Node; global next[Node]: Node, value[Node]: int, head: Node, least, most: int;
        procedure main() node: Node; chosen: int; {
          head := new Node; next[head] := null;
          havoc least : least >= 0; havoc most : most >= 0;
          while (least <= most && *) {
            havoc chosen : chosen >= least && chosen <= most;
            node := new Node; value[node] := chosen; next[node] := next[head]; next[head] := node;
          }
          node := next[head];
          if (node != null) assert(value[node] >= least && value[node] <= most);
          assert(least <= most);
        }";
    assert!(is_caught::<CLOSES_THROUGH_EMPTY>(text));
    assert!(!is_caught::<NO_TRAP>(text));
}

#[test]
fn a_fact_of_each_node_taken_for_all_pairs_is_caught() {
    let text = "
        type Node; global next[Node]: Node, opened[Node]: int, closed[Node]: int, head: Node;
        predicate(numeric) Ordered(n: Node) = opened[n] <= closed[n];
        procedure main() node: Node; time: int; {
          head := null;
          while (*) {
            havoc time;
            node := new Node; opened[node] := time; closed[node] := time + 1;
            next[node] := head; head := node;
          }
          if (head != null) assert(opened[head] <= closed[head]);
        }";
    assert!(is_caught::<TAKES_EACH_FOR_ALL>(text));
    assert!(!is_caught::<NO_TRAP>(text));
}

#[test]
fn a_member_in_an_empty_range_of_indices_is_caught() {
    let text = "
        global a[int]: int, n: int;
        predicate Below(x: int) = x < n;
        partitioning Parts = Below;
        procedure main() { havoc n : n >= 0 && n <= 2; while (*) {} assume(n < 0); a[0] := 0; }";
    assert!(is_caught::<FILLS_EVERY_RANGE>(text));
    assert!(!is_caught::<NO_TRAP>(text));
}
