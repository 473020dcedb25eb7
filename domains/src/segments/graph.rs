//! Graphs of objects and segments, and the one way in which their pointers are rewritten.

use std::rc::Rc;

use super::Limit;
use super::value::{End, Pointer, Slot, Value};
use crate::size_limit::SizeLimit;

/// The most nodes of one graph, without those of its segments' members.
pub const MOST_NODES: SizeLimit = SizeLimit::new(NodeSet::BITS as usize, 7);

/// The nodes of one graph, a bit for each.
pub type NodeSet = u128;

pub fn each_of(nodes: NodeSet) -> impl Iterator<Item = usize> {
    (0..(NodeSet::BITS - nodes.leading_zeros()) as usize).filter(move |node| nodes & 1 << node != 0)
}

/// The fields along which a segment is linked.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Links {
    pub next: Slot,
    /// Leads from each member to the one before. It is the greater slot, so that a list has one spelling.
    pub back: Option<Slot>,
}

impl Links {
    /// The field that leads on from one end.
    pub fn from(self, end: End) -> Option<Slot> {
        if end == End::First { Some(self.next) } else { self.back }
    }

    pub fn slots(self) -> impl Iterator<Item = Slot> {
        [self.next].into_iter().chain(self.back)
    }

    pub fn contains(self, slot: Slot) -> bool {
        self.slots().any(|it| it == slot)
    }
}

/// A list of distinct objects, each with the nodes that hang from it alone.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Segment {
    pub links: Links,
    /// It has at least this many members.
    pub least: u8,
    /// Each member is the root of one of these, which do not mention its links.
    pub members: Vec<Graph>,
}

/// A live object, or a segment.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Node {
    /// Sorted. A segment has just its links: `next` of its last member and `back` of its first.
    pub fields: Vec<(Slot, Value)>,
    pub segment: Option<Rc<Segment>>,
}

impl Node {
    fn position(&self, slot: Slot) -> Result<usize, usize> {
        self.fields.binary_search_by_key(&slot, |field| field.0)
    }

    pub fn get(&self, slot: Slot) -> Option<&Value> {
        self.position(slot).ok().map(|at| &self.fields[at].1)
    }

    /// With `None`, nothing is known of the slot any more.
    pub fn set(&mut self, slot: Slot, value: Option<Value>) {
        match (self.position(slot), value) {
            (Ok(at), Some(value)) => self.fields[at].1 = value,
            (Ok(at), None) => _ = self.fields.remove(at),
            (Err(at), Some(value)) => self.fields.insert(at, (slot, value)),
            (Err(_), None) => {}
        }
    }

    /// What a segment's pointer to one end stands for if the segment is empty.
    pub fn beyond(&self, end: End) -> &Value {
        let link = self.segment.as_ref().and_then(|it| it.links.from(end));
        link.and_then(|it| self.get(it)).expect("only a linked end of a segment is pointed to")
    }

    pub fn members(&self) -> &[Graph] {
        self.segment.as_ref().map_or(&[], |it| &it.members)
    }

    /// Visits the pointers that leave its members, or its fields, as the graph `depth` further out sees them.
    pub fn each_pointer(&self, depth: u8, visit: &mut dyn FnMut(Pointer)) {
        let pointers = self.fields.iter().filter_map(|(_, value)| value.pointer());
        for pointer in pointers.filter(|it| it.up >= depth) {
            visit(Pointer { up: pointer.up - depth, ..pointer });
        }
        self.each_shared_pointer(depth, visit);
    }

    /// The same for its members alone.
    pub fn each_shared_pointer(&self, depth: u8, visit: &mut dyn FnMut(Pointer)) {
        let inner = self.members().iter().flat_map(|member| &member.nodes);
        inner.for_each(|node| node.each_pointer(depth + 1, visit));
    }
}

/// Node 0 is the root: a member of a segment, or at the top what holds the variables.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Graph {
    pub nodes: Vec<Rc<Node>>,
}

impl Graph {
    pub fn node_mut(&mut self, node: usize) -> &mut Node {
        Rc::make_mut(&mut self.nodes[node])
    }

    pub fn add(&mut self, node: Rc<Node>) -> Result<usize, Limit> {
        self.nodes.push(node);
        if self.nodes.len() > MOST_NODES.get() { Err(Limit) } else { Ok(self.nodes.len() - 1) }
    }

    pub fn all(&self) -> NodeSet {
        NodeSet::MAX >> (NodeSet::BITS as usize - self.nodes.len())
    }

    /// Its nodes, with those of all members.
    pub fn weight(&self) -> usize {
        let members = self.nodes.iter().flat_map(|node| node.members());
        self.nodes.len() + members.map(Graph::weight).sum::<usize>()
    }

    /// Replaces each pointer to a node of this graph or of one further out, also within members.
    pub fn relink(&mut self, to: &dyn Fn(Pointer) -> Value) {
        self.relink_within(0, to);
    }

    fn relink_within(&mut self, depth: u8, to: &dyn Fn(Pointer) -> Value) {
        for node in &mut self.nodes {
            // Most nodes stay as they are, and are shared with other graphs.
            let mut changes = false;
            node.each_pointer(depth, &mut |it| changes |= to(it) != it.into());
            if !changes {
                continue;
            }
            let Node { fields, segment } = Rc::make_mut(node);
            for (_, value) in fields {
                let Some(old) = value.pointer().filter(|it| it.up >= depth) else { continue };
                *value = match to(Pointer { up: old.up - depth, ..old }) {
                    Value::Pointer(new) => Pointer { up: new.up + depth, ..new }.into(),
                    other => other,
                };
            }
            let members = segment.iter_mut().flat_map(|it| &mut Rc::make_mut(it).members);
            members.for_each(|member| member.relink_within(depth + 1, to));
        }
    }

    /// Replaces the pointers to one of its nodes.
    pub fn redirect(&mut self, node: usize, to: impl Fn(End) -> Value) {
        self.relink(&|it| if it.local() == Some(node) { to(it.end) } else { it.into() });
    }

    /// The nodes that the root may reach, breadth first. Of a `closed` object only the links are followed.
    pub fn reachable(&self, closed: Option<(usize, Links)>) -> (Vec<usize>, NodeSet) {
        let (mut order, mut seen, mut next): (_, NodeSet, _) = (vec![0], 1, 0);
        while let Some(&at) = order.get(next) {
            let mut visit = |pointer: Pointer| {
                if let Some(node) = pointer.local().filter(|node| seen & 1 << node == 0) {
                    seen |= 1 << node;
                    order.push(node);
                }
            };
            match closed {
                Some((object, links)) if object == at => {
                    links.slots().filter_map(|it| self.nodes[at].get(it)?.pointer()).for_each(visit)
                }
                _ => self.nodes[at].each_pointer(0, &mut visit),
            }
            next += 1;
        }
        (order, seen)
    }

    /// Numbers the nodes by their shape alone, so that equal graphs are spelled alike. It gives the
    /// old numbers of those that it dropped because nothing leads to them.
    pub fn compact(&mut self) -> NodeSet {
        let (order, kept) = self.reachable(None);
        let dropped = self.all() & !kept;
        if dropped != 0 || !order.is_sorted() {
            let mut numbers = vec![0; self.nodes.len()];
            order.iter().enumerate().for_each(|(new, &old)| numbers[old] = new);
            self.nodes = order.iter().map(|&old| self.nodes[old].clone()).collect();
            self.relink(&|it| {
                it.local().map_or(it, |old| Pointer::to(numbers[old], it.end)).into()
            });
        }
        dropped
    }
}
