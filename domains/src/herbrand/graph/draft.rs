//! A term graph that is being changed.

use std::collections::BTreeMap;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::state::{Children, TermGraph, TermNode};
use crate::herbrand::Symbol;
use crate::lang::{Expr, VarId};
use crate::stack::grown;

#[derive(Default)]
pub(super) struct Draft {
    pub nodes: IndexSet<TermNode, FxBuildHasher>,
    pub values: BTreeMap<VarId, usize>,
    pub hit_limit: bool,
}

impl Draft {
    pub fn of(graph: &TermGraph) -> Draft {
        Draft {
            nodes: graph.nodes.iter().cloned().collect(),
            values: graph.values.iter().copied().collect(),
            hit_limit: graph.hit_limit,
        }
    }

    pub fn unknown(&mut self) -> usize {
        self.nodes.insert_full(TermNode::Unknown(self.nodes.len())).0
    }

    pub fn apply(&mut self, symbol: Symbol, children: Children) -> usize {
        self.nodes.insert_full(TermNode::Apply(symbol, children)).0
    }

    pub fn value(&mut self, variable: VarId) -> usize {
        let node = self.values.get(&variable).copied().unwrap_or_else(|| self.unknown());
        self.values.insert(variable, node);
        node
    }

    pub fn evaluate(&mut self, expr: &Expr) -> usize {
        match (expr, Symbol::of(expr)) {
            (Expr::Variable(variable), _) => self.value(*variable),
            (_, None) => self.unknown(),
            (_, Some(symbol)) => {
                let children = expr.children().iter().map(|e| grown(|| self.evaluate(e))).collect();
                self.apply(symbol, children)
            }
        }
    }

    /// Copies a node of another graph. `copies` holds what its nodes have become, or are to become.
    pub fn copy(&mut self, from: &[TermNode], node: usize, copies: &mut [Option<usize>]) -> usize {
        let copy = match (copies[node], &from[node]) {
            (Some(copy), _) => copy,
            (None, TermNode::Unknown(_)) => self.unknown(),
            (None, TermNode::Apply(symbol, children)) => {
                let children = children.iter().map(|&c| grown(|| self.copy(from, c, copies)));
                let children = children.collect();
                self.apply(symbol.clone(), children)
            }
        };
        *copies[node].insert(copy)
    }

    /// The canonical graph: without the nodes that no term of the variables equals, without terms
    /// above `bound`, and numbered by a walk from the variables.
    pub fn finish(mut self, bound: usize) -> TermGraph {
        let mut names = vec![0; self.nodes.len()];
        self.values.values().for_each(|&node| names[node] += 1);
        let mut has_term = vec![false; self.nodes.len()];
        for node in 0..self.nodes.len() {
            has_term[node] = matches!(self.nodes[node], TermNode::Apply(..))
                && self.children(node).iter().all(|&child| names[child] > 0 || has_term[child]);
        }
        if self.nodes.len() > bound {
            for node in (0..self.nodes.len()).filter(|&node| names[node] > 0) {
                if has_term[node] && self.exceeds(node, &names, bound) {
                    (has_term[node], self.hit_limit) = (false, true);
                }
            }
        }

        let mut is_argument = vec![false; self.nodes.len()];
        for node in (0..self.nodes.len()).rev() {
            if has_term[node] && (names[node] > 0 || is_argument[node]) {
                self.children(node).iter().for_each(|&child| is_argument[child] = true);
            }
        }
        let says_something = |node: usize| has_term[node] || is_argument[node] || names[node] > 1;
        let mut walk = Renumbering {
            draft: &self,
            has_term: &has_term,
            numbers: vec![None; self.nodes.len()],
            nodes: Vec::new(),
        };
        let kept = self.values.iter().filter(|&(_, &node)| says_something(node));
        let values = kept.map(|(&variable, &node)| (variable, walk.number(node))).collect();
        let (nodes, hit_limit) = (walk.nodes.into(), self.hit_limit);
        TermGraph { reachable: true, nodes, values, bound, hit_limit }
    }

    pub fn children(&self, node: usize) -> &[usize] {
        match &self.nodes[node] {
            TermNode::Unknown(_) => &[],
            TermNode::Apply(_, children) => children,
        }
    }

    /// Whether more than `bound` nodes lie between this one and the next that have names.
    fn exceeds(&self, node: usize, names: &[usize], bound: usize) -> bool {
        let (mut seen, mut pending) = (FxHashSet::default(), vec![node]);
        while let Some(next) = pending.pop().filter(|_| seen.len() <= bound) {
            let children = self.children(next).iter().copied();
            pending.extend(children.filter(|&child| names[child] == 0 && seen.insert(child)));
        }
        seen.len() > bound
    }
}

struct Renumbering<'a> {
    draft: &'a Draft,
    has_term: &'a [bool],
    numbers: Vec<Option<usize>>,
    nodes: Vec<TermNode>,
}

impl Renumbering<'_> {
    fn number(&mut self, old: usize) -> usize {
        if let Some(number) = self.numbers[old] {
            return number;
        }
        let node = match &self.draft.nodes[old] {
            TermNode::Apply(symbol, children) if self.has_term[old] => {
                let children = children.iter().map(|&child| grown(|| self.number(child)));
                TermNode::Apply(symbol.clone(), children.collect())
            }
            _ => TermNode::Unknown(self.nodes.len()),
        };
        self.nodes.push(node);
        *self.numbers[old].insert(self.nodes.len() - 1)
    }
}
