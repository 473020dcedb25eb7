//! What a guard tells a term graph.

use rustc_hash::FxHashSet;

use super::draft::Draft;
use super::state::TermNode;
use crate::herbrand::Symbol;
use crate::herbrand::symbol::decide;
use crate::lang::{Comparison, Program, Relation, Type};

impl Draft {
    /// Adds what it can of a comparison, and tells whether that can hold.
    pub fn assume(&mut self, program: &Program, comparison: &Comparison) -> bool {
        let [left, right] = comparison.operands().map(|operand| self.evaluate(operand));
        match decide(comparison.relation, left == right, [self.root(left), self.root(right)]) {
            Some(holds) => holds,
            None => comparison.relation != Relation::Eq || self.unify(program, left, right),
        }
    }

    fn root(&self, node: usize) -> Option<&Symbol> {
        match &self.nodes[node] {
            TermNode::Unknown(_) => None,
            TermNode::Apply(symbol, _) => Some(symbol),
        }
    }

    /// Only literals and operators that build terms are injective and distinct: `f(x) = g(y)` says
    /// nothing that a graph can hold if both yield an `int`.
    fn unify(&mut self, program: &Program, left: usize, right: usize) -> bool {
        let is_free = |symbol: &Symbol| match symbol {
            Symbol::Operator(operator) => program[*operator].result == Type::Term,
            other => matches!(other, Symbol::Integer(_)),
        };
        let (mut pending, mut seen) = (vec![[left, right]], FxHashSet::default());
        while let Some([left, right]) = pending.pop() {
            let (unknown, value) = match (self.root(left), self.root(right)) {
                _ if left == right || !seen.insert([left, right]) => continue,
                (None, _) => (left, right),
                (_, None) => (right, left),
                (Some(own), Some(other)) if !is_free(own) || !is_free(other) => continue,
                (Some(own), Some(other)) if own != other => return false,
                _ => {
                    let children = self.children(left).iter().zip(self.children(right));
                    pending.extend(children.map(|(&left, &right)| [left, right]));
                    continue;
                }
            };
            if !self.contains(value, unknown) {
                self.bind(unknown, value, pending.as_flattened_mut());
                seen.clear();
            }
        }
        true
    }

    fn contains(&self, whole: usize, part: usize) -> bool {
        let mut contains = vec![false; self.nodes.len()];
        for node in part..=whole {
            contains[node] = node == part || self.children(node).iter().any(|&c| contains[c]);
        }
        contains[whole]
    }

    /// Builds the graph anew with `value` in place of `unknown`, and renumbers the nodes in `held`.
    fn bind(&mut self, unknown: usize, value: usize, held: &mut [usize]) {
        let old: Vec<TermNode> = self.nodes.drain(..).collect();
        let (mut values, mut copies) = (std::mem::take(&mut self.values), vec![None; old.len()]);
        copies[unknown] = Some(self.copy(&old, value, &mut copies));
        for node in values.values_mut().chain(held) {
            *node = self.copy(&old, *node, &mut copies);
        }
        self.values = values;
    }
}
