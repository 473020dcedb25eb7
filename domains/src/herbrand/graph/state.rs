//! Term graphs in canonical form, with their order and join.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::draft::Draft;
use crate::herbrand::Symbol;
use crate::lang::VarId;
use crate::lattice::Lattice;
use crate::stack::grown;

pub(super) type Children = SmallVec<[usize; 2]>;

/// A value. No two nodes of a graph are equal, and children come before their parents.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum TermNode {
    /// Anything. It holds its own position, which sets it apart from other unknowns.
    Unknown(usize),
    Apply(Symbol, Children),
}

/// A congruence on all terms: two are equal if they evaluate to the same node.
#[derive(Clone, Debug, Default)]
pub struct TermGraph {
    pub(super) reachable: bool,
    /// Every unknown among them is the value of a variable.
    pub(super) nodes: Rc<[TermNode]>,
    /// The variables of which something is known, in order.
    pub(super) values: Rc<[(VarId, usize)]>,
    /// The most nodes without a variable that a variable's term may have.
    pub(super) bound: usize,
    /// Whether the bound has cost a term.
    pub(super) hit_limit: bool,
}

impl TermGraph {
    pub(super) fn value(&self, variable: VarId) -> Option<usize> {
        let position = self.values.binary_search_by_key(&variable, |&(known, _)| known);
        Some(self.values[position.ok()?].1)
    }
}

impl Lattice for TermGraph {
    fn bottom() -> Self {
        TermGraph::default()
    }

    fn is_bottom(&self) -> bool {
        !self.reachable
    }

    /// Whether this graph is an instance of the other.
    fn leq(&self, other: &Self) -> bool {
        if !self.reachable || !other.reachable {
            return !self.reachable;
        }
        let own = other.values.iter().map(|&(variable, node)| Some((node, self.value(variable)?)));
        let Some(mut pending) = own.collect::<Option<Vec<_>>>() else {
            return false;
        };
        let mut images = vec![None; other.nodes.len()];
        while let Some((general, special)) = pending.pop() {
            match (images[general].replace(special), &other.nodes[general], &self.nodes[special]) {
                (Some(image), ..) if image == special => {}
                (None, TermNode::Unknown(_), _) => {}
                (None, TermNode::Apply(symbol, wanted), TermNode::Apply(found, children))
                    if symbol == found =>
                {
                    pending.extend(wanted.iter().copied().zip(children.iter().copied()));
                }
                _ => return false,
            }
        }
        true
    }

    fn join_with(&mut self, other: &Self) {
        if !self.reachable {
            self.clone_from(other);
        } else if !other.leq(self) {
            *self = Product::of(self, other);
        }
    }

    /// Each step up a chain makes one more variable independent of the others.
    fn widen_with(&mut self, next: &Self) {
        self.join_with(next);
    }
}

/// A node of each graph.
type Pair = (usize, usize);

struct Product<'a> {
    graphs: [&'a TermGraph; 2],
    draft: Draft,
    /// The pairs that are the value of a variable in both graphs, and their nodes once built.
    named: FxHashMap<Pair, Option<usize>>,
    /// Other pairs, and their nodes if some term has this value in both graphs.
    anonymous: FxHashMap<Pair, Option<usize>>,
}

struct OverBudget;

impl Product<'_> {
    fn of(left: &TermGraph, right: &TermGraph) -> TermGraph {
        let both = left.values.iter().filter_map(|&(v, node)| Some((v, (node, right.value(v)?))));
        let mut product = Product {
            graphs: [left, right],
            draft: Draft::default(),
            named: both.clone().map(|(_, pair)| (pair, None)).collect(),
            anonymous: FxHashMap::default(),
        };
        product.draft.hit_limit = left.hit_limit || right.hit_limit;
        for (variable, pair) in both {
            let node = product.named_node(pair);
            product.draft.values.insert(variable, node);
        }
        product.draft.finish(left.bound)
    }

    fn named_node(&mut self, pair: Pair) -> usize {
        if let Some(node) = self.named[&pair] {
            return node;
        }
        let mut budget = self.graphs[0].bound;
        let term = self.term(pair, &mut budget);
        self.draft.hit_limit |= term.is_err();
        let node = term.unwrap_or(None).unwrap_or_else(|| self.draft.unknown());
        self.named.insert(pair, Some(node));
        node
    }

    /// The application that has this pair of values, if there is one.
    fn term(&mut self, pair: Pair, budget: &mut usize) -> Result<Option<usize>, OverBudget> {
        let (TermNode::Apply(symbol, left), TermNode::Apply(other, right)) =
            (&self.graphs[0].nodes[pair.0], &self.graphs[1].nodes[pair.1])
        else {
            return Ok(None);
        };
        if symbol != other {
            return Ok(None);
        }
        let mut children = Children::new();
        for pair in left.iter().copied().zip(right.iter().copied()) {
            match grown(|| self.child(pair, budget))? {
                Some(child) => children.push(child),
                None => return Ok(None),
            }
        }
        Ok(Some(self.draft.apply(symbol.clone(), children)))
    }

    fn child(&mut self, pair: Pair, budget: &mut usize) -> Result<Option<usize>, OverBudget> {
        if self.named.contains_key(&pair) {
            return Ok(Some(self.named_node(pair)));
        }
        if let Some(&known) = self.anonymous.get(&pair) {
            return Ok(known);
        }
        *budget = budget.checked_sub(1).ok_or(OverBudget)?;
        let node = self.term(pair, budget)?;
        self.anonymous.insert(pair, node);
        Ok(node)
    }
}
