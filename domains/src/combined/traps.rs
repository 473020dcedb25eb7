//! Two tempting and unsound rules of the integer side, to show that membership catches each.

use std::rc::Rc;

use super::zones::QuantifiedZones;
use crate::analysis::testing::settings;
use crate::analysis::{Analyzer, Context, Forward};
use crate::base::Thresholds;
use crate::domain::Membership;
use crate::lang::concrete::{RunOptions, run};
use crate::lang::{Program, Relation};
use crate::shape::logic::{Infeasible, Node, NodeMap, Nodes, Predicate, Structure, Transition};
use crate::shape::model::{Builder, Dimension, Model, Number};
use crate::shape::{Abstraction, Analyser, Bound, Integers};

const NO_TRAP: u8 = 0;
/// From `x ≤ f[C]` and `f[C] ≤ y` it concludes `x ≤ y`, though the class may be empty.
const CLOSES_THROUGH_EMPTY: u8 = 1;
/// From `f[n] ≤ g[n]` for each member it concludes `f[n] ≤ g[m]` for all pairs (Example 52).
const TAKES_EACH_FOR_ALL: u8 = 2;

/// The real integer side, with one more rule.
#[derive(Clone, Debug, Default, PartialEq)]
struct Trapped<const TRAP: u8>(QuantifiedZones);

impl<const TRAP: u8> Integers for Trapped<TRAP> {
    const DERIVE: Option<fn(&mut Builder<'_>)> = QuantifiedZones::DERIVE;

    fn exchange(&mut self, model: &Model, heap: &mut Structure) -> Result<(), Infeasible> {
        if TRAP == CLOSES_THROUGH_EMPTY {
            for through in 0..self.0.matrix().dimensions().len() {
                self.0.matrix_mut().pivot(through, Nodes::NONE);
            }
        }
        for atom in model.layout.atoms.iter().filter(|_| TRAP == TAKES_EACH_FOR_ALL) {
            if let [(1, left, Some(0)), (-1, right, Some(0))]
            | [(-1, right, Some(0)), (1, left, Some(0))] = atom.terms[..]
            {
                for class in heap.row(atom.predicate, &[]).certain() {
                    self.0.tighten(heap, left.at(class), right.at(class), atom.bound);
                }
            }
        }
        self.0.exchange(model, heap)
    }

    fn split(&mut self, heap: &Structure, class: Node, part: Node) {
        self.0.split(heap, class, part);
    }

    fn regrouped(&self, heap: &Structure, map: &NodeMap) -> Self {
        Trapped(self.0.regrouped(heap, map))
    }

    fn is_below(&self, heap: &Structure, other: &Self) -> bool {
        self.0.is_below(heap, &other.0)
    }

    fn join_with(&mut self, other: &Self, heaps: [&Structure; 2], widen: Option<&Thresholds>) {
        self.0.join_with(&other.0, heaps, widen);
    }

    fn is_widened(&self) -> bool {
        self.0.is_widened()
    }

    fn assign(&mut self, heap: &Structure, target: Dimension, value: &Number) {
        self.0.assign(heap, target, value);
    }

    fn forget(&mut self, gone: &dyn Fn(Dimension) -> bool) {
        self.0.forget(gone);
    }

    fn assume(&mut self, heap: &Structure, left: &Number, relation: Relation, right: &Number) {
        self.0.assume(heap, left, relation, right);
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

    fn bounds(&self) -> Vec<Bound> {
        self.0.bounds()
    }
}

/// Whether some state of some run lies outside its invariant. The program makes no call.
fn is_caught<const TRAP: u8>(text: &str) -> bool {
    let program = Rc::new(Program::parse(text).unwrap());
    let analyzer =
        Forward::new(|program| Analyser::<Trapped<TRAP>>::new(program, Abstraction::Subsets));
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
