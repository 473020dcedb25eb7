//! One case of a state: a graph of the whole memory, with the calls that are under way.

use std::rc::Rc;

use super::Limit;
use super::fold::Root;
use super::graph::{Graph, NodeSet};
use super::merge::{Mergeable, Mode, merge};
use super::value::{Pointer, Slot, Value};
use crate::lang::EdgeId;
use crate::size_limit::SizeLimit;

/// The most nodes of a graph and all its members. Trees fold to ever deeper lists, and end here.
const HEAVIEST: SizeLimit = SizeLimit::new(250, 10);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Memory {
    /// Its root holds the globals and the locals of every frame. No procedure has two frames.
    pub graph: Graph,
    /// Outermost first. Calls that are spelled alike go by the edge of the first.
    pub calls: Vec<EdgeId>,
    /// Whether there may be live objects besides those of the graph.
    pub has_garbage: bool,
}

impl Memory {
    /// Nothing is known of any variable, and there is no object.
    pub fn empty() -> Memory {
        Memory {
            graph: Graph { nodes: vec![Rc::default()] },
            calls: Vec::new(),
            has_garbage: false,
        }
    }

    pub fn set(&mut self, node: usize, slot: Slot, value: Option<Value>) {
        if self.graph.nodes[node].get(slot) != value.as_ref() {
            self.graph.node_mut(node).set(slot, value);
        }
    }

    /// Drops the nodes that nothing leads to. All but those that are `gone` become garbage.
    pub fn collected(mut self, gone: NodeSet) -> Memory {
        self.has_garbage |= self.graph.compact() & !gone != 0;
        self
    }

    pub fn folded(mut self) -> Result<Memory, Limit> {
        self.graph.fold(Root::Variables);
        if self.graph.weight() > HEAVIEST.get() { Err(Limit) } else { Ok(self) }
    }

    /// The cases in which a pointer to a segment leads to a single object, or past the segment.
    pub fn unfolded(&self, at: Pointer) -> Result<Vec<Memory>, Limit> {
        let cases = self.graph.unfold(at)?.into_iter();
        Ok(cases.map(|(graph, gone)| self.with(graph).collected(gone)).collect())
    }

    fn with(&self, graph: Graph) -> Memory {
        Memory { graph, calls: self.calls.clone(), has_garbage: self.has_garbage }
    }
}

impl Mergeable for Memory {
    fn merged(&self, other: &Memory, mode: Mode<'_>) -> Option<Memory> {
        (self.calls == other.calls).then_some(())?;
        let graph = merge([&self.graph, &other.graph], Root::Variables, mode)?;
        Some(Memory { has_garbage: self.has_garbage || other.has_garbage, ..self.with(graph) })
    }

    fn covers(&self, other: &Memory) -> bool {
        self.has_garbage >= other.has_garbage && self.merged(other, Mode::Cover).is_some()
    }
}
